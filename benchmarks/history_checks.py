"""How often the history model's checks fail. Alone: python -m benchmarks history_checks."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from benchmarks.measure import print_header, print_row
from samon_core import Settings, Trial
from samon_core.analyses.tilting.checks.history_checks import check_history
from samon_core.analyses.tilting.planning.plan import make_plan
from samon_core.arrays import Floats
from samon_core.data.arm import Arm, Column
from samon_core.data.roles import COVARIATE
from samon_core.models.fitted import fit_arm

TRIALS, VISITS, SIZES = 500, 7, (40, 120)


@dataclass(frozen=True)
class Process:
    """Two arms, of which about two fifths leave, mostly after high scores."""

    name: str
    last: float = 0.7  # the slope on the last score
    level: float = 0.0  # the standard deviation of a patient's own level
    third_last: float = 0.0
    curve: float = 0.0  # the change of slope at the mean
    covariate: float = 0.0
    outcome: str = "whole"
    gaps: bool = False

    def _states(self, age: Floats, random: np.random.Generator) -> Floats:
        z = random.normal(size=(len(age), VISITS))
        for k in range(1, VISITS):
            mean, noise = self.last * z[:, k - 1] + self.curve * np.maximum(z[:, k - 1], 0), 0.7 * z[:, k]
            if self.outcome == "binary":
                z[:, k] = np.where(random.random(len(z)) < expit(2 * np.sign(z[:, k - 1]) - 0.5), 1, -1)
                continue
            if self.outcome == "skewed errors":
                noise = 0.7 * (random.exponential(size=len(z)) - 1) * np.exp(0.4 * mean.clip(-2, 2))
            z[:, k] = mean + noise + (self.third_last * z[:, k - 3] if k >= 3 else 0)
        return z + (self.level * random.normal(size=len(z)) + self.covariate * age)[:, None]

    def arm(self, label: str, subjects: int, random: np.random.Generator) -> Arm:
        age, site = random.normal(size=subjects), random.integers(3, size=subjects).astype(float)
        z = self._states(age, random)
        z /= np.hypot(1, np.hypot(self.level, self.covariate))
        values = {
            "binary": (z > 0).astype(float),
            "lognormal": 10 * np.exp(0.6 * z),
            "floored": np.round(8 + 10 * z).clip(0),
        }.get(self.outcome, np.round(50 + 10 * z))
        leaves = random.random((subjects, VISITS - 1)) < expit(-2.6 + 0.8 * z[:, :-1])
        values[:, 1:][np.logical_or.accumulate(leaves, axis=1)] = np.nan
        if self.gaps:
            is_missed = random.random((subjects, VISITS - 2)) < expit(-2.1 + 0.8 * z[:, :-2])
            values[:, 1:-1][is_missed & ~np.isnan(values[:, 2:])] = np.nan
        columns = (
            Column(name="age", role=COVARIATE, values=age),
            Column(name="site", role=COVARIATE, values=site, levels=("A", "B", "C")),
        )
        return Arm(label, tuple(map(str, range(subjects))), values, columns=columns if self.covariate else ())


PROCESSES = {
    "Right": (
        Process("Markov, linear"),
        Process("A lasting level", last=0.3, level=0.8),
        Process("That, with missed visits", last=0.3, level=0.8, gaps=True),
        Process("That, with covariates and no missed visit", last=0.3, level=0.8, covariate=0.6),
        Process("Skewed errors whose spread grows with the mean", outcome="skewed errors"),
        Process("Binary, Markov", outcome="binary"),
    ),
    "Somewhat curved": (
        Process("A lasting level, lognormal", last=0.3, level=0.8, outcome="lognormal"),
        Process("A lasting level, a fifth on a floor", last=0.3, level=0.8, outcome="floored"),
    ),
    "Wrong": (
        Process("The slope goes from 0.9 to 0.4 at the mean", last=0.9, curve=-0.5),
        Process("The third-last score has a slope of 0.4", last=0.4, third_last=0.4),
    ),
}


def fails(process: Process, subjects: int, random: np.random.Generator) -> bool:
    trial = Trial(tuple(process.arm(label, subjects, random) for label in "AB"), tuple("0123456"), "A")
    plan = make_plan(trial, Settings(model="history", alpha=(0.0,), imputations=2))
    return bool(check_history(tuple(fit_arm(spec, workers=1) for spec in plan.specs)).failed)


def report() -> None:
    print_header("The history model is", "Process", *(f"Fails, % ({size} an arm)" for size in SIZES))
    rows = [(truth, process) for truth, processes in PROCESSES.items() for process in processes]
    for number, (truth, process) in enumerate(rows):
        rates = []
        for size in SIZES:
            share = np.mean(
                [fails(process, size, np.random.default_rng([12, number, size, i])) for i in range(TRIALS)]
            )
            rates.append(f"{100 * share:.1f} ± {100 * np.sqrt(share * (1 - share) / TRIALS):.1f}")
        print_row([truth, process.name, *rates])
