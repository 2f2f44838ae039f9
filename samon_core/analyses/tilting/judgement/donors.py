"""How many stayers a tilt rests on, and the α at which they are too few for an interval to be trusted."""

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.models.protocol import Donors, Fit
from samon_core.models.tilting import Tilting
from samon_core.notices import Notice
from samon_core.watch import step, tracked

FEW_DONORS = 20  # chosen by the study in docs/validation.md
# In a large arm, some of a visit's leavers stand for them all.
_MOST_PAIRS, _FEWEST_LEAVERS = 100_000, 64


@step("counting the donors")
def effective_donors(fit: Fit, tilting: Tilting) -> Floats | None:
    """By α: Kish's (Σw)² / Σw² of the weight w that all leavers together put on each subject who stayed.

    None if nobody left.
    """
    alpha, seen = np.array(tilting.alpha), fit.data.codes >= 0
    if seen.all():
        return None
    lent, (weights, group_of) = np.zeros((len(alpha), fit.data.n)), fit.data.groups
    for visit in tracked(range(seen.shape[1] - 1)):
        stays = seen[:, visit + 1]
        if len(leavers := np.flatnonzero(seen[:, visit] & ~stays)):
            some = _spread_over_scores(leavers, fit.data.codes[leavers, visit], int(stays.sum()))
            donors = fit.donors(visit, some)
            r = weights[group_of[some], None] * tilting.bias(donors.values)
            lent[:, stays] += len(leavers) / len(some) * _lent(donors, r, alpha)
    return lent.sum(axis=1) ** 2 / (lent**2).sum(axis=1)


def _spread_over_scores(leavers: Ints, last: Ints, stayers: int) -> Ints:
    count = min(len(leavers), max(_FEWEST_LEAVERS, _MOST_PAIRS // stayers))
    places = (2 * np.arange(count) + 1) * len(leavers) // (2 * count)
    return leavers[np.argsort(last, kind="stable")[places]]


def _lent(donors: Donors, r: Floats, alpha: Floats) -> Floats:
    """By α and stayer: the tilted weights, summed over the leavers."""
    with np.errstate(divide="ignore"):
        logs, rows = np.log(donors.weights), []
    for each in alpha:
        exponent = logs + each * r
        tilted = np.exp(exponent - exponent.max(axis=1, keepdims=True))
        rows.append(1 / tilted.sum(axis=1) @ tilted)
    return np.array(rows)


def thin_stretches(alpha: Floats, donors: Floats | None) -> list[tuple[float, float]]:
    """The ranges of α with too few donors. Between the grid's values, their logarithm is interpolated."""
    if donors is None:
        return []
    alpha, index = np.unique(alpha, return_index=True)
    spare = np.log(donors[index] / FEW_DONORS)
    is_thin = spare < 0
    before = np.flatnonzero(is_thin[:-1] != is_thin[1:])
    crossings = alpha[before] + np.diff(alpha)[before] * spare[before] / (spare[before] - spare[before + 1])
    ends = np.concatenate([alpha[:1][is_thin[:1]], crossings, alpha[-1:][is_thin[-1:]]]).tolist()
    return list(zip(ends[::2], ends[1::2], strict=True))


def few_donors(kind: str, arm: str, where: str) -> Notice:
    return Notice(
        kind,
        "{arm}: {where}, those who left in effect borrow their scores from under {few} patients. Intervals "
        "there may be too narrow.",
        arm=arm,
        where=where,
        few=str(FEW_DONORS),
    )
