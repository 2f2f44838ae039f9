"""The fitted history model as a way to draw subjects, and what is true of those."""

from dataclasses import replace

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.kernels.history_walk import OUTCOME_TERMS, Steps, walk
from samon_core.kernels.lanes import LANES
from samon_core.models.covariates import covariate_matrix
from samon_core.models.goodness import VisitFit
from samon_core.models.history.regressions import VisitRegression
from samon_core.models.history.scale import OutcomeScale
from samon_core.models.history.terms import Terms
from samon_core.models.protocol import Fit, Process
from samon_core.models.tilting import Tilting
from samon_core.workers import checkpoint

_BATCH = 4096  # subjects; Sobol's points are even in powers of two
_FEWEST_BATCHES = 6
_TRUTH_ERROR = 0.02  # standard errors
_NO_BIAS, _NO_ALPHA = np.zeros(2), np.zeros(0)


class HistoryProcess(Process):
    """For data without auxiliary variables, whose course the model does not describe."""

    def __init__(self, fit: Fit, terms: Terms, scale: OutcomeScale) -> None:
        data = fit.data
        self._data, self._scale, self._covariates = data, scale, covariate_matrix(data.columns, data.n)
        histories = terms.on_unit_scale(scale.lower, scale.upper)
        visits, count = histories.fates.shape
        leaving, mean, (low, high) = np.zeros((visits, count)), np.zeros((visits, count)), scale.unit_pair
        m, u = np.zeros((2, visits, data.n + LANES))
        regressions = [VisitRegression.of(histories, visit) for visit in range(visits)]
        for visit, each in enumerate(regressions):
            leaving[visit, each.kept] = each.leaving
            if scale.two_values:
                mean[visit, each.kept] = replace(each, y=(each.y > (low + high) / 2).astype(float)).higher
            else:
                mean[visit, each.kept] = each.coefficients
            order = np.argsort(each.u)  # so that the outcome rises with the uniform that picks it
            m[visit, : len(order)], u[visit, : len(order)] = each.m[order], each.u[order]
        spread, h = (
            np.array([each.spread for each in regressions]),
            np.array([each.h for each in regressions]),
        )
        shares = np.vstack([fit.group_shares(visit, np.zeros(1)) for visit in range(visits)]).cumsum(axis=1)
        self._steps = Steps(
            leaving, mean, spread, h, histories.on_study[1:], m, u, low, high, data.groups[0], shares
        )
        if count != OUTCOME_TERMS + self._covariates.shape[1]:
            raise ValueError("auxiliary variables cannot be drawn")

    def _walk(
        self, rows: Ints, uniforms: Floats, bias: Floats = _NO_BIAS, alpha: Floats = _NO_ALPHA
    ) -> tuple[Floats, Floats]:
        baseline, covariates = self._data.baseline[rows], np.ascontiguousarray(self._covariates[rows])
        unit = walk(self._steps, self._scale.unit(baseline), covariates, uniforms, bias, alpha)
        seen, final = map(self._scale.natural, unit)
        seen[:, 0] = baseline
        return seen, final

    def draw(self, subjects: int, random: np.random.Generator) -> tuple[Ints, Floats]:
        rows = random.integers(self._data.n, size=subjects)
        return rows, self._walk(rows, random.random((subjects, len(self._steps.h), 2)))[0]

    def _even_batch(self, index: int) -> tuple[Ints, Floats]:
        """Baselines and uniforms from Sobol's sequence, whose means settle far sooner than random ones'."""
        from scipy.stats import qmc

        points = qmc.Sobol(1 + 2 * len(self._steps.h), rng=index).random(_BATCH)
        rows = np.argsort(self._data.baseline, kind="stable")[(points[:, 0] * self._data.n).astype(int)]
        return rows, np.ascontiguousarray(points[:, 1:]).reshape(_BATCH, -1, 2)

    def truth(self, tilting: Tilting, subjects: int | None = None) -> Floats:
        """By Monte Carlo, to a fiftieth of the standard error that so many subjects have if nobody leaves."""
        terminal, table = self._scale.midway(tilting.estimand).terminal, self._scale.bias_table(tilting.bias)
        means: list[Floats] = []
        variances = []
        while True:
            checkpoint()
            final = terminal(
                self._walk(*self._even_batch(len(means)), table, np.array(tilting.alpha, float))[1]
            )
            means.append(final.mean(axis=0))
            variances.append(final.var(axis=0))
            wanted = _TRUTH_ERROR**2 * np.mean(variances, axis=0) / (subjects or self._data.n)
            is_rounding = np.ptp(means, axis=0) <= 1e-12 * np.abs(means).max(axis=0)
            if (
                len(means) >= _FEWEST_BATCHES
                and (is_rounding | (np.var(means, axis=0, ddof=1) / len(means) <= wanted)).all()
            ):
                return np.asarray(np.mean(means, axis=0))

    def goodness(self) -> tuple[VisitFit, ...]:
        """From drawn subjects. On a grid of scores, a drawn value counts as the nearest of them."""
        drawn, fits = np.concatenate([self._walk(*self._even_batch(index))[0] for index in range(2)]), []
        on_study, drawn_on_study = (self._data.codes >= 0).sum(axis=0), (~np.isnan(drawn)).sum(axis=0)
        for visit, column in enumerate(self._data.outcomes.T[1:], 1):
            values, counts = np.unique(column[~np.isnan(column)], return_counts=True)
            ordered = np.sort(drawn[:, visit])[: drawn_on_study[visit]]
            below = np.searchsorted(ordered, values + self._data.scale.tick_size / 2, side="right")
            fits.append(
                VisitFit(
                    at_risk=int(on_study[visit - 1]),
                    observed_leaving=float(1 - on_study[visit] / on_study[visit - 1]),
                    model_leaving=float(1 - len(ordered) / max(drawn_on_study[visit - 1], 1)),
                    values=values,
                    observed_cdf=counts.cumsum() / counts.sum(),
                    model_cdf=below / max(len(ordered), 1),
                )
            )
        return tuple(fits)
