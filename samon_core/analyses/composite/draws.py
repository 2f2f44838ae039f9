"""The bootstrap: subjects are resampled within each arm, and everything is fitted again."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from samon_core.analyses.composite.completers import NotFitted
from samon_core.analyses.composite.fitting import Fitted, Spec
from samon_core.analyses.composite.missing import TooFar
from samon_core.analyses.composite.ranking import QUANTILES, Law, theta
from samon_core.analyses.composite.subjects import Subjects
from samon_core.arrays import Floats
from samon_core.models.streams import Purpose, stream
from samon_core.watch import advance, expect, step
from samon_core.workers import Progress, checkpoint, chunks, results_in_order, wall_seconds

_DRAWS_AT_ONCE = 10


@dataclass(frozen=True)
class Recipe:
    """All that the draws depend on."""

    spec: Spec
    delta: tuple[float, ...]
    seed: int
    count: int


@dataclass(frozen=True, eq=False)
class Draws:
    """Arrays but the first are by draw and arm. They are NaN where that arm's draw could not be fitted."""

    theta_se: Floats = field(repr=False)  # by active arm and the two δ; NaN with under two draws
    survivors_means: Floats = field(repr=False)  # by δ; NaN too if nobody survived
    quantiles: Floats = field(repr=False)  # by δ and quantile
    is_score: Floats = field(repr=False)  # by quantile: 1, or 0 for a day of death

    def failed(self, arm: int) -> int:
        return int(np.isnan(self.is_score[:, arm, 0]).sum())


def _drawn_law(recipe: Recipe, subjects: Subjects, index: int) -> Law | None:
    rows = stream(recipe.seed, subjects.label, Purpose.BOOTSTRAP, index).integers(subjects.n, size=subjects.n)
    delta = np.array(recipe.delta)
    try:
        return Fitted.of(subjects.take(rows), recipe.spec, float(np.abs(delta).max())).law(delta)
    except (NotFitted, TooFar):
        return None


def _some_draws(recipe: Recipe, arms: list[Subjects], indices: range) -> tuple[Floats, ...]:
    """θ by draw and active arm, and then as the last three fields of `Draws`."""
    deltas, shape = len(recipe.delta), (len(indices), len(arms))
    thetas = np.full((len(indices), len(arms) - 1, deltas, deltas), np.nan)
    means, is_score = np.full((*shape, deltas), np.nan), np.full((*shape, len(QUANTILES)), np.nan)
    quantiles = np.full((*shape, deltas, len(QUANTILES)), np.nan)
    for row, index in enumerate(indices):
        checkpoint()
        laws = [_drawn_law(recipe, subjects, index) for subjects in arms]
        for arm, law in enumerate(laws):
            if law:
                means[row, arm], (is_score[row, arm], quantiles[row, arm]) = (
                    law.survivors_mean(),
                    law.quantiles(),
                )
            if arm and law and laws[0]:
                thetas[row, arm - 1] = theta(laws[0], law)
    return thetas, means, quantiles, is_score


@step("the bootstrap", "draws")
def run_draws(recipe: Recipe, *, workers: int | None = None, progress: Progress | None = None) -> Draws:
    """Only sums of θ are kept, so memory does not grow with the pairs of δ times the draws."""
    arms, kept, sums = recipe.spec.subjects(), [], np.zeros(1)
    parts = chunks(0, recipe.count, _DRAWS_AT_ONCE)
    done = 0
    expect(wall_seconds(recipe.count * recipe.spec.seconds_a_draw(), workers))

    def report() -> None:
        advance(done, recipe.count)
        if progress:
            progress(done, recipe.count)

    with results_in_order(
        (partial(_some_draws, recipe, arms, part) for part in parts), workers, report
    ) as found:
        for thetas, *others in found:
            sums = sums + np.nansum([~np.isnan(thetas), thetas, thetas**2], axis=1)
            kept.append(others)
            done += len(thetas)
            report()
    count, total, squares = np.where(sums[0] > 1, sums, np.nan)
    se = np.sqrt(np.maximum(squares - total**2 / count, 0) / (count - 1))
    return Draws(se, *map(np.concatenate, zip(*kept, strict=True)))
