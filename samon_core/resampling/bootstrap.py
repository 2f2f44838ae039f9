"""Trials drawn from the fitted model, each analysed as if it were the data."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.cache import Cache
from samon_core.cluster import Executor, chunk_size, spread
from samon_core.models.fitted import ArmSpec, FittedArm, fit_arm
from samon_core.models.markov.workload import seconds_to_analyse
from samon_core.models.source import TrialSource
from samon_core.models.streams import Purpose, stream
from samon_core.models.tilting import Tilting
from samon_core.resampling.curves import Estimator
from samon_core.resampling.jackknife import jackknife_se
from samon_core.workers import Progress, chunks


@dataclass(frozen=True)
class Recipe:
    """Everything that the b-th draw depends on. Runs with equal recipes share their draws."""

    specs: tuple[ArmSpec, ...]
    tilting: Tilting
    seed: int
    resample_subjects: bool
    jackknife: bool
    hold_bandwidths: bool

    def seconds_a_draw(self) -> float:
        """For all arms, on one core."""
        alphas = len(self.tilting.alpha)
        return sum(seconds_to_analyse(spec, alphas, jackknife=self.jackknife) for spec in self.specs)


@dataclass(frozen=True, eq=False)
class Draws:
    """By draw and α. A draw that could not be analysed is a row of NaN."""

    estimate: Floats
    se_if: Floats
    se_jk: Floats | None

    @classmethod
    def of(cls, quantities: Floats) -> "Draws":
        return cls(quantities[0], quantities[1], quantities[2] if len(quantities) == 3 else None)


@dataclass(frozen=True, eq=False)
class Bootstrap:
    recipe: Recipe
    stored: Floats = field(repr=False)  # by arm, quantity (as in `Draws`), draw and α

    @property
    def count(self) -> int:
        return self.stored.shape[2]

    def draws(self, arm: int) -> Draws:
        return Draws.of(self.stored[arm])


class ArmSampler:
    """Makes and analyses one arm's draws."""

    def __init__(self, recipe: Recipe, fitted: FittedArm) -> None:
        self._recipe, self._fitted = recipe, fitted
        self._source = TrialSource(fitted)
        self._estimator = Estimator(recipe.tilting, fitted.scale)

    def __reduce__(self) -> tuple[Any, ...]:
        """The model's tables are quicker to make again than to send to a cluster."""
        return ArmSampler, (self._recipe, self._fitted)

    def _stream(self, purpose: Purpose, index: int) -> np.random.Generator:
        return stream(self._recipe.seed, self._fitted.spec.arm.label, purpose, index)

    def codes(self, index: int) -> Ints:
        random = self._stream(Purpose.BOOTSTRAP, index)
        if self._recipe.resample_subjects:
            return self._source.resample(random)
        return self._source.draw(index, random)

    def analyse(self, indices: range) -> Floats:
        """By quantity, draw and α."""
        recipe, rule = self._recipe, self._fitted.spec.rule
        results = np.full((2 + recipe.jackknife, len(indices), self._estimator.count), np.nan)
        for row, index in enumerate(indices):
            random = partial(self._stream, Purpose.IMPUTATION_IN_DRAW, index)
            if fits := self._source.fit(self.codes(index), random):
                curves = self._estimator.curves(fits)
                results[:2, row] = curves.estimate, curves.se_if
                if recipe.jackknife:
                    held = recipe.hold_bandwidths
                    results[2, row] = jackknife_se(fits, self._estimator, rule, held, curves.between)
        return results


def run_bootstrap(
    recipe: Recipe,
    count: int,
    *,
    cache: Cache,
    earlier: Bootstrap | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Bootstrap:
    """`count` draws of every arm. Those that `earlier` holds, if it has the same recipe, are not repeated."""
    stored = np.empty((len(recipe.specs), 2 + recipe.jackknife, count, len(recipe.tilting.alpha)))
    reused = 0
    if earlier is not None and earlier.recipe == recipe:
        reused = min(count, earlier.count)
        stored[:, :, :reused] = earlier.stored[:, :, :reused]
    samplers = [ArmSampler(recipe, cache(fit_arm, model, workers=workers)) for model in recipe.specs]
    size = chunk_size(recipe.seconds_a_draw() / len(samplers), executor)
    parts = [(arm, indices) for indices in chunks(reused, count, size) for arm in range(len(samplers))]
    tasks = (partial(samplers[arm].analyse, indices) for arm, indices in parts)
    with spread(tasks, workers, executor) as results:
        for (arm, indices), result in zip(parts, results, strict=True):
            stored[arm, :, indices.start : indices.stop] = result
            if progress and arm == len(samplers) - 1:
                progress(indices.stop - reused, count - reused)
    return Bootstrap(recipe, stored)
