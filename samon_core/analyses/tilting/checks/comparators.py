"""The parametric comparators of every arm: their fit, their μ(α) and its bootstrap."""

from dataclasses import dataclass, field, replace

import numpy as np

from samon_core.analyses.tilting.planning.arms import observed_range
from samon_core.arrays import Floats
from samon_core.cache import Cache
from samon_core.data.trial import Trial
from samon_core.models.bias import BiasFunction
from samon_core.models.fitted import FittedArm
from samon_core.models.goodness import VisitFit
from samon_core.models.parametric.grid import Grid
from samon_core.models.parametric.model import Parametric
from samon_core.models.parametric.regressions import FAMILIES
from samon_core.models.protocol import NoFit
from samon_core.models.streams import Purpose
from samon_core.models.tilting import Tilting
from samon_core.resampling.bootstrap import Draws, Recipe, run_bootstrap
from samon_core.resampling.curves import estimate_arm
from samon_core.resampling.intervals import Quantity, interval
from samon_core.watch import checkpoint, step
from samon_core.workers import Progress

DRAWS = 500
_IMPUTATIONS_A_DRAW = 2  # fewer than the data's, which widens the interval a little


@dataclass(frozen=True, eq=False)
class Comparator:
    """One family on one arm. If it could not be fitted, `problem` says why and it has no results."""

    family: str
    arm: str
    problem: str | None = None
    fitted: FittedArm | None = field(default=None, repr=False)
    goodness: tuple[VisitFit, ...] = field(default=(), repr=False)
    estimate: Floats | None = field(default=None, repr=False)  # by α
    draws: Floats | None = field(default=None, repr=False)  # by draw and α, without those that failed

    @property
    def misfit(self) -> int | None:
        """The follow-up, from 0, with the worst scores, if they are further off than chance could put them.

        The bound is Dvoretzky, Kiefer and Wolfowitz's at 5 % over all visits; fitting only makes it safer.
        """
        excess = [
            fit.distance * np.sqrt(2 * fit.at_risk * (1 - fit.observed_leaving)) for fit in self.goodness
        ]
        if excess and max(excess) ** 2 > np.log(2 * len(excess) / 0.05):
            return int(np.argmax(excess))
        return None

    def interval(self, level: float, attempted: int) -> tuple[Floats, Floats] | None:
        """Percentiles; None without a bootstrap, or if over a tenth of its draws could not be fitted."""
        if self.estimate is None or self.draws is None or len(self.draws) < max(0.9 * attempted, 2):
            return None
        return interval(
            Quantity(self.estimate, None, None, Draws(self.draws, None, None)), "percentile", level
        )


@dataclass(frozen=True, eq=False)
class Comparison:
    """Both families on every arm. It has estimates if it has a `tilting`."""

    comparators: tuple[Comparator, ...]  # by family, then by arm
    limits: tuple[float, float]
    grid: Grid
    tilting: Tilting | None = None
    draws: int = 0  # attempted
    seed: int = 0

    @property
    def fitted(self) -> list[FittedArm]:
        return [each.fitted for each in self.comparators if each.fitted]

    def recipe(self, tilting: Tilting, seed: int) -> Recipe:
        """Patients are resampled, so that the intervals do not rest on the models being right."""
        return Recipe(
            tuple(arm.spec for arm in self.fitted),
            tilting,
            seed,
            resample_subjects=True,
            jackknife=False,
            imputations=_IMPUTATIONS_A_DRAW,
            drawing=Purpose.COMPARATOR_BOOTSTRAP,
            imputing=Purpose.IMPUTATION_IN_COMPARATOR_BOOTSTRAP,
        )


def scale_limits(trial: Trial, bias: BiasFunction | None) -> tuple[float, float]:
    """The outcome's limits if it has them, or else the bias function's."""
    return trial.outcome.limits or ((bias.lower, bias.upper) if bias else observed_range(trial))


def fit_comparators(arms: tuple[FittedArm, ...], limits: tuple[float, float]) -> Comparison:
    """The fits alone. Limits that leave a score out, as rounding can, are widened to hold it."""
    outcomes = [arm.spec.arm.values[:, : arm.spec.target + 1] for arm in arms]
    lower = min(float(limits[0]), *(float(np.nanmin(each[:, 1:])) for each in outcomes))
    upper = max(float(limits[1]), *(float(np.nanmax(each[:, 1:])) for each in outcomes))
    grid = Grid.covering(outcomes, lower, upper)

    def one(family: str, arm: FittedArm) -> Comparator:
        checkpoint()
        try:
            fitted = arm.with_model(Parametric(family, grid))
        except NoFit as problem:
            return Comparator(family, arm.label, str(problem))
        return Comparator(family, arm.label, None, fitted, fitted.goodness())

    return Comparison(tuple(one(family, arm) for family in FAMILIES for arm in arms), (lower, upper), grid)


@step("the parametric models")
def compare_models(
    arms: tuple[FittedArm, ...],
    limits: tuple[float, float],
    tilting: Tilting,
    draws: int = 0,
    seed: int = 0,
    *,
    cache: Cache | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Both comparators' fit and μ(α) in every arm, with `draws` bootstrap draws."""
    fits = (cache or Cache())(fit_comparators, arms, limits)
    Parametric(FAMILIES[0], fits.grid).check(tilting)
    by_arm = {}
    if draws and fits.fitted:
        run = run_bootstrap(
            fits.recipe(tilting, seed), fits.fitted, draws, workers=workers, progress=progress
        )
        by_arm = {
            arm: own[~np.isnan(own[:, 0])] for arm, own in zip(fits.fitted, run.stored[:, 0], strict=True)
        }
    comparators = tuple(
        replace(each, estimate=estimate_arm(each.fitted, tilting).estimate, draws=by_arm.get(each.fitted))
        if each.fitted
        else each
        for each in fits.comparators
    )
    return replace(fits, comparators=comparators, tilting=tilting, draws=draws, seed=seed)
