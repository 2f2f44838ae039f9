"""Running a simulation study, whose finished trials can be read at any time."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from samon_core.analyses.tilting.planning.inputs import checked_inputs
from samon_core.analyses.tilting.planning.plan import Plan, make_plan
from samon_core.analyses.tilting.planning.prepare import prepare
from samon_core.analyses.tilting.planning.settings import Settings
from samon_core.analyses.tilting.simulation.design import Design, dearest_interval, study_settings
from samon_core.analyses.tilting.simulation.results import Simulation
from samon_core.analyses.tilting.simulation.trials import ArmSimulator
from samon_core.arrays import Floats
from samon_core.cache import Cache
from samon_core.cluster import Executor, in_chunks
from samon_core.data.trial import Trial
from samon_core.resampling.estimates import Earlier, fitted_arms
from samon_core.watch import advance, step
from samon_core.workers import Progress, run_all


def study_plan(trial: Trial, settings: Settings, *, cache: Cache) -> Plan:
    dearest = dearest_interval(make_plan(trial, settings))
    return prepare(trial, study_settings(settings, settings.bootstrap, dearest), cache=cache)


class Study:
    """One thread runs it, and any may read it. Trials are kept in order, so a part is itself a study."""

    def __init__(
        self,
        plan: Plan,
        sample_size: int | None,
        truth: str | None = None,
        *,
        cache: Cache,
        earlier: Earlier = (),
    ) -> None:
        self.plan, self.design = plan, Design.of(plan, sample_size, truth)
        arms = fitted_arms(self.design.true_specs, cache=cache, earlier=earlier)
        self._simulators = [ArmSimulator(self.design, fitted) for fitted in arms]
        self.stored: Floats = np.empty((len(arms), 0, *self.design.shape))

    @cached_property
    @step("the simulation's truth")
    def truth(self) -> Floats:
        """By arm and α."""
        return np.array(run_all([simulator.truth for simulator in self._simulators], None))

    @property
    def done(self) -> int:
        return self.stored.shape[1]

    def results(self, trials: int | None = None) -> Simulation:
        """Of the first so many trials, or of all that are done."""
        return Simulation(self.plan, self.design, self.truth, self.stored[:, :trials])

    @step("the simulation", "trials")
    def run(
        self,
        trials: int,
        *,
        workers: int | None = None,
        executor: Executor | None = None,
        progress: Progress | None = None,
    ) -> Simulation:
        """`progress` is called with the trials done and the trials to do, without those held already."""
        trials, held, arms = self.design.checked_count(trials), self.stored, len(self._simulators)
        first = held.shape[1]
        stored = np.empty((arms, max(trials, first), *self.design.shape))
        stored[:, :first] = held
        jobs, seconds = [simulator.analyse for simulator in self._simulators], self.design.seconds_a_trial()

        def report() -> None:
            advance(self.done - first, trials - first)
            if progress:
                progress(self.done - first, trials - first)

        with in_chunks(jobs, range(first, trials), seconds, workers, executor, report) as results:
            for indices, by_arm in results:
                stored[:, indices.start : indices.stop] = by_arm
                self.stored = stored[:, : indices.stop]
                report()
        return self.results(trials)


def simulate(
    data: Trial | pd.DataFrame,
    settings: Settings | None = None,
    *,
    trials: int,
    sample_size: int | None = None,
    truth: str | None = None,
    extend: Simulation | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Simulation:
    """Measure the method's bias and coverage, on trials drawn from each arm's fitted model.

    Parameters
    ----------
    data : Trial or DataFrame
        The trial whose fitted model is taken as the truth.
    settings : Settings, optional
        How each drawn trial is analysed. `bootstrap` is the number of draws within each.
    trials : int
        How many trials to draw.
    sample_size : int, optional
        Subjects in each arm; by default as many as in the data.
    truth : str, optional
        The model that trials are drawn from, "markov" or "history"; by default the one that analyses them.
    extend : Simulation, optional
        An earlier study whose trials are reused, if it has the same data and settings.
    workers, executor
        As for `analyze`.
    progress : callable, optional
        Called with the trials done and the trials to do. It may raise, to stop the study.
    **options
        Fields of `Settings`, which override `settings`.

    Returns
    -------
    Simulation
        `summary()` has the bias, mean squared error, coverage and width, each with its Monte Carlo error.

    Examples
    --------
    >>> import samon_core as samon
    >>> study = samon.simulate(samon.load_sample("bipolar"), trials=20, alpha=0)
    >>> list(study.arms["Placebo"].coverage)
    ['wald-if', 'wald-jk']
    """
    trial, settings = checked_inputs(data, settings, options, workers)
    cache = Cache.for_arms(len(trial.arms))
    study = Study(study_plan(trial, settings, cache=cache), sample_size, truth, cache=cache)
    if extend is not None and extend.design == study.design:
        study.stored = extend.stored
    return study.run(trials, workers=workers, executor=executor, progress=progress)
