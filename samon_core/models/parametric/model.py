"""The parametric comparators behind the protocol, summed over the cells of a grid."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from samon_core.arrays import Floats, Ints
from samon_core.data.arm import Arm
from samon_core.errors import InputError
from samon_core.models.encoding import Encoded
from samon_core.models.goodness import VisitFit
from samon_core.models.parametric import likelihoods
from samon_core.models.parametric.grid import Grid
from samon_core.models.parametric.regressions import TRUNCATED_NORMAL, Regression, fit_leaving, fit_outcome
from samon_core.models.protocol import Estimate, Fit, NextOutcome, OutcomeModel, Process
from samon_core.models.tilting import LARGEST_TILT, Tilting
from samon_core.text import plain_number

_SECONDS_A_FIT, _SECONDS_A_ROW, _SECONDS_A_PRODUCT = 1.5e-3, 2e-6, 3e-10


@dataclass(frozen=True)
class Parametric(OutcomeModel):
    family: str
    grid: Grid

    name = "parametric"
    description = (
        "The chance of leaving was a logistic function of the last outcome, and the next outcome had a "
        "truncated normal or a beta distribution whose centre depends on it."
    )

    def fit(self, data: Encoded, tuning: tuple[float, ...] = ()) -> "ParametricFit":
        leaving = fit_leaving(data, self.grid)
        return ParametricFit(self, data, (), leaving, fit_outcome(data, self.grid, self.family))

    def seconds(self, arm: Arm, subjects: int, alphas: int, *, jackknife: bool) -> float:
        visits = arm.values.shape[1]
        products, rows = (
            (visits - 1) * self.grid.cells**2 * (alphas + 25),
            visits * min(subjects, self.grid.cells),
        )
        once = _SECONDS_A_FIT + _SECONDS_A_ROW * rows + _SECONDS_A_PRODUCT * products
        return once * (subjects + 1 if jackknife else 1)

    def check(self, tilting: Tilting, weight: float = 1.0) -> None:
        """The plan bounds α by the rise of r over the scores seen, and the grid can reach further."""
        rise = np.ptp(tilting.bias(self.grid.values)) * weight
        if max(map(abs, tilting.alpha)) * rise > LARGEST_TILT:
            raise InputError(
                "The parametric models cover the whole scale, over which these α make the odds of leaving "
                f"too extreme to compute. Keep α within ±{plain_number(int(LARGEST_TILT / rise))}."
            )
        if np.ptp(self.grid.terminal(tilting.estimand)) == 0:
            raise InputError(
                "The parametric models do not apply to this threshold: on a continuous scale they give no "
                "chance to a score exactly on a limit."
            )


@dataclass(frozen=True, eq=False)
class ParametricFit(Fit, Process):
    model: Parametric
    leaving: Regression
    outcome: Regression

    @property
    def grid(self) -> Grid:
        return self.model.grid

    def step(self, visit: int, last: Floats) -> tuple[Floats, Floats]:
        """H at these last outcomes, and Q: a row of chances over the grid's cells for each."""
        last, u = self.grid.unit(last), self.grid.unit(self.grid.values)
        predictor, dispersion = self.outcome.at(visit, last), self.outcome.dispersion
        if self.model.family == TRUNCATED_NORMAL:
            logs = np.outer(predictor / dispersion**2, u)
            logs -= u**2 / (2 * dispersion**2)
        else:
            shapes = dispersion * expit(np.column_stack([predictor, -predictor]))
            logs = (shapes - 1) @ np.log([u, 1 - u])
            logs[:, [0, -1]] += likelihoods.end_cell(shapes)
        logs -= logs.max(axis=1, keepdims=True)
        q = np.exp(np.maximum(logs, -690, out=logs), out=logs)
        q /= q.sum(axis=1, keepdims=True)
        return expit(self.leaving.at(visit, last)), q

    def estimate(self, tilting: Tilting) -> Estimate:
        """A subject's contribution is the final value that the model expects from their baseline."""
        weights = self.data.groups[0]
        self.model.check(tilting, float(np.abs(weights).max()))
        exponent = weights[:, None, None] * np.outer(tilting.bias(self.grid.values), tilting.alpha)
        tilts = np.exp(exponent - exponent.max(axis=1, keepdims=True))
        baseline, of_subject = np.unique(self.data.baseline, return_inverse=True)
        v = np.repeat(self.grid.terminal(tilting.estimand)[:, None], len(tilting.alpha), axis=1)
        for visit in reversed(range(len(self.outcome.intercepts))):
            h, q = self.step(visit, self.grid.values if visit else baseline)
            stayers, shares = q @ v, self.group_shares(visit, np.zeros(1))[0]
            leavers = sum(share * (q @ (e * v) / (q @ e)) for share, e in zip(shares, tilts, strict=True))
            v = stayers + h[:, None] * (leavers - stayers)
        return Estimate(v[of_subject])

    def next_outcome(self, visit: int, score: float) -> NextOutcome:
        return NextOutcome(self.grid.values, self.step(visit, np.full(1, score))[1][0])

    def goodness(self) -> tuple[VisitFit, ...]:
        """The distribution functions are compared on both sides of each observed score."""
        last, counts = np.unique(self.data.baseline, return_counts=True)
        on_study, grid, fits = counts / self.data.n, self.grid, []
        for visit, column in enumerate(self.data.outcomes.T[1:]):
            h, q = self.step(visit, last)
            model_leaving, at_risk = float(on_study @ h), int((self.data.codes[:, visit] >= 0).sum())
            last, on_study = grid.values, (on_study * (1 - h)) @ q / (1 - model_leaving)
            values, counts = np.unique(column[~np.isnan(column)], return_counts=True)
            sides = (values[:, None] + np.array([-0.5, 0.5]) * grid.step).ravel()
            observed = np.repeat(np.append(0, np.cumsum(counts)), 2)[1:-1] / counts.sum()
            model = np.interp(sides, grid.edges, np.append(0, np.cumsum(on_study)))
            left = float(1 - counts.sum() / at_risk)
            fits.append(VisitFit(at_risk, left, model_leaving, np.repeat(values, 2), observed, model))
        return tuple(fits)

    def process(self) -> Process:
        return self

    def draw(self, subjects: int, random: np.random.Generator) -> tuple[Ints, Floats]:
        rows = random.integers(self.data.n, size=subjects)
        outcomes = np.full((subjects, self.data.codes.shape[1]), np.nan)
        outcomes[:, 0], on_study = self.data.baseline[rows], np.arange(subjects)
        for visit in range(outcomes.shape[1] - 1):
            h, q = self.step(visit, outcomes[on_study, visit])
            cells = (q.cumsum(axis=1)[:, :-1] < random.random((len(q), 1))).sum(axis=1)
            stays = random.random(len(h)) >= h
            on_study = on_study[stays]
            outcomes[on_study, visit + 1] = self.grid.values[cells[stays]]
        return rows, outcomes

    def truth(self, tilting: Tilting, subjects: int | None = None) -> Floats:
        return self.estimate(tilting).contributions.mean(axis=0)
