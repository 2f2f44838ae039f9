"""The parametric comparators of every arm: their fit, their μ(α) and its bootstrap."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from samon_core.analyses.tilting.planning.plan import observed_range
from samon_core.arrays import Floats
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.models.bias import BiasFunction
from samon_core.models.fitted import FittedArm
from samon_core.models.goodness import VisitFit, averaged
from samon_core.models.parametric.grid import Grid
from samon_core.models.parametric.likelihoods import NoFit
from samon_core.models.parametric.regressions import FAMILIES, ParametricModel, fit_leaving, fit_outcome
from samon_core.models.source import TrialSource
from samon_core.models.streams import Purpose, stream
from samon_core.models.tilting import LARGEST_TILT, Tilting
from samon_core.text import plain_number
from samon_core.workers import Progress, checkpoint, chunks, run_all

DRAWS = 500
_IMPUTATIONS_A_DRAW = 2  # fewer than the data's, which widens the interval a little
_DRAWS_A_CHUNK = 5
_SECONDS_A_FIT, _SECONDS_A_ROW, _SECONDS_A_PRODUCT = 1.5e-3, 2e-6, 3e-10


@dataclass(frozen=True, eq=False)
class Comparator:
    """One family on one arm. If it could not be fitted, `problem` says why and it has no results."""

    family: str
    arm: str
    problem: str | None = None
    models: tuple[ParametricModel, ...] = field(default=(), repr=False)  # one for each imputation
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
        if self.draws is None or len(self.draws) < max(0.9 * attempted, 2):
            return None
        lower, upper = np.quantile(self.draws, [(1 - level) / 2, (1 + level) / 2], axis=0)
        return lower, upper


@dataclass(frozen=True, eq=False)
class Comparison:
    comparators: tuple[Comparator, ...]  # by family, then by arm
    limits: tuple[float, float]
    grid: Grid
    tilting: Tilting | None = None
    draws: int = 0  # attempted
    seed: int = 0


def scale_limits(trial: Trial, bias: BiasFunction | None) -> tuple[float, float]:
    """The outcome's if it has them, or else the bias function's."""
    return trial.outcome.limits or ((bias.lower, bias.upper) if bias else observed_range(trial))


def fit_comparators(arms: tuple[FittedArm, ...], limits: tuple[float, float]) -> Comparison:
    """Limits that leave a score out, as rounding can, are widened to hold it."""
    outcomes = [arm.spec.arm.values[:, : arm.spec.target + 1] for arm in arms]
    lower = min(float(limits[0]), *(float(np.nanmin(each[:, 1:])) for each in outcomes))
    upper = max(float(limits[1]), *(float(np.nanmax(each[:, 1:])) for each in outcomes))
    grid = Grid.covering(outcomes, lower, upper)

    def one(family: str, arm: FittedArm) -> Comparator:
        try:
            models = tuple(ParametricModel.fit(fit.data, grid, family) for fit in arm.fits)
        except NoFit as problem:
            return Comparator(family, arm.spec.arm.label, str(problem))
        goodness = tuple(map(averaged, zip(*(model.goodness() for model in models), strict=True)))
        return Comparator(family, arm.spec.arm.label, None, models, goodness)

    return Comparison(tuple(one(family, arm) for family in FAMILIES for arm in arms), (lower, upper), grid)


class _Recursion:
    """A target laid out on the grid, once for the data and all its draws."""

    def __init__(self, tilting: Tilting, grid: Grid) -> None:
        r = tilting.bias(grid.values)
        # The plan bounds α by the rise over the scores seen, and the grid can reach further.
        if max(map(abs, tilting.alpha)) * np.ptp(r) > LARGEST_TILT:
            raise InputError(
                "The parametric models cover the whole scale, over which these α make the odds of leaving "
                f"too extreme to compute. Keep α within ±{plain_number(int(LARGEST_TILT / np.ptp(r)))}."
            )
        exponent = np.outer(r, tilting.alpha)
        self._tilt = np.exp(exponent - exponent.max(axis=0))
        self._estimand, self._terminal = tilting.estimand, grid.terminal(tilting.estimand)
        if np.ptp(self._terminal) == 0:
            raise InputError(
                "The parametric models do not apply to this threshold: on a continuous scale they give no "
                "chance to a score exactly on a limit."
            )

    def __call__(self, models: Sequence[ParametricModel]) -> Floats:
        """Pooled over the imputations."""
        means = np.mean([model.means(self._tilt, self._terminal) for model in models], axis=0)
        return means - self._estimand.offset(models[0].data.baseline).mean()


class _Resampler:
    """Resamples patients, so that the interval does not rest on the model being right."""

    def __init__(self, arm: FittedArm, grid: Grid, recursion: _Recursion, seed: int) -> None:
        spec = arm.spec
        filling_rule = spec.filling_rule and replace(spec.filling_rule, imputations=_IMPUTATIONS_A_DRAW)
        no_search = replace(spec.rule, manual=(1.0, 1.0))  # these models have no use for bandwidths
        self._source = TrialSource(
            replace(arm, spec=replace(spec, rule=no_search, filling_rule=filling_rule))
        )
        self._grid, self._recursion, self._random = grid, recursion, partial(stream, seed, spec.arm.label)

    def draws(self, families: Sequence[str], indices: range) -> list[tuple[str, Floats]]:
        """A family and its curve, for each fit that succeeds."""
        curves, grid = [], self._grid
        for index in indices:
            checkpoint()
            codes = self._source.resample(self._random(Purpose.COMPARATOR_BOOTSTRAP, index))
            imputing = partial(self._random, Purpose.IMPUTATION_IN_COMPARATOR_BOOTSTRAP, index)
            try:
                copies = [
                    (fit.data, fit_leaving(fit.data, grid)) for fit in self._source.fit(codes, imputing)
                ]
            except NoFit:
                continue
            for family in families if copies else ():
                try:
                    models = [
                        ParametricModel(family, grid, data, leaving, fit_outcome(data, grid, family))
                        for data, leaving in copies
                    ]
                except NoFit:
                    continue
                curves.append((family, self._recursion(models)))
        return curves


def seconds_a_draw(comparison: Comparison, alphas: int) -> float:
    """For all arms and both families, on one core."""
    seconds = 0.0
    for each in comparison.comparators:
        for model in each.models[:_IMPUTATIONS_A_DRAW]:
            products = len(each.goodness) * comparison.grid.cells**2 * (alphas + 25)
            rows = len(model.data.cells.value)
            seconds += _SECONDS_A_FIT + _SECONDS_A_ROW * rows + _SECONDS_A_PRODUCT * products
    return seconds


def compare_models(
    arms: tuple[FittedArm, ...],
    limits: tuple[float, float],
    tilting: Tilting,
    draws: int = 0,
    seed: int = 0,
    *,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Both comparators' fit and μ(α) in every arm, with `draws` bootstrap draws."""
    fitted = fit_comparators(arms, limits)
    recursion = _Recursion(tilting, fitted.grid)
    curves: dict[tuple[str, str], list[Floats]] = {
        (each.arm, each.family): [] for each in fitted.comparators if each.models
    }
    labels, tasks = [], []
    for arm in arms if draws else ():
        label, resampler = arm.spec.arm.label, _Resampler(arm, fitted.grid, recursion, seed)
        families = [family for family in FAMILIES if (label, family) in curves]
        for indices in chunks(0, draws if families else 0, _DRAWS_A_CHUNK):
            labels.append(label)
            tasks.append(partial(resampler.draws, families, indices))
    for label, results in zip(labels, run_all(tasks, workers, progress), strict=True):
        for family, curve in results:
            curves[label, family].append(curve)

    def finished(each: Comparator) -> Comparator:
        if not each.models:
            return each
        own = np.reshape(curves[each.arm, each.family], (-1, len(tilting.alpha))) if draws else None
        return replace(each, estimate=recursion(each.models), draws=own)

    comparators = tuple(map(finished, fitted.comparators))
    return replace(fitted, comparators=comparators, tilting=tilting, draws=draws, seed=seed)
