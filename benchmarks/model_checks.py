"""How often the model's checks fail: where the model is right, and where it is wrong."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import expit, ndtri

from benchmarks import history_checks
from benchmarks.measure import print_header, print_row
from samon_core import Settings, Trial
from samon_core.analyses.tilting.checks.check_statistics import CHECKS
from samon_core.analyses.tilting.checks.model_checks import check_model
from samon_core.analyses.tilting.planning.plan import make_plan
from samon_core.arrays import Floats
from samon_core.data.arm import Arm
from samon_core.models.fitted import fit_arm
from samon_core.resampling.curves import estimate_arm
from samon_core.workers import run_all

DRAWS = 39  # for speed; the app takes 199, which catches a little more


@dataclass(frozen=True)
class Scenario:
    """Stationary, with standard deviation 1 before it is turned into scores."""

    name: str
    trials: int
    subjects: int = 100  # in each of two arms
    visits: int = 5
    outcome: str = "whole"
    correlation: float = 0.7  # of one visit with the next
    second_lag: float = 0.0  # the partial correlation with the visit before last
    intercept: float = 0.0  # the share of the variance that is the patient's own level
    earlier_leaving: float = 0.0  # the log odds ratio of leaving for the visit before last
    gaps: bool = False
    bandwidths: tuple[float, float] | None = None

    def _states(self, random: np.random.Generator) -> Floats:
        state = random.normal(size=(self.subjects, self.visits))
        if self.outcome == "binary":
            flips = np.cumprod(np.where(state > ndtri((1 - self.correlation) / 2), 1, -1), axis=1)
            return flips * random.choice([-1.0, 1.0], (self.subjects, 1))
        first, second = (self.correlation - self.intercept) / (1 - self.intercept), self.second_lag
        state[:, 1:] *= np.sqrt(1 - first**2)
        state[:, 1] += first * state[:, 0]
        for k in range(2, self.visits):
            expected = first * (1 - second) * state[:, k - 1] + second * state[:, k - 2]
            state[:, k] = expected + np.sqrt(1 - second**2) * state[:, k]
        level = random.normal(size=(self.subjects, 1))
        return np.sqrt(1 - self.intercept) * state + np.sqrt(self.intercept) * level

    def arm(self, label: str, random: np.random.Generator) -> Arm:
        """About two fifths leave, mostly after high scores."""
        z = self._states(random)
        values = {"binary": (z + 1) / 2, "skewed": 10 * np.exp(0.6 * z)}.get(
            self.outcome, np.round(50 + 10 * z)
        )
        log_odds = np.log(0.5 / (self.visits - 1)) + 0.8 * z[:, :-1]
        log_odds[:, 1:] += self.earlier_leaving * (z[:, :-2] - self.correlation * z[:, 1:-1])
        values[:, 1:][np.logical_or.accumulate(random.random(log_odds.shape) < expit(log_odds), axis=1)] = (
            np.nan
        )
        if self.gaps:  # 13 % of the visits before the last one attended, more of them after a high score
            is_missed = random.random((self.subjects, self.visits - 2)) < expit(-2.1 + 0.8 * z[:, :-2])
            values[:, 1:-1][is_missed & ~np.isnan(values[:, 2:])] = np.nan
        return Arm(label, tuple(map(str, range(self.subjects))), values)

    @property
    def truth(self) -> float:
        return {"binary": 0.5, "skewed": 10 * np.exp(0.6**2 / 2)}.get(self.outcome, 50.0)


MARKOV = (
    Scenario("Whole scores", 250),
    Scenario("Skewed and continuous, correlation 0.85", 150, outcome="skewed", correlation=0.85),
    Scenario("Binary", 150, outcome="binary"),
    Scenario("30 an arm, 3 visits", 200, subjects=30, visits=3),
    Scenario("12 visits, correlation 0.85", 120, visits=12, correlation=0.85),
    Scenario("Missed visits", 130, gaps=True),
)
FAULTY = (
    Scenario("Second order, partial correlation 0.1", 80, second_lag=0.1),
    Scenario("Second order, partial correlation 0.2", 80, second_lag=0.2),
    Scenario("Random intercept, 40 % of the variance", 80, intercept=0.4),
    Scenario("Random intercept, 60 % of the variance", 80, intercept=0.6),
    Scenario("Leaving depends on the visit before last", 80, earlier_leaving=0.7),
    Scenario(
        "Bandwidths of 1 SD by hand; 300 an arm, 12 visits",
        30,
        300,
        12,
        correlation=0.85,
        bandwidths=(10, 10),
    ),
)


def one_trial(scenario: Scenario, number: int, index: int) -> list[float]:
    """Whether any check fails, whether each does, and the estimate's error at α = 0 in standard errors."""
    random = np.random.default_rng([8, number, index])
    arms = scenario.arm("A", random), scenario.arm("B", random)
    plan = make_plan(
        Trial(arms, tuple(map(str, range(scenario.visits))), "A"),
        Settings(alpha=(0.0,), imputations=5, bandwidths=scenario.bandwidths),
    )
    fitted = tuple(fit_arm(model, workers=1) for model in plan.specs)
    failed = check_model(fitted, index, draws=DRAWS, workers=1).failed
    curves = [estimate_arm(arm, plan.tilting) for arm in fitted]
    error = np.mean([each.estimate[0] - scenario.truth for each in curves])
    se = np.mean([np.asarray(each.se_if)[0] for each in curves])
    return [bool(failed), *(check in failed for check in CHECKS), float(error), float(se)]


def _rate(fails: Floats) -> str:
    share = fails.mean()
    return f"{100 * share:.1f} ± {100 * np.sqrt(share * (1 - share) / len(fails)):.1f}"


def report() -> None:
    print_header(
        "Process", "Trials", "Fails, %", "Share leaving", "Scores", "Markov: next", "Markov: leaving",
        "Bias at α = 0, in SEs",
    )  # fmt: skip
    verdicts = []
    for number, scenario in enumerate((*MARKOV, *FAULTY)):
        runs = np.array(run_all([partial(one_trial, scenario, number, i) for i in range(scenario.trials)], 1))
        each = [f"{100 * share:.1f}" for share in runs[:, 1:5].mean(axis=0)]
        errors = runs[:, 5] / runs[:, 6].mean()
        bias = f"{errors.mean():z.2f} ± {errors.std() / np.sqrt(len(errors)):.2f}"
        print_row([scenario.name, str(scenario.trials), _rate(runs[:, 0]), *each, bias])
        verdicts.append(runs[:, 0])
        if scenario is MARKOV[-1]:
            pooled = np.concatenate(verdicts)
            print_row(["**All the Markov trials above**", f"{len(pooled):,}", _rate(pooled), *[""] * 5])
    print()
    history_checks.report()
