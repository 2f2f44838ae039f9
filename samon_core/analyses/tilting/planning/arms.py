"""The arms as they are analysed: after exclusions, truncation and the choice of a last visit."""

from dataclasses import replace

import numpy as np

from samon_core.data.arm import Arm
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.models.fitted import FEWEST_COMPLETERS
from samon_core.models.markov.workload import table_bytes
from samon_core.models.missed_visits import visits_without_donors
from samon_core.text import counted, listing

# Each worker holds a copy of an arm's tables, and the bootstrap a few more.
MOST_TABLE_BYTES = 256 * 2**20


class TooManyValues(InputError):
    """The outcome must be rounded before it fits in memory."""


def suggested_rounding(trial: Trial) -> float:
    """A power of ten that leaves the outcome between 100 and 1,000 steps."""
    return 10.0 ** np.floor(np.log10(np.ptp(trial.distinct_values) / 100))


def target_visit(trial: Trial, name: str | None) -> int:
    if name is None:
        return len(trial.visits) - 1
    if name not in trial.visits[1:]:
        raise InputError(
            f"{trial.name} has no follow-up visit called {name!r}. "
            f"Set --target to one of {listing(trial.visits[1:], 40)}."
        )
    return trial.visits.index(name, 1)


def truncation_warning(arm: Arm) -> str:
    set_aside = counted(int(arm.seen.sum() - arm.truncated().seen.sum()), "later value")
    return (
        f"{arm.label}: the first missed visit was treated as drop-out for "
        f"{counted(arm.with_gaps, 'subject')}, which sets aside {set_aside}."
    )


def needed_visits(arm: Arm, target: int) -> Arm:
    """Up to the target; but gaps before it are filled from all the visits that anybody attended."""
    last = max(target, int(arm.last_visit.max())) if arm.gaps[:, : target + 1].any() else target
    return arm if last == arm.values.shape[1] - 1 else replace(arm, values=arm.values[:, : last + 1])


def check_arm(arm: Arm, trial: Trial, target: int) -> None:
    where = f"In {trial.name}, arm {arm.label}"
    if (completers := int((arm.last_visit >= target).sum())) < FEWEST_COMPLETERS:
        remedy = "Exclude fewer subjects, or end" if arm.n < trial.arm(arm.label).n else "End"
        raise InputError(
            f"{where} has {counted(completers, 'completer')} at {trial.visits[target]}, and a mean there "
            f"needs at least {FEWEST_COMPLETERS}. {remedy} the analysis at an earlier visit with --target."
        )
    if table_bytes(arm) > MOST_TABLE_BYTES:
        raise TooManyValues(
            f"{where} has too many distinct outcomes to hold in memory "
            f"({len(np.unique(arm.values[arm.seen])):,}). Round them with --round "
            f"{suggested_rounding(trial):g}, which is under 1 % of their range."
        )
    if empty := [trial.visits[visit] for visit in visits_without_donors(arm.seen)]:
        raise InputError(
            f"{where}, everybody who came to a later visit missed {listing(empty)}, so there is no donor to "
            "fill it from. Leave it out of the visits."
        )
