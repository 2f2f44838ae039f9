"""The weights of the reasons for leaving: the setting, and each subject's weight under it."""

from argparse import ArgumentTypeError
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from samon_core.data.arm import Arm, Column
from samon_core.data.reasons import NOT_RECORDED, has_reasons, reasons_for_leaving, reasons_of
from samon_core.data.roles import REASON, WEIGHT
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.notices import Notice, Option
from samon_core.options import checks, syntax
from samon_core.options.kinds import Kind
from samon_core.text import folded, listing, plain_number

# Each is for a reason, or for "ARM:REASON".
ReasonWeights = tuple[tuple[str, float], ...]
MOST_WEIGHT = 100
_OPTION = Option("reason_weights", "--reason-weight")


def _checked(name: str, given: Any) -> ReasonWeights:
    try:
        by_reason = {} if given is None else dict(given)
    except (TypeError, ValueError):
        raise InputError(
            f"The setting {name} is {given!r}. Give a dict from a reason to its weight."
        ) from None
    weights = tuple((str(reason), checks.numbers(name, w, 1)[0] + 0.0) for reason, w in by_reason.items())
    for reason, weight in weights:
        if abs(weight) > MOST_WEIGHT:
            raise InputError(
                f"The weight of {reason} is {plain_number(weight)}. Give one within ±{MOST_WEIGHT}: 0 for a "
                "reason that tells nothing of the outcome, and 2 to double the tilt."
            )
    return weights


def _parse(text: str) -> tuple[str, float]:
    reason, _, weight = text.rpartition("=")
    if not reason or len(numbers := syntax.numbers(weight)) != 1:
        raise ArgumentTypeError(f"{text!r} is not REASON=WEIGHT")
    return reason.strip(), numbers[0]


class _ReasonWeights(Kind):
    def to_arguments(self, flag: str, value: ReasonWeights) -> list[str]:
        return [syntax.argument(flag, f"{reason}={syntax.written(weight)}") for reason, weight in value]


REASON_WEIGHTS = _ReasonWeights(
    "dict from a reason, or 'ARM:REASON', to float", _checked, _parse, repeatable=True
)


def _meanings(trial: Trial) -> dict[str, tuple[str | None, str]]:
    """By each name that a weight may have, folded: its arm, or None for all arms, and its reason."""
    reasons = [*reasons_for_leaving(trial), NOT_RECORDED]
    meanings: dict[str, tuple[str | None, str]] = {
        folded(f"{arm}:{reason}"): (arm, reason) for arm in trial.labels for reason in reasons
    }
    return meanings | {folded(reason): (None, reason) for reason in reasons}


def meaning_of(name: str, trial: Trial) -> tuple[str | None, str] | None:
    """The arm, or None for all, and the reason that a weight's name stands for, if the trial has them."""
    return _meanings(trial).get(folded(name)) if has_reasons(trial) else None


def weights_by_arm(trial: Trial, given: ReasonWeights) -> dict[str, dict[str, float]]:
    """Each arm's weight for every reason. One given for an arm overrides one given for all."""
    if given and not has_reasons(trial):
        template = "{trial} has no reasons for leaving to weight. Name their column with {--reason}."
        raise InputError(Notice("weights-without-reasons", template, trial=trial.name))
    reasons = list(dict.fromkeys([*reasons_for_leaving(trial), NOT_RECORDED]))
    meanings = _meanings(trial)
    for_all = {name for name, (arm, _) in meanings.items() if arm is None}
    weights = {arm: dict.fromkeys(reasons, 1.0) for arm in trial.labels}
    for name, weight in sorted(given, key=lambda each: folded(each[0]) not in for_all):
        if folded(name) not in meanings:
            raise InputError(
                Notice(
                    "unknown-reason",
                    "Nobody in {trial} left for the reason {name}. Set {option} for one of {reasons}, with "
                    "an arm's label and a colon before it if it is for one arm.",
                    trial=trial.name,
                    name=repr(name),
                    option=_OPTION,
                    reasons=listing(reasons, 31),
                )
            )
        only, reason = meanings[folded(name)]
        for arm in trial.labels if only is None else (only,):
            weights[arm][reason] = weight
    return weights


def weighted(arms: Sequence[Arm], trial: Trial, given: ReasonWeights) -> list[Arm]:
    """The arms with each subject's weight in place of their reason; with neither where all leavers' are 1."""
    by_arm, found = weights_by_arm(trial, given), []
    for arm in arms:
        columns = tuple(column for column in arm.columns if column.role != REASON)
        weights = np.array([by_arm[arm.label][reason] for reason in reasons_of(arm)])
        of_leavers = weights[~arm.seen[:, -1]]
        if (of_leavers != 1).any():
            # A completer's is never used; a leaver's keeps the set of weights as it is.
            weights[arm.seen[:, -1]] = of_leavers[0]
            columns += (Column(WEIGHT, "weight", weights),)
        found.append(replace(arm, columns=columns))
    return found


def weights_text(given: ReasonWeights) -> str:
    """Such as "0 for Moved and 2 for No effect"; empty if all are 1."""
    if all(weight == 1 for _, weight in given):
        return ""
    return listing([f"{plain_number(weight)} for {reason}" for reason, weight in given], None)


def weights_note(given: ReasonWeights) -> list[Notice]:
    if not (weights := weights_text(given)):
        return []
    template = (
        "Those who left were tilted by α times the weight of their reason: {weights}; otherwise 1. This is "
        "an extension of the published method."
    )
    return [Notice("reason-weights", template, weights=weights)]
