"""Trials drawn from the fitted model or from its subjects, each analysed as if it were the data."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from samon_core.arrays import Floats
from samon_core.cluster import Executor, in_chunks
from samon_core.data.arm import Arm
from samon_core.models.fitted import ArmSpec, FittedArm
from samon_core.models.source import TrialSource
from samon_core.models.streams import Purpose, stream
from samon_core.models.tilting import Tilting
from samon_core.resampling.curves import pooled_curves
from samon_core.resampling.jackknife import jackknife_se
from samon_core.workers import Progress


@dataclass(frozen=True)
class Recipe:
    """Everything that the b-th draw depends on. Runs with equal recipes share their draws."""

    specs: tuple[ArmSpec, ...]
    tilting: Tilting
    seed: int
    resample_subjects: bool
    jackknife: bool
    imputations: int | None = None  # of each draw, if not as many as the data's
    drawing: Purpose = Purpose.BOOTSTRAP
    imputing: Purpose = Purpose.IMPUTATION_IN_DRAW

    def seconds_a_draw(self) -> float:
        """For all arms, on one core."""
        return sum(
            spec.seconds(len(self.tilting.alpha), jackknife=self.jackknife)
            * min(1, (self.imputations or spec.imputations) / spec.imputations)
            for spec in self.specs
        )


@dataclass(frozen=True, eq=False)
class Draws:
    """By draw and α. A draw that could not be analysed is a row of NaN."""

    estimate: Floats
    se_if: Floats | None
    se_jk: Floats | None

    @classmethod
    def of(cls, quantities: Floats, spec: ArmSpec) -> "Draws":
        se_if = quantities[1] if spec.model.is_one_step else None
        return cls(quantities[0], se_if, quantities[2] if len(quantities) == 3 else None)


@dataclass(frozen=True, eq=False)
class Bootstrap:
    recipe: Recipe
    stored: Floats = field(repr=False)  # by arm, quantity (as in `Draws`), draw and α

    @property
    def count(self) -> int:
        return self.stored.shape[2]

    def draws(self, arm: int) -> Draws:
        return Draws.of(self.stored[arm], self.recipe.specs[arm])


class ArmSampler:
    """Makes and analyses one arm's draws."""

    def __init__(self, recipe: Recipe, fitted: FittedArm) -> None:
        self._recipe, self._fitted = recipe, fitted
        self._source = TrialSource(fitted, recipe.imputations)

    def __reduce__(self) -> tuple[Any, ...]:
        """The model's tables are quicker to make again than to send to a cluster."""
        return ArmSampler, (self._recipe, self._fitted)

    def _stream(self, purpose: Purpose, index: int) -> np.random.Generator:
        return stream(self._recipe.seed, self._fitted.label, purpose, index)

    def draw(self, index: int) -> Arm:
        random = self._stream(self._recipe.drawing, index)
        if self._recipe.resample_subjects:
            return self._source.resample(random)
        return self._source.draw(index, random)

    def analyse(self, indices: range) -> Floats:
        """By quantity, draw and α."""
        recipe = self._recipe
        results = np.full((2 + recipe.jackknife, len(indices), len(recipe.tilting.alpha)), np.nan)
        for row, index in enumerate(indices):
            if fits := self._source.fit(self.draw(index), partial(self._stream, recipe.imputing, index)):
                curves = pooled_curves(fits, recipe.tilting)
                results[0, row] = curves.estimate
                if curves.se_if is not None:
                    results[1, row] = curves.se_if
                if recipe.jackknife:
                    results[2, row] = jackknife_se(fits, recipe.tilting, curves.between)
        return results


def run_bootstrap(
    recipe: Recipe,
    arms: Sequence[FittedArm],
    count: int,
    *,
    earlier: Bootstrap | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Bootstrap:
    """`count` draws of every arm. Those that `earlier` holds, if it has the same recipe, are not repeated."""
    stored = np.empty((len(arms), 2 + recipe.jackknife, count, len(recipe.tilting.alpha)))
    reused = 0
    if earlier is not None and earlier.recipe == recipe:
        reused = min(count, earlier.count)
        stored[:, :, :reused] = earlier.stored[:, :, :reused]
    jobs = [ArmSampler(recipe, fitted).analyse for fitted in arms]
    with in_chunks(jobs, range(reused, count), recipe.seconds_a_draw(), workers, executor) as results:
        for indices, by_arm in results:
            stored[:, :, indices.start : indices.stop] = by_arm
            if progress:
                progress(indices.stop - reused, count - reused)
    return Bootstrap(recipe, stored)
