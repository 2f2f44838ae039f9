"""A few real patients who stand for an arm's leavers and its finishers."""

from dataclasses import dataclass

import numpy as np

from samon_core.arrays import Ints
from samon_core.data.arm import Arm
from samon_core.data.reasons import reason_column, reasons_in

MOST_LEAVERS = 5


@dataclass(frozen=True)
class TypicalLeaver:
    row: int
    stands_for: int  # how many patients
    reason: str | None


def _most_typical(arm: Arm, rows: Ints) -> int:
    """Of those who left at the group's median visit, the one whose scores are nearest to their mean."""
    last = int(np.quantile(arm.last_visit[rows], 0.5, method="higher"))
    rows = rows[arm.last_visit[rows] == last]
    scores = np.ma.masked_invalid(arm.values[rows, : last + 1])
    return int(rows[((scores - scores.mean(axis=0)) ** 2).mean(axis=1).argmin()])


def typical_leavers(arm: Arm, as_read: Arm) -> list[TypicalLeaver]:
    """One for each of the commonest reasons, which `as_read` holds; without reasons, from early to late."""
    left = np.flatnonzero(~arm.seen[:, -1])
    if not len(left):
        return []
    if reason_column(as_read) is None:
        last = arm.last_visit[left]
        in_order = left[np.lexsort((arm.values[left, last], last))]
        groups = np.array_split(in_order, min(MOST_LEAVERS, len(left)))
        return [TypicalLeaver(_most_typical(arm, rows), len(rows), None) for rows in groups]
    reasons = reasons_in(arm, as_read)[left]
    names, counts = np.unique(reasons, return_counts=True)
    return [
        TypicalLeaver(_most_typical(arm, left[reasons == names[at]]), int(counts[at]), str(names[at]))
        for at in np.argsort(-counts, kind="stable")[:MOST_LEAVERS]
    ]


def typical_finishers(arm: Arm) -> list[int]:
    """The rows of those at the quartiles of the finishers' mean scores."""
    finished = np.flatnonzero(arm.seen[:, -1])
    in_order = finished[np.argsort(np.nanmean(arm.values[finished], axis=1), kind="stable")]
    return np.unique(in_order[np.array([1, 2, 3]) * len(in_order) // 4]).tolist()
