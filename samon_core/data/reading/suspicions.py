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
from samon_core.text import counted, listing, plain_number

_CODES = [
    sign * code
    for sign in (1, -1)
    for code in (
        77,
        88,
        97,
        98,
        99,
        666,
        777,
        888,
        997,
        998,
        999,
        8888,
        9998,
        9999,
        99999,
        999999,
        99.9,
        999.9,
    )
] + [-7, -8, -9]
# Unsorted rows pass for sorted about this often, for each thing that they might be sorted by.
_BY_CHANCE = 2e-5
_NEARLY_SORTED, _STANDARD_ERRORS = 0.5, 4.3


def suspect_codes(trial: Trial) -> tuple[float, ...]:
    """Customary codes for a missing value that lie well apart from every other value."""
    seen = trial.distinct_values
    is_code = np.isin(seen, _CODES)
    if len(rest := seen[~is_code]) < 2:
        return ()
    margin = (rest[-1] - rest[0]) / 4
    lowest = max(rest[0] - margin, 0) if rest[0] >= 0 else rest[0] - margin
    return tuple(seen[is_code & ((seen < lowest) | (seen > rest[-1] + margin))].tolist())


def code_warnings(trial: Trial) -> Iterator[Notice]:
    """A warning for each value that may be a code for a missing one."""
    for code in suspect_codes(trial):
        cells = [
            (arm.subjects[row], trial.visits[visit])
            for arm in trial.arms
            for row, visit in np.argwhere(arm.values == code).tolist()
        ]
        places = [f"{subject} ({visit})" for subject, visit in cells]
        yield (
            Notice(
                "suspect-code",
                "{code} is far from the other values and may be a code for a missing one, but was read as a "
                "score {times}: {places}. If it is a code, declare it with {--missing}.",
                code=plain_number(code),
                times=counted(len(places), "time"),
                places=Private(listing(places, 6), tuple(subject for subject, _ in cells)),
            )
        )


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
