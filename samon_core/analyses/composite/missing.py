"""The law of each missing endpoint at δ = 0, summed over grids of the unseen visits. Nothing is drawn.

The tilt is exp(δ·Z), a function of the endpoint Z alone. So this one law serves every δ.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from samon_core.analyses.composite.completers import Regression
from samon_core.analyses.composite.subjects import Subjects
from samon_core.arrays import Floats, Ints
from samon_core.workers import checkpoint

NODES = 1201  # of the arm's grid of Z
_SPREADS = 7  # that a grid holds on each side of the tilted law
_MOST_TILT = 28  # standard deviations that a tilt may move a law, before a double cannot hold its density
_MOST_EXPONENT = 1200  # of δ times the span of Z
_MOST_POINTS = 801
_PARTIAL_SUMS = 400
_SUBJECTS_AT_ONCE = 32


class TooFar(Exception):
    """The tilt is too strong for a double to hold."""


@dataclass(frozen=True, eq=False)
class Missing:
    """The chance of each of some equally spaced values of Z, by survivor whose endpoint is not known."""

    nodes: Floats
    chances: Floats

    def variance(self) -> float:
        """Of one subject's Z at δ = 0, on average."""
        distances = self.nodes - (self.chances @ self.nodes)[:, None]
        return float((self.chances * distances**2).sum(axis=1).mean())

    def tilted(self, delta: Floats) -> Floats:
        """By node and δ: the chances under that tilt, summed over the subjects."""
        tilts = np.exp(np.outer(self.nodes - self.nodes.mean(), delta))
        return tilts * (self.chances.T @ (1 / (self.chances @ tilts)))

    def means(self, delta: Floats) -> Floats:
        return self.nodes @ self.tilted(delta) / len(self.chances)


def benchmark_law(subjects: Subjects, model: Sequence[Regression], furthest_delta: float) -> Missing:
    """It reaches far enough into the tails for any δ up to this size, or raises TooFar."""
    parts = list(_by_pattern(subjects, model, furthest_delta))
    low, high = min(z.min() for z, _ in parts), max(z.max() for z, _ in parts)
    if furthest_delta * (high - low) > _MOST_EXPONENT:
        raise TooFar
    nodes = np.linspace(low, max(high, low + 1e-9 * (abs(low) or 1)), NODES)
    return Missing(nodes, np.vstack([_on_nodes(z, chances, nodes) for z, chances in parts]))


def _on_nodes(z: Floats, chances: Floats, nodes: Floats) -> Floats:
    """Each value's chance is shared between the nodes on either side of it, which keeps the mean."""
    places = (z - nodes[0]) / (nodes[1] - nodes[0])
    below = np.minimum(places.astype(np.int64), len(nodes) - 2)
    upper, cells = chances * np.minimum(places - below, 1), below + len(nodes) * np.arange(len(z))[:, None]
    size = len(z) * len(nodes)
    found = np.bincount(cells.ravel(), (chances - upper).ravel(), size)
    found += np.bincount(cells.ravel() + 1, upper.ravel(), size)
    return found.reshape(len(z), -1) / chances.sum(axis=-1, keepdims=True)


def _predictions(subjects: Subjects, model: Sequence[Regression]) -> tuple[Floats, Floats]:
    """By missing subject and visit: u, and its mean given the visits seen before."""
    u = subjects.scale.forward(subjects.outcomes[subjects.is_missing])
    means, terms, before = np.empty_like(u), subjects.terms[subjects.is_missing], np.zeros(len(u))
    for visit, each in enumerate(model):
        means[:, visit] = each.intercept + each.rho * before + terms @ each.slopes
        before = np.where(np.isnan(u[:, visit]), means[:, visit], u[:, visit])
    return u, means


def _by_pattern(
    subjects: Subjects, model: Sequence[Regression], furthest_delta: float
) -> Iterator[tuple[Floats, Floats]]:
    """For groups of subjects who lack the same visits: values of Z by subject, and their chances."""
    (u, means), known = _predictions(subjects, model), subjects.seen_part[subjects.is_missing]
    unseen, is_last_alone = np.isnan(u), subjects.weights[-1] == 1
    if is_last_alone:  # then no visit before the last one seen matters
        unseen = np.logical_and.accumulate(unseen[:, ::-1], axis=1)[:, ::-1]
    patterns, pattern_of = np.unique(unseen, axis=0, return_inverse=True)
    for place, pattern in enumerate(patterns):
        rows = np.flatnonzero(pattern_of.ravel() == place)
        chain = _Chain(subjects, model, np.flatnonzero(pattern), furthest_delta)
        if is_last_alone:
            z = subjects.scale.back(means[rows, -1:] + chain.grids[len(model) - 1])
            yield known[rows, None] + z, chain.last_alone()
            continue
        for start in range(0, len(rows), _SUBJECTS_AT_ONCE):
            checkpoint()
            some = rows[start : start + _SUBJECTS_AT_ONCE]
            z, chances = chain.weighted_sum(u[some], means[some])
            yield known[some, None] + z, chances


