"""Trials drawn from the fitted model or from its subjects, each analysed as if it were the data."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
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
from samon_core.resampling.jackknife import jackknife_se, subjects_at_once
from samon_core.watch import advance, expect, step
from samon_core.workers import Progress, wall_seconds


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

    def at(self, alpha: tuple[float, ...]) -> "Recipe":
        """The same draws, analysed at other α."""
        return replace(self, tilting=replace(self.tilting, alpha=alpha))

    def lacks(self, other: "Recipe") -> tuple[float, ...] | None:
        """The other's α that this one has not; None if the other has other draws."""
        if other.at(self.tilting.alpha) != self:
            return None
        return tuple(alpha for alpha in other.tilting.alpha if alpha not in self.tilting.alpha)

    def seconds_a_draw(self) -> float:
        """For all arms, on one core."""
        return sum(map(self._seconds_for, self.specs))

    def _seconds_for(self, spec: ArmSpec) -> float:
        first = spec.seconds(len(self.tilting.alpha), jackknife=self.jackknife) / spec.imputations
        further = min(self.imputations or spec.imputations, spec.imputations) - 1
        return first * (1 + further * (1 if self.jackknife else spec.model.cost_of_a_further_filling))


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

    def lacks(self, recipe: Recipe) -> tuple[float, ...] | None:
        """The α of that recipe which these draws were not analysed at; None if it has other draws."""
        return self.recipe.lacks(recipe)

    def at(self, alpha: tuple[float, ...]) -> "Bootstrap":
        """At some of its α."""
        known = self.recipe.tilting.alpha
        if alpha == known:
            return self
        places = [known.index(each) for each in alpha]
        return Bootstrap(self.recipe.at(alpha), self.stored.take(places, axis=3))

    def draws(self, arm: int) -> Draws:
        return Draws.of(self.stored[arm], self.recipe.specs[arm])


class ArmSampler:
    """Makes and analyses one arm's draws."""

    def __init__(self, recipe: Recipe, fitted: FittedArm) -> None:
        self._recipe, self._fitted = recipe, fitted
        self._source = TrialSource(fitted, recipe.imputations)
        self._at_once = subjects_at_once(fitted.spec, recipe.tilting)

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
                    results[2, row] = jackknife_se(fits, recipe.tilting, curves.between, self._at_once)
        return results


@step("the bootstrap", "draws")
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
    """`count` draws of every arm. What `earlier` holds of the same draws, at any α, is not repeated."""
    alpha = recipe.tilting.alpha
    stored = np.empty((len(arms), 2 + recipe.jackknife, count, len(alpha)))
    reused, lacking = 0, tuple[float, ...]()
    if earlier is not None and (found := earlier.lacks(recipe)) is not None:
        reused, lacking, known = min(count, earlier.count), found, earlier.recipe.tilting.alpha
        kept = [place for place, each in enumerate(alpha) if each in known]
        stored[:, :, :reused, kept] = earlier.stored[:, :, :reused, [known.index(alpha[p]) for p in kept]]
    added = [place for place, each in enumerate(alpha) if each in lacking]
    parts = [(range(reused if lacking else 0), added), (range(reused, count), list(range(len(alpha))))]
    done, total = 0, sum(len(draws) for draws, _ in parts)
    advance(done, total)
    for draws, places in parts:
        if not draws:
            continue
        part = recipe.at(tuple(alpha[place] for place in places))
        jobs = [ArmSampler(part, fitted).analyse for fitted in arms]
        seconds = part.seconds_a_draw()
        if executor is None:
            expect(wall_seconds(len(draws) * seconds, workers))
        with in_chunks(jobs, draws, seconds, workers, executor) as results:
            for indices, by_arm in results:
                stored[:, :, indices.start : indices.stop, places] = by_arm
                advance(done + indices.stop - draws.start, total)
                if progress:
                    progress(done + indices.stop - draws.start, total)
        done += len(draws)
    return Bootstrap(recipe, stored)
