"""What a simulation study found, with the Monte Carlo error of each figure."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from samon_core.analyses.tilting.planning.plan import Plan
from samon_core.analyses.tilting.simulation.design import Design
from samon_core.arrays import Bools, Floats
from samon_core.notices import Notice
from samon_core.text import counted, listing

# A true value this near a limit, against its size, is on it: intervals of no width do occur.
_ROUNDING = 1e-12
_FEW = 100


@dataclass(frozen=True, eq=False)
class Average:
    """Over the trials, for each α."""

    value: Floats
    error: Floats  # the Monte Carlo standard error


def _averages(by_name: dict[str, tuple[Floats | Bools, Bools]]) -> dict[str, Average]:
    """Each over its own usable trials; left out if there are fewer than two."""
    kept = {name: values[usable] for name, (values, usable) in by_name.items() if usable.sum() >= 2}
    return {
        name: Average(values.mean(axis=0), values.std(axis=0, ddof=1) / np.sqrt(len(values)))
        for name, values in kept.items()
    }


def _is_whole(results: Floats) -> Bools:
    return np.asarray(np.isfinite(results).all(axis=tuple(range(1, results.ndim))))


@dataclass(frozen=True, eq=False)
class SimulatedArm:
    n: int
    truth: Floats = field(repr=False)
    failed_trials: int
    bias: dict[str, Average] = field(repr=False)  # by estimator
    mse: dict[str, Average] = field(repr=False)
    coverage: dict[str, Average] = field(repr=False)  # by interval
    width: dict[str, Average] = field(repr=False)


@dataclass(frozen=True, eq=False)
class Simulation:
    """A simulation study's trials. `arms`, `power` and `summary()` give its figures."""

    plan: Plan = field(repr=False)
    design: Design = field(repr=False)
    truth: Floats = field(repr=False)  # by arm and α
    stored: Floats = field(repr=False)  # by arm, trial, and then as `Design.shape`

    @property
    def trials(self) -> int:
        return self.stored.shape[1]

    @property
    def alpha(self) -> Floats:
        return np.array(self.design.recipe.tilting.alpha)

    def _limits(self, arm: int) -> dict[str, Floats]:
        """By interval; then by trial, lower and upper, and α."""
        rows = range(len(self.design.estimators), self.design.shape[0], 2)
        pairs = zip(self.design.intervals, rows, strict=True)
        return {name: self.stored[arm, :, row : row + 2] for name, row in pairs}

    def _arm(self, arm: int) -> SimulatedArm:
        truth, limits = self.truth[arm], self._limits(arm)
        estimates, slack = self.stored[arm, :, : len(self.design.estimators)], _ROUNDING * np.abs(truth)
        errors = dict(zip(self.design.estimators, (estimates - truth).swapaxes(0, 1), strict=True))
        analysed = _is_whole(estimates)

        def covers(ends: Floats) -> Bools:
            return (ends[:, 0] - slack <= truth) & (truth <= ends[:, 1] + slack)

        return SimulatedArm(
            n=self.design.sizes[arm],
            truth=truth,
            failed_trials=int((~analysed).sum()),
            bias=_averages({name: (error, analysed) for name, error in errors.items()}),
            mse=_averages({name: (error**2, analysed) for name, error in errors.items()}),
            coverage=_averages({name: (covers(ends), _is_whole(ends)) for name, ends in limits.items()}),
            width=_averages({name: (np.ptp(ends, axis=1), _is_whole(ends)) for name, ends in limits.items()}),
        )

    @cached_property
    def arms(self) -> dict[str, SimulatedArm]:
        return {label: self._arm(index) for index, label in enumerate(self.plan.trial.labels)}

    @property
    def power_interval(self) -> str:
        return "wald-jk" if self.design.jackknife else "wald-if"

    @cached_property
    def power(self) -> dict[str, Average]:
        """By active arm: how often the difference's interval excludes the margin, at equal α."""
        trial, found = self.plan.trial, {}
        ends = {label: self._limits(index)[self.power_interval] for index, label in enumerate(trial.labels)}
        control = ends.pop(trial.control)
        for label, active in ends.items():
            distance = np.abs((active - control).mean(axis=1) - self.plan.settings.margin)
            reach = np.hypot(np.ptp(active, axis=1), np.ptp(control, axis=1)) / 2
            found[label] = distance > reach, _is_whole(reach)
        return _averages(dict(found))

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.plan.data_warnings, *self.own_warnings)

    @property
    def own_warnings(self) -> tuple[Notice, ...]:
        """Those about the study, without those about the data."""
        found, trials = [], counted(self.trials, "simulated trial")
        for index, (label, arm) in enumerate(self.arms.items()):
            if arm.failed_trials:
                template = (
                    "{arm}: {failed} of {trials} had under two completers, or no donor for a missed visit, "
                    "and are left out. Take a larger sample size."
                )
                failed = f"{arm.failed_trials:,}"
                found.append(Notice("failed-trials", template, arm=label, failed=failed, trials=trials))
            unformed = {name: int((~_is_whole(ends)).sum()) for name, ends in self._limits(index).items()}
            if names := listing([name for name, count in unformed.items() if count > arm.failed_trials]):
                template = (
                    "{arm}: in up to {most} of {trials}, too few draws could be analysed for {names}. Their "
                    "coverage leaves those trials out."
                )
                most = f"{max(unformed.values()) - arm.failed_trials:,}"
                found.append(
                    Notice("unformed-intervals", template, arm=label, most=most, trials=trials, names=names)
                )
        if self.trials < _FEW:
            template = (
                "With under {few} trials, the figures and their Monte Carlo errors are rough; an error of 0 "
                "is no certainty. Run more trials."
            )
            found.append(Notice("few-trials", template, few=str(_FEW)))
        if 0 < self.design.draws < _FEW:
            template = "With under {few} draws, bootstrap intervals cover too seldom. Take 200 or more."
            found.append(Notice("few-draws-in-trials", template, few=str(_FEW)))
        return tuple(found)

    def summary(self) -> pd.DataFrame:
        """A row for each arm, measure, estimator or interval, and α."""
        rows = [
            (label, measure, name, *numbers)
            for label, arm in self.arms.items()
            for measure in ("bias", "mse", "coverage", "width")
            for name, average in getattr(arm, measure).items()
            for numbers in zip(self.alpha, arm.truth, average.value, average.error, strict=True)
        ]
        return pd.DataFrame(rows, columns=["arm", "measure", "of", "alpha", "truth", "value", "error"])
