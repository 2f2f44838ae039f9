"""Reasons for leaving that could point to a patient, and a trial and weights that do without their words."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

from samon_core.analyses.tilting.planning.reason_weights import ReasonWeights, meaning_of
from samon_core.data.arm import Column
from samon_core.data.describe import leavers_by_reason
from samon_core.data.reasons import NOT_RECORDED, has_reasons, is_death
from samon_core.data.roles import REASON
from samon_core.data.trial import Trial
from samon_core.output.report.provenance import SMALLEST_GROUP
from samon_core.text import folded

KEY = (
    f"A reason is not named if it holds an identifier, or is unusual and fewer than {SMALLEST_GROUP} gave it."
)
_STAND_IN = "[withheld reason {}]"
# Any trial's flow chart has these, so they say no more of a patient than the counts of attendance do.
_USUAL = {
    folded(reason)
    for reason in (
        *("Adverse event", "Death", "Lack of efficacy", "Lost to follow-up", "Lost to follow up", "Other"),
        *("Physician decision", "Progressive disease", "Protocol deviation", "Protocol violation"),
        *("Non-compliance with study drug", "Study terminated by sponsor", "Site terminated by sponsor"),
        *("Withdrawal by subject", "Withdrew consent", "Consent withdrawn", "Moved away", NOT_RECORDED),
    )
}


def stand_ins(trial: Trial, without_identifiers: Callable[[str], str]) -> dict[str, str]:
    """What to show in place of each reason that is withheld. They are numbered, and so stay apart."""
    if not has_reasons(trial):
        return {}
    withheld = [
        reason
        for reason, count in leavers_by_reason(trial)["Reason"].value_counts(sort=False).items()
        if folded(reason) not in _USUAL
        and not re.fullmatch(r"\d\d?", reason)  # a code
        and (count < SMALLEST_GROUP or without_identifiers(reason) != reason)
    ]
    # A death must still be known for one.
    return {each: _STAND_IN.format(n) + " (death)" * is_death(each) for n, each in enumerate(withheld, 1)}


def is_in(text: str) -> bool:
    """Whether this text holds a stand-in."""
    return _STAND_IN.partition("{")[0] in text


def renamed_trial(trial: Trial, names: Mapping[str, str]) -> Trial:
    def renamed(column: Column) -> Column:
        levels = tuple(names.get(level, level) for level in column.levels)
        return replace(column, levels=levels) if column.role == REASON else column

    arms = tuple(replace(arm, columns=tuple(map(renamed, arm.columns))) for arm in trial.arms)
    return replace(trial, arms=arms) if names else trial


def renamed_weights(weights: ReasonWeights, trial: Trial, names: Mapping[str, str]) -> ReasonWeights:
    def renamed(name: str) -> str:
        arm, reason = meaning_of(name, trial) or (None, name)
        if reason not in names:
            return name
        return names[reason] if arm is None else f"{arm}:{names[reason]}"

    return tuple((renamed(name), weight) for name, weight in weights)
