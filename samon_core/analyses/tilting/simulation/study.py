"""Running a simulation study, whose finished trials can be read at any time."""

from functools import partial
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
from samon_core.cluster import Executor, chunk_size, spread
from samon_core.data.trial import Trial
from samon_core.models.fitted import fit_arm
from samon_core.workers import Progress, chunks


def study_plan(trial: Trial, settings: Settings, *, cache: Cache) -> Plan:
    dearest = dearest_interval(make_plan(trial, settings))
    return prepare(trial, study_settings(settings, settings.bootstrap, dearest), cache=cache)


class Study:
    """One thread runs it, and any may read it. Trials are kept in order, so a part is itself a study."""

    def __init__(self, plan: Plan, sample_size: int | None, *, cache: Cache) -> None:
        self.plan, self.design = plan, Design.of(plan, sample_size)
        self._simulators = [ArmSimulator(self.design, cache(fit_arm, model)) for model in plan.specs]
        self.truth = np.array([simulator.truth() for simulator in self._simulators])
        self.stored: Floats = np.empty((len(plan.specs), 0, *self.design.shape))

    @property
    def done(self) -> int:
        return self.stored.shape[1]

    def results(self, trials: int | None = None) -> Simulation:
        """Of the first so many trials, or of all that are done."""
        return Simulation(self.plan, self.design, self.truth, self.stored[:, :trials])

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
        size = chunk_size(self.design.seconds_a_trial() / arms, executor)
        parts = [(arm, indices) for indices in chunks(first, trials, size) for arm in range(arms)]
        tasks = (partial(self._simulators[arm].analyse, indices) for arm, indices in parts)

        def report() -> None:
            if progress:
                progress(self.done - first, trials - first)

        with spread(tasks, workers, executor, report) as results:
            for (arm, indices), result in zip(parts, results, strict=True):
                stored[arm, indices.start : indices.stop] = result
                if arm == arms - 1:
                    self.stored = stored[:, : indices.stop]
                    report()
        return self.results(trials)


def simulate(
    data: Trial | pd.DataFrame,
    settings: Settings | None = None,
    *,
    trials: int,
    sample_size: int | None = None,
    extend: Simulation | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Simulation:
    """Take each arm's fitted model as the truth, and analyse `trials` trials drawn from it.

    The other arguments are those of `analyze`; `bootstrap` is the number of draws within each trial.
    """
    trial, settings = checked_inputs(data, settings, options, workers)
    cache = Cache.for_arms(len(trial.arms))
    study = Study(study_plan(trial, settings, cache=cache), sample_size, cache=cache)
    if extend is not None and extend.design == study.design:
        study.stored = extend.stored
    return study.run(trials, workers=workers, executor=executor, progress=progress)
