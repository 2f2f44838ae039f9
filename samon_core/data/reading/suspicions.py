"""Signs that a trial which could be read is not what it seems."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from samon_core.arrays import Floats
from samon_core.data.arm import Arm
from samon_core.data.trial import Trial
from samon_core.notices import Notice, Private
from samon_core.text import counted, listing

# Unsorted rows pass for sorted about this often, for each thing that they might be sorted by.
_BY_CHANCE = 2e-5
_NEARLY_SORTED, _STANDARD_ERRORS = 0.5, 4.3


def attendance_warnings(trial: Trial) -> Iterator[Notice]:
    """Warnings of visits that a whole arm missed, and of subjects who missed one and came back."""
    for arm in trial.arms:
        if empty := [trial.visits[visit] for visit in np.flatnonzero(~arm.seen.any(axis=0))]:
            yield (
                Notice(
                    "unattended-visits",
                    "Nobody in {arm} was seen at {visits}, so that arm cannot be followed through it. Leave "
                    "it out of the visits.",
                    arm=arm.label,
                    visits=listing(empty),
                )
            )
    for arm in trial.arms:
        missed = defaultdict(list)
        for subject, visit in np.argwhere(arm.gaps).tolist():
            missed[arm.subjects[subject]].append(trial.visits[visit])
        if named := [f"{subject} ({', '.join(visits)})" for subject, visits in missed.items()]:
            yield (
                Notice(
                    "missed-visits",
                    "{arm}: {count} missed a visit and came back: {subjects}.",
                    arm=arm.label,
                    count=counted(len(named), "subject"),
                    subjects=Private(listing(named), tuple(missed)),
                )
            )


def sorting_warning(arms: Sequence[Arm], visits: Sequence[str]) -> Notice | None:
    """A warning if an arm's subjects seem to be in the order of their outcomes or their leaving."""
    found = [f"{arm.label} by {key}" for arm in arms if (key := _sorted_by(arm, visits))]
    if not found:
        return None
    return Notice(
        "sorted-file",
        "The subjects seem to be sorted: {found}. Cross-validation cuts its folds in file order, so they "
        "will be unlike each other and the bandwidths may be poor. {remedy}.",
        found=listing(found),
        remedy=Notice("shuffle-folds", "Use {--shuffle-folds}"),
    )


def _sorted_by(arm: Arm, visits: Sequence[str]) -> str | None:
    keys = {
        "their last visit": arm.last_visit.astype(float),
        "whether they completed": arm.seen[:, -1].astype(float),
        **{f"the outcome at {visit}": arm.values[arm.seen[:, k], k] for k, visit in enumerate(visits)},
        "their last outcome": arm.values[np.arange(arm.n), arm.last_visit],
    }
    for is_sorted in (_is_in_order, _is_nearly_in_order):
        for name, key in keys.items():
            if len(key) > 1 and key.min() < key.max() and is_sorted(key):
                return name
    return None


def _is_in_order(key: Floats) -> bool:
    if (key[1:] < key[:-1]).any() and (key[1:] > key[:-1]).any():
        return False
    ties = np.unique(key, return_counts=True)[1].tolist()
    log_orders = math.lgamma(len(key) + 1) - sum(math.lgamma(count + 1) for count in ties)
    return math.log(2) - log_orders < math.log(_BY_CHANCE)


def _is_nearly_in_order(key: Floats) -> bool:
    trend = abs(np.corrcoef(pd.Series(key).rank(), np.arange(len(key)))[0, 1])
    return bool(trend > max(_NEARLY_SORTED, _STANDARD_ERRORS / math.sqrt(len(key) - 1)))
