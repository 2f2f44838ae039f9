"""The arms as they are analysed: after exclusions, truncation and the choice of a last visit."""

from dataclasses import replace

import numpy as np

from samon_core.data.arm import Arm
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.models.fitted import FEWEST_COMPLETERS
from samon_core.models.missed_visits import visits_without_donors
from samon_core.models.protocol import OutcomeModel
from samon_core.notices import Notice, Option
from samon_core.text import counted, listing, plain_number

# Each worker holds a copy of an arm's tables, and the bootstrap a few more.
MOST_TABLE_BYTES = 256 * 2**20


class TooManyValues(InputError):
    """The outcome must be rounded before it fits in memory."""


def suggested_rounding(trial: Trial) -> float:
    """A power of ten that leaves the outcome between 100 and 1,000 steps."""
    return 10.0 ** np.floor(np.log10(np.ptp(trial.distinct_values) / 100))


def truncation_warning(arm: Arm) -> Notice:
    return Notice(
        "truncated",
        "{arm}: the first missed visit was treated as drop-out for {count}, which sets aside {values}.",
        arm=arm.label,
        count=counted(arm.with_gaps, "subject"),
        values=counted(int(arm.seen.sum() - arm.truncated().seen.sum()), "later value"),
    )


def needed_visits(arm: Arm, target: int) -> Arm:
    """Up to the target; but gaps before it are filled from all the visits that anybody attended."""
    last = max(target, int(arm.last_visit.max())) if arm.gaps[:, : target + 1].any() else target
    return arm if last == arm.values.shape[1] - 1 else arm.through(last)


def check_arm(arm: Arm, model: OutcomeModel, trial: Trial, target: int) -> None:
    where = f"In {trial.name}, arm {arm.label}"
    if (completers := int((arm.last_visit >= target).sum())) < FEWEST_COMPLETERS:
        remedy = "Exclude fewer subjects, or end" if arm.n < trial.arm(arm.label).n else "End"
        raise InputError(
            Notice(
                "too-few-completers",
                "{where} has {completers} at {visit}, and a mean there needs at least {least}. {remedy} the "
                "analysis at an earlier visit with {option}.",
                where=where,
                completers=counted(completers, "completer"),
                visit=trial.visits[target],
                least=str(FEWEST_COMPLETERS),
                remedy=remedy,
                option=Option("target"),
            )
        )
    if model.table_bytes(arm) > MOST_TABLE_BYTES:
        raise TooManyValues(
            Notice(
                "too-many-values",
                "{where} has too many distinct outcomes to hold in memory ({count}). Round them with "
                "{option} {step}, which is under 1 % of their range.",
                where=where,
                count=f"{len(np.unique(arm.values[arm.seen])):,}",
                option=Option("round_to", "--round"),
                step=f"{suggested_rounding(trial):g}",
            )
        )
    if empty := [trial.visits[visit] for visit in visits_without_donors(arm.seen)]:
        raise InputError(
            f"{where}, everybody who came to a later visit missed {listing(empty)}, so there is no donor to "
            "fill it from. Leave it out of the visits."
        )


# Distances between outcomes are squared, and must then neither vanish nor overflow.
_NARROWEST_RANGE, _LARGEST_OUTCOME = 1e-100, 1e100


def observed_range(trial: Trial) -> tuple[float, float]:
    values = trial.distinct_values
    if len(values) < 2:
        raise InputError(
            f"Every outcome in {trial.name} is {plain_number(values[0])}, so there is nothing to estimate. "
            "Check which columns hold the outcome."
        )
    lowest, highest = float(values[0]), float(values[-1])
    if max(-lowest, highest) > _LARGEST_OUTCOME or highest - lowest < _NARROWEST_RANGE:
        raise InputError(
            Notice(
                "extreme-outcomes",
                "The outcomes in {trial} run from {lowest} to {highest}, which is too extreme to compute "
                "with. Change their units, or declare a code for a missing value with {option}.",
                trial=trial.name,
                lowest=plain_number(lowest),
                highest=plain_number(highest),
                option=Option("missing"),
            )
        )
    return lowest, highest


def rounded_to(trial: Trial, step: float) -> Trial:
    arms = tuple(replace(arm, values=np.round(arm.values / step) * step) for arm in trial.arms)
    rounded = replace(trial, arms=arms)
    if len(rounded.distinct_values) < 2 <= len(trial.distinct_values):
        raise InputError(f"Rounding to {plain_number(step)} makes all outcomes equal. Take a smaller step.")
    return rounded
