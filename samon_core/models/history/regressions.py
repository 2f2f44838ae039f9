"""Each visit's regressions in plain arrays, for reading the model and for drawing from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.kernels.history import Histories
from samon_core.kernels.history_step import ROUNDING, SMALLEST_SPREAD
from samon_core.kernels.penalised import penalised_logistic
from samon_core.kernels.regression import USED
from samon_core.models.history.terms import Terms


@dataclass(frozen=True, eq=False)
class VisitRegression:
    """From one visit to the next. Letters are those of docs/history-model.md."""

    kept: Ints  # which terms
    at_risk: Floats  # those terms, by subject; the stayers come first
    y: Floats  # the stayers' next outcomes

    @classmethod
    def of(cls, terms: Terms | Histories, visit: int) -> "VisitRegression":
        kept, (at_risk, stayers) = (
            np.flatnonzero(terms.fates[visit] == USED),
            terms.on_study[visit : visit + 2],
        )
        return cls(kept, np.ascontiguousarray(terms.x[visit, kept, :at_risk].T), terms.y[visit + 1, :stayers])

    @property
    def x(self) -> Floats:
        """The stayers' terms."""
        return self.at_risk[: len(self.y)]

    @cached_property
    def coefficients(self) -> Floats:
        """Of the next outcome, by least squares."""
        centres, spreads = self.x[:, 1:].mean(axis=0), self.x[:, 1:].std(axis=0)
        slopes = np.linalg.lstsq((self.x[:, 1:] - centres) / spreads, self.y - self.y.mean())[0] / spreads
        return np.append(self.y.mean() - centres @ slopes, slopes)

    @cached_property
    def m(self) -> Floats:
        return self.x @ self.coefficients

    @cached_property
    def d(self) -> Floats:
        d = self.y - self.m
        return d if d @ d > ROUNDING * (self.y @ self.y) else np.zeros(len(d))

    @cached_property
    def h(self) -> float:
        return float(self.m.std()) if self.m.var() > ROUNDING * np.mean(self.y**2) else 0.0

    @cached_property
    def spread(self) -> tuple[float, float, float]:
        """s as a line in m: its intercept, its slope and its floor."""
        sizes, centred = np.abs(self.d), self.m - self.m.mean()
        slope = float(centred @ sizes / (centred @ centred)) if self.h else 0.0
        return float(sizes.mean() - slope * self.m.mean()), slope, float(SMALLEST_SPREAD * sizes.mean())

    def s(self, m: Floats) -> Floats:
        intercept, slope, floor = self.spread
        return np.maximum(intercept + slope * m, floor)

    @cached_property
    def u(self) -> Floats:
        stayers, terms = self.x.shape
        if not self.d.any() or stayers <= terms:
            return np.zeros(stayers)
        return self.d / self.s(self.m) * np.sqrt(stayers / (stayers - terms))

    def donors(self, x: Floats) -> tuple[Floats, Floats]:
        """v, not yet clipped, and q, for somebody with these terms."""
        m = x @ self.coefficients
        distances = ((m - self.m) / self.h) ** 2 if self.h else np.zeros(len(self.y))
        q = np.exp((distances.min() - distances) / 2)
        return m + self.s(m) * (self.u - q @ self.u / q.sum()), q / q.sum()

    @cached_property
    def higher(self) -> Floats:
        """The coefficients of the log odds of a next outcome of 1, where that is 0 or 1."""
        return penalised_logistic(self.x, self.y)

    @cached_property
    def leaving(self) -> Floats:
        """The coefficients of the log odds of leaving. The intercept is −∞ where nobody left."""
        if len(self.y) == len(self.at_risk):
            return np.append(-np.inf, np.zeros(len(self.kept) - 1))
        return penalised_logistic(self.at_risk, (np.arange(len(self.at_risk)) >= len(self.y)).astype(float))
