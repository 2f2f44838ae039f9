"""Each way of filling missed visits, against the same trials without gaps."""

from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from scipy.special import expit, ndtri

from benchmarks.measure import print_header, print_row
from samon_core import Trial, analyze
from samon_core.analyses.tilting.arm_result import ArmResult
from samon_core.arrays import Floats
from samon_core.data.arm import Arm
from samon_core.models.filling_rule import MATCH_OUTCOME, MATCH_PROPENSITY
from samon_core.workers import run_all

SUBJECTS, VISITS, IMPUTATIONS, TRIALS = 255, 9, 5, 500
BOOTSTRAPPED_TRIALS = 300
ALPHA = (0, -5, 5)
METHODS = (MATCH_OUTCOME, MATCH_PROPENSITY)
_MISSED_LOG_ODDS = {"nothing": -1.9, "previous value": -2.1, "next seen value": -2.1}  # 13 % of visits


@dataclass(frozen=True)
class Scenario:
    outcome: str
    correlation: float
    gaps: str

    @property
    def truth(self) -> float:
        return {"continuous": 50.0, "skewed": 10 * np.exp(0.6**2 / 2), "binary": 0.5}[self.outcome]

    def whole(self, random: np.random.Generator) -> tuple[Floats, Floats]:
        """A stationary Markov chain with nothing missing, and the same standardised."""
        state = random.normal(size=(SUBJECTS, VISITS))
        if self.outcome == "binary":
            flips = np.cumprod(np.where(state > ndtri((1 - self.correlation) / 2), 1, -1), axis=1)
            signs = flips * random.choice([-1.0, 1.0], (SUBJECTS, 1))
            return (signs + 1) / 2, signs
        for visit in range(1, VISITS):
            fresh = np.sqrt(1 - self.correlation**2) * state[:, visit]
            state[:, visit] = self.correlation * state[:, visit - 1] + fresh
        return (50 + 15 * state if self.outcome == "continuous" else 10 * np.exp(0.6 * state)).round(), state

    def trials(self, random: np.random.Generator) -> tuple[Floats, Floats]:
        """With drop-out that depends on the last outcome; and the same with gaps too."""
        values, z = self.whole(random)
        leaves = random.random((SUBJECTS, VISITS - 1)) < expit(-2.9 + 0.8 * z[:, :-1])
        values[:, 1:][np.logical_or.accumulate(leaves, axis=1)] = np.nan
        last, gapped, next_seen = (~np.isnan(values)).sum(axis=1) - 1, values.copy(), z[:, -1]
        for visit in range(VISITS - 2, 0, -1):
            cause = {"previous value": z[:, visit - 1], "next seen value": next_seen}.get(self.gaps, 0.0)
            chance = expit(_MISSED_LOG_ODDS[self.gaps] + 0.8 * cause)
            is_missed = (last > visit) & (random.random(SUBJECTS) < chance)
            gapped[is_missed, visit] = np.nan
            next_seen = np.where(is_missed, next_seen, z[:, visit])
        return values, gapped


def _analysed(values: Floats, **options: Any) -> ArmResult:
    arm = Arm("arm", tuple(map(str, range(SUBJECTS))), values)
    return analyze(Trial((arm,), tuple(map(str, range(VISITS))), "arm"), workers=1, **options).arms["arm"]


def _one_trial(scenario: Scenario, number: int, index: int) -> list[tuple[Floats, Floats]]:
    """Estimates and standard errors by α: without gaps, then by each method."""
    whole, gapped = scenario.trials(np.random.default_rng([5, number, index]))
    bias = (np.nanmin(whole), np.nanmax(whole), 1, 1)
    options = {"bias": bias, "alpha": ALPHA, "imputations": IMPUTATIONS, "seed": index, "interval": "wald-if"}
    arms = [_analysed(whole, **options), *(_analysed(gapped, gaps=method, **options) for method in METHODS)]
    return [(arm.estimate, arm.quantity.se) for arm in arms]


def _bootstrap_covers(scenario: Scenario, number: int, index: int) -> bool:
    _, gapped = scenario.trials(np.random.default_rng([5, number, index]))
    arm = _analysed(gapped, alpha=0, imputations=2, seed=index, bootstrap=99)
    return bool(arm.lower[0] <= scenario.truth <= arm.upper[0])


def _row(number: int, scenario: Scenario) -> list[str]:
    runs = np.array(run_all([partial(_one_trial, scenario, number, i) for i in range(TRIALS)], None))
    estimates, errors = runs[:, :, 0], runs[:, :, 1]  # by trial, method and α
    shifts = (estimates[:, 1:] - estimates[:, :1]) / errors[:, 0].mean(axis=0)
    cells = [scenario.outcome, str(scenario.correlation), scenario.gaps]
    cells += [f"{mean[0]:z.2f} ({max(mean[1:], key=abs):z.2f})" for mean in shifts.mean(axis=0)]
    cells.append(f"{shifts.std(axis=0).max() / np.sqrt(TRIALS):.2f}")
    covered = (np.abs(estimates - scenario.truth) <= ndtri(0.975) * errors)[..., 0].mean(axis=0)
    cells += [f"{100 * share:.1f}" for share in covered]
    if covered[1] >= 0.93:
        return [*cells, ""]
    # Only where wald-if falls short, since each of these costs fifty times as much.
    tasks = [partial(_bootstrap_covers, scenario, number, i) for i in range(BOOTSTRAPPED_TRIALS)]
    return [*cells, f"{100 * np.mean(run_all(tasks, None)):.1f}"]


def report() -> None:
    print_header(
        "Outcome", "Correlation", "Gaps depend on", "Bias: outcome", "Bias: propensity", "±",
        "Covers: no gaps", "Covers: outcome", "Covers: propensity", "Covers: outcome, boot-if-sym",
    )  # fmt: skip
    kinds = product(("continuous", "skewed", "binary"), (0.4, 0.85), _MISSED_LOG_ODDS)
    for number, kind in enumerate(kinds):
        print_row(_row(number, Scenario(*kind)))
