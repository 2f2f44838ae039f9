"""The fitted Markov model in plain arrays, for reading it and for drawing from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.kernels.draw import draw_codes
from samon_core.models.goodness import VisitFit
from samon_core.models.protocol import Fit, Process
from samon_core.models.tilting import Tilting
from samon_core.watch import checkpoint


def _weights(at: Floats, values: Floats, counts: Floats, sigma: float) -> Floats:
    """Each donor's share of the weight, by its value. Far from all donors, the nearest decide."""
    squared = np.where(counts > 0, (at[:, None] - values) ** 2, np.inf)
    weights = np.exp((squared.min(axis=1, keepdims=True) - squared) / (2 * sigma**2))
    return weights / (weights @ counts)[:, None]


def stayers_weights(at: Floats, last: Floats, sigma: float) -> Floats:
    """Each stayer's share in Q at these last outcomes, from the stayers' own `last`."""
    return _weights(at, last, np.ones(len(last)), sigma)


@dataclass(frozen=True, eq=False)
class Step:
    """From one visit to the next."""

    values: Floats  # distinct, among those at risk
    next_values: Floats
    leavers: Floats  # by value
    moves: Floats  # stayers by value and next value
    sigma_h: float
    sigma_f: float

    @property
    def at_risk(self) -> Floats:
        return self.leavers + self.moves.sum(axis=1)

    def leaving(self, at: Floats) -> Floats:
        """H at any last outcomes."""
        return _weights(at, self.values, self.at_risk, self.sigma_h) @ self.leavers

    def next_outcome(self, at: Floats) -> Floats:
        """Q at any last outcomes: a row of chances over `next_values` for each."""
        return _weights(at, self.values, self.moves.sum(axis=1), self.sigma_f) @ self.moves

    @cached_property
    def h(self) -> Floats:
        return self.leaving(self.values)

    @cached_property
    def q(self) -> Floats:
        checkpoint()
        return self.next_outcome(self.values)


class Chain(Process):
    """Every step of a fitted Markov model."""

    def __init__(self, fit: Fit) -> None:
        self._fit, self.cells = fit, fit.data.cells
        self.steps = tuple(self.step(fit, visit) for visit in range(len(self.cells.size) - 1))
        self.baseline = self.steps[0].at_risk / fit.data.n

    @staticmethod
    def step(fit: Fit, visit: int) -> Step:
        checkpoint()
        cells = fit.data.cells
        start, size = cells.start[visit : visit + 2], cells.size[visit : visit + 2]
        here, there = cells.of_subject[visit : visit + 2] - start[:, None]
        stays = there >= 0
        moves = np.zeros(tuple(size))
        np.add.at(moves, (here[stays], there[stays]), 1)
        leavers = np.bincount(here[(here >= 0) & ~stays], minlength=size[0]).astype(float)
        values, next_values = (cells.value[a : a + b] for a, b in zip(start, size, strict=True))
        return Step(values, next_values, leavers, moves, *fit.tuning)

    @cached_property
    def on_study(self) -> list[Floats]:
        """g at each visit: the chance of being on study with each of its values."""
        reach = [self.baseline]
        for step in self.steps:
            reach.append(((1 - step.h) * reach[-1]) @ step.q)
        return reach

    @cached_property
    def _draw_tables(self) -> tuple[Floats, Floats]:
        leave = np.zeros(len(self.cells.value))
        for first, step in zip(self.cells.start, self.steps, strict=False):
            leave[first : first + len(step.h)] = step.h
        return leave, np.concatenate([np.cumsum(step.q, axis=1).ravel() for step in self.steps])

    def draw(self, subjects: int, random: np.random.Generator) -> tuple[Ints, Floats]:
        data, uniforms = self._fit.data, random.random((subjects, len(self.steps) + 1, 2))
        rows = (uniforms[:, 0, 0] * data.n).astype(np.int64)  # as the kernel picks the baselines
        return rows, data.scale.decode(draw_codes(self.cells, *self._draw_tables, uniforms))

    def truth(self, tilting: Tilting, subjects: int | None = None) -> Floats:
        return np.asarray(self._fit.estimate(tilting).plug_in)

    def expected_outcomes(self, tilting: Tilting) -> Floats:
        """By subject and α: a completer's terminal value, and a leaver's t at their last score."""
        data, (weights, group_of) = self._fit.data, self._fit.data.groups
        v = np.repeat(tilting.estimand.terminal(self.steps[-1].next_values)[:, None], len(tilting.alpha), 1)
        expected = v[np.maximum(self.cells.of_subject[-1] - self.cells.start[-2], 0)]
        for visit, step in reversed(list(enumerate(self.steps))):
            exponent = weights[:, None, None] * np.outer(tilting.bias(step.next_values), tilting.alpha)
            e = np.exp(exponent - exponent.max(axis=1, keepdims=True))
            t, leavers = step.q @ (e * v) / (step.q @ e), data.leavers_after(visit)
            expected[leavers] = t[
                group_of[leavers], self.cells.of_subject[visit, leavers] - self.cells.start[visit]
            ]
            h = step.h[:, None] * self._fit.group_shares(visit, step.values)
            v = (1 - step.h)[:, None] * (step.q @ v) + np.einsum("yc,cya->ya", h, t)
        return expected

    def goodness(self) -> tuple[VisitFit, ...]:
        return tuple(
            VisitFit(
                at_risk=int(step.at_risk.sum()),
                observed_leaving=float(step.leavers.sum() / step.at_risk.sum()),
                model_leaving=float(before @ step.h / before.sum()),
                values=step.next_values,
                observed_cdf=np.cumsum(step.moves.sum(axis=0)) / step.moves.sum(),
                model_cdf=np.cumsum(after) / after.sum(),
            )
            for step, before, after in zip(self.steps, self.on_study, self.on_study[1:], strict=False)
        )
