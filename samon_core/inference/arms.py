"""The arms as they are analysed: after exclusions, truncation and the choice of a last visit."""

from dataclasses import replace

import numpy as np

from samon_core.data.trial import Arm, Trial
from samon_core.errors import InputError
from samon_core.inference.opinions import Exclusion
from samon_core.inference.workload import table_bytes
from samon_core.model.fit import FEWEST_COMPLETERS
from samon_core.model.gaps import visits_without_donors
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


def located(exclusion: Exclusion, trial: Trial) -> Exclusion:
    """The exclusion with its arm named."""
    subject, arm = exclusion.subject, exclusion.arm
    if arm is None and not any(subject in each.subjects for each in trial.arms):
        named = [label for label in trial.labels if subject.startswith(f"{label}:")]
        if arm := max(named, key=len, default=None):
            subject = subject[len(arm) + 1 :]
    found = [each.label for each in trial.arms if arm in (None, each.label) and subject in each.subjects]
    if not found:
        raise InputError(
            f"{arm or trial.name} has no subject called {subject!r} to exclude. "
            f"Subjects are called {listing(trial.arms[0].subjects, 3)}."
        )
    if len(found) > 1:
        raise InputError(
            f"{listing(found)} each have a subject called {subject!r}. Say which, as in {found[0]}:{subject}."
        )
    return Exclusion(subject, exclusion.reason, found[0])


def without(arm: Arm, exclusions: tuple[Exclusion, ...]) -> Arm:
    names = {exclusion.subject for exclusion in exclusions if exclusion.arm == arm.label}
    if not names:
        return arm
    kept = [row for row, subject in enumerate(arm.subjects) if subject not in names]
    return Arm(arm.label, tuple(arm.subjects[row] for row in kept), arm.values[kept])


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