class _Chain:
    """For one pattern: a grid of each unseen visit's distance from its mean, and the steps between them."""

    def __init__(self, subjects: Subjects, model: Sequence[Regression], visits: Ints, delta: float) -> None:
        self._subjects, self._model, self._visits = subjects, model, visits.tolist()
        spreads, outliers = np.zeros(len(model)), np.zeros(len(model))
        for k in self._visits:
            carried = abs(model[k].rho) * (k - 1 in self._visits)
            spreads[k] = np.hypot(carried * spreads[k - 1], model[k].spread)
            outliers[k] = max(carried * outliers[k - 1], np.abs(model[k].centres).max())
        tilt = delta * subjects.scale.steepest * subjects.weights @ spreads
        if limits := subjects.scale.limits:  # the tilt is then bounded
            tilt = min(tilt, np.sqrt(_SPREADS**2 + 2 * delta * (limits[1] - limits[0])) - _SPREADS)
        if tilt > _MOST_TILT:
            raise TooFar
        reach = outliers + (_SPREADS + np.ceil(tilt)) * spreads
        self.grids = {k: self._grid(k, spreads[k], reach[k]) for k in self._visits}
        self._steps = {k: self._step(k) for k in self._visits}

    def _grid(self, k: int, spread: float, reach: float) -> Floats:
        """A sum over it is exact to rounding if its step is under the narrowest normal's width."""
        step, later = self._model[k].width, self._model[k + 1 : k + 2]
        step = 0.6 * min([step, *(each.width / max(abs(each.rho), 1e-9) for each in later)])
        # Where Z hangs on this visit alone, the grid's points are Z's own values, and must lie closer.
        if (weights := self._subjects.weights)[k] == weights[self._visits].sum():
            step = min(step, spread / 25)
        elif weights[k]:
            step = min(step, spread / 4)
        count = min(int(np.ceil(reach / step)), _MOST_POINTS // 2)
        return np.linspace(-1, 1, 2 * count + 1) * max(step * count, reach)

    def _step(self, k: int) -> Floats:
        """By this visit's point and the one before's: the chance, but for a constant."""
        before = self.grids.get(k - 1, np.zeros(1))
        return np.exp(self._model[k].log_density(self.grids[k][:, None] - self._model[k].rho * before))

    def last_alone(self) -> Floats:
        """The chances of the last visit's points, which are the same for every subject."""
        chances = np.ones(1)
        for k in self._visits:
            chances = self._steps[k] @ (chances / chances.sum())
        return np.asarray(chances, float)

    def weighted_sum(self, u: Floats, means: Floats) -> tuple[Floats, Floats]:
        """Of the unseen visits' outcomes. Chances are carried by subject, grid point and the sum so far."""
        scale, weights = self._subjects.scale, self._subjects.weights
        parts = {k: weights[k] * scale.back(means[:, k, None] + grid) for k, grid in self.grids.items()}
        lowest, highest = (sum(part[:, end, None] for part in parts.values()) for end in (0, -1))
        unit = np.maximum((highest - lowest) / _PARTIAL_SUMS, 1e-300)
        chances = np.ones((len(u), 1, 1))
        for k in self._visits:
            chances = _moved(self._steps[k] @ chances, (parts[k] - parts[k][:, :1]) / unit)
            if k + 1 not in self.grids:
                chances = self._likelihood_of_next(k, u, means)[:, None] @ chances
            chances /= chances.sum(axis=(1, 2), keepdims=True)
        sums = np.minimum(lowest + unit * np.arange(chances.shape[2]), highest + len(parts) * unit)
        return sums, chances[:, 0]

    def _likelihood_of_next(self, k: int, u: Floats, means: Floats) -> Floats:
        """By subject and this visit's point: that of the value seen at the next visit, if there is one."""
        if k + 1 == len(self._model):
            return np.ones((len(u), len(self.grids[k])))
        following = self._model[k + 1]
        logs = following.log_density((u - means)[:, k + 1, None] - following.rho * self.grids[k])
        return np.exp(logs - logs.max(axis=1, keepdims=True))


def _moved(chances: Floats, by: Floats) -> Floats:
    """Each row moved along the last axis by its own distance, and shared between two neighbours."""
    whole = by.astype(np.int64)
    most, share = int(whole.max()) + 1, (by - whole)[..., None]
    padded = np.pad(chances, ((0, 0), (0, 0), (most, most)))
    windows = sliding_window_view(padded, chances.shape[2] + most + 1, axis=2)
    subject, point = np.arange(by.shape[0])[:, None], np.arange(by.shape[1])
    rows = windows[subject, point, most - 1 - whole]
    return (1 - share) * rows[..., 1:] + share * rows[..., :-1]
