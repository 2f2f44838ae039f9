"""The comparators' regressions: logistic leaving, with a truncated-normal or a beta next outcome."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from samon_core.arrays import Floats, Ints
from samon_core.models.encoding import Encoded
from samon_core.models.parametric import likelihoods
from samon_core.models.parametric.grid import Grid
from samon_core.models.parametric.likelihoods import Rows, maximise
from samon_core.models.protocol import NoFit

TRUNCATED_NORMAL, BETA = "truncated-normal", "beta"
FAMILIES = (TRUNCATED_NORMAL, BETA)
_WIDEST_NORMAL = 10.0  # in lengths of the scale; beyond it the likelihood is rising for ever


@dataclass(frozen=True, eq=False)
class Regression:
    """On the scale from 0 to 1."""

    intercepts: Floats  # by visit
    slope: float
    dispersion: float = 0.0  # the normal's standard deviation, or the beta's precision

    def at(self, visit: int, last: Floats) -> Floats:
        return self.intercepts[visit] + self.slope * last


def _rows(data: Encoded, grid: Grid, cells: Ints, statistics: list[Floats]) -> Rows:
    """`cells` and each statistic have an entry for each subject at each visit."""
    count = np.bincount(cells)
    used = np.flatnonzero(count)
    means = np.array([np.bincount(cells, each)[used] for each in statistics]) / count[used]
    visit = np.unique(np.searchsorted(data.cells.start, used, side="right"), return_inverse=True)[1]
    return Rows(visit, grid.unit(data.cells.value[used]), count[used].astype(float), means)


def _is_separated(rows: Rows) -> bool:
    """Whether at every visit no leaver scored below a stayer, or at every visit none above."""
    firsts = np.flatnonzero(np.diff(rows.visit, prepend=-1))
    for last in (rows.last, -rows.last):
        lowest_leaver = np.minimum.reduceat(np.where(rows.means[0] > 0, last, np.inf), firsts)
        highest_stayer = np.maximum.reduceat(np.where(rows.means[0] < 1, last, -np.inf), firsts)
        if (lowest_leaver >= highest_stayer).all():
            return True
    return False


def fit_leaving(data: Encoded, grid: Grid) -> Regression:
    """A visit after which nobody left has an intercept of −∞."""
    here, there = data.cells.of_subject[:-1], data.cells.of_subject[1:]
    left = (here >= 0) & (there < 0)
    intercepts, with_leavers = np.full(len(here), -np.inf), left.sum(axis=1) > 0
    if not with_leavers.any():
        return Regression(intercepts, 0.0)
    at_risk = (here >= 0) & with_leavers[:, None]
    rows = _rows(data, grid, here[at_risk], [left[at_risk].astype(float)])
    if rows.has_slope and _is_separated(rows):
        raise NoFit(
            "the last score separates those who left from those who stayed, so the logistic slope is infinite"
        )
    shares = left[with_leavers].sum(axis=1) / at_risk[with_leavers].sum(axis=1)
    found = maximise(likelihoods.logistic, rows, np.append(logit(shares), [0, 0]), dispersion=False)
    if found is None:
        raise NoFit("the logistic regression for leaving did not converge")
    intercepts[with_leavers] = found[:-2]
    return Regression(intercepts, float(found[-2]))


def fit_outcome(data: Encoded, grid: Grid, family: str) -> Regression:
    here, there = data.cells.of_subject[:-1], data.cells.of_subject[1:]
    u = grid.inside(data.cells.value[there[there >= 0]])
    rows = _rows(data, grid, here[there >= 0], [u, u**2])
    line = rows.least_squares(rows.means[0])
    fitted = line[rows.visit] + line[-1] * rows.last
    variance = rows.count @ (rows.means[1] - 2 * fitted * rows.means[0] + fitted**2) / len(u)
    # Narrower than this, a distribution falls between the cells' middles.
    if variance < (0.4 / grid.cells) ** 2:
        raise NoFit("each score follows almost exactly from the last, which leaves no spread to fit")
    if family == TRUNCATED_NORMAL:
        found = maximise(likelihoods.truncated_normal, rows, np.append(line, 1) / variance)
        if found is None or found[-1] < _WIDEST_NORMAL**-2:
            raise NoFit(
                "no maximum of its likelihood was found, as happens when scores are very skewed or pile up "
                "at the scale's ends"
            )
        return Regression(found[:-2] / found[-1], float(found[-2] / found[-1]), float(found[-1] ** -0.5))
    mean = fitted.clip(u.min(), u.max())
    precision = max(rows.count @ (mean * (1 - mean)) / len(u) / variance - 1, 0.5)
    start = np.append(rows.least_squares(logit(mean)), np.log(precision))
    on_ends = [(np.abs(end - 0.5 / grid.cells) < 1e-12).astype(float) for end in (u, 1 - u)]
    rows = _rows(data, grid, here[there >= 0], [np.log(u), np.log1p(-u), *on_ends])
    if (found := maximise(likelihoods.beta, rows, start)) is None:
        raise NoFit("the beta regression for the next score did not converge")
    return Regression(found[:-2], float(found[-2]), float(np.exp(found[-1])))
