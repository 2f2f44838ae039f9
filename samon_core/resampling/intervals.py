"""The eight confidence intervals, for an arm's mean or a difference of two."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from samon_core.arrays import Bools, Floats
from samon_core.errors import InputError
from samon_core.models.fitted import FittedArm
from samon_core.models.tilting import Tilting
from samon_core.resampling.bootstrap import Draws
from samon_core.resampling.interval_kinds import INTERVALS, Shape, needs_bootstrap, uses_jackknife

# A standard error below this share of the outcome's size is rounding noise.
_NOISE = 1e-12


@dataclass(frozen=True, eq=False)
class Quantity:
    """Estimates with all that an interval can be made from. Draws have one more axis, in front."""

    estimate: Floats
    se_if: Floats | None
    se_jk: Floats | None
    draws: Draws | None
    magnitude: float = 0.0  # the largest outcome, whatever its sign

    @property
    def se(self) -> Floats:
        """A standard error to judge sizes by: the influence function's if the model has one."""
        se = self.se_jk if self.se_if is None else self.se_if
        if se is None:
            raise ValueError("a model without an influence function needs its jackknife")
        return se

    def is_noise(self, se: Floats) -> Bools:
        return se <= _NOISE * self.magnitude


def magnitude_of(fitted: FittedArm, tilting: Tilting) -> float:
    return 1.0 if tilting.estimand.is_share else float(np.abs(fitted.scale.values).max())


def _quantile(ordered: Floats, share: float) -> Floats:
    """Linear interpolation down the first axis of a sorted array, in which NaN comes last and is left out."""
    last = np.maximum(np.count_nonzero(~np.isnan(ordered), axis=0) - 1, 0)[None]
    place = share * last
    below = np.floor(place).astype(int)
    low, high = (np.take_along_axis(ordered, at, axis=0) for at in (below, np.minimum(below + 1, last)))
    return (low + (place - below) * (high - low))[0]


def _draws_se(draws: Draws, name: str) -> Floats | None:
    return draws.se_jk if uses_jackknife(name) else draws.se_if


def _reach(quantity: Quantity, name: str, level: float) -> tuple[Floats, Floats]:
    """How far the interval goes below the estimate, and how far above."""
    tail, draws = (1 - level) / 2, quantity.draws
    se = quantity.se_jk if uses_jackknife(name) else quantity.se_if
    if not needs_bootstrap(name):
        if se is None:
            raise _not_held(name)
        return ndtri(1 - tail) * se, ndtri(1 - tail) * se
    draws_se = _draws_se(draws, name) if draws else None
    if draws is None:
        raise _not_held(name)
    if np.isfinite(draws.estimate).sum(axis=0).min() < 2:
        raise _too_few_draws(name)
    errors = draws.estimate - quantity.estimate
    if INTERVALS[name].shape is Shape.NORMAL:
        half = ndtri(1 - tail) * np.nanstd(errors, axis=0, ddof=1)
        return half, half
    if INTERVALS[name].shape is Shape.PERCENTILE:
        errors.sort(axis=0)
        return -_quantile(errors, tail), _quantile(errors, 1 - tail)
    if se is None or draws_se is None:
        raise _not_held(name)
    t = errors / np.where(quantity.is_noise(draws_se), np.nan, draws_se)
    if INTERVALS[name].shape is Shape.SYMMETRIC:
        below = above = _quantile(np.sort(np.abs(t), axis=0), level)
    else:
        t.sort(axis=0)
        below, above = _quantile(t, 1 - tail), -_quantile(t, tail)
    certain = quantity.is_noise(se)
    if np.isnan(below[~certain]).any():
        raise _too_few_draws(name)
    return np.where(certain, 0.0, below * se), np.where(certain, 0.0, above * se)


def _not_held(name: str) -> InputError:
    return InputError(
        f"The {name} interval needs a bootstrap or a jackknife that this analysis does not hold. "
        f"Analyse again with interval {name}."
    )


def _too_few_draws(name: str) -> InputError:
    return InputError(
        f"Too few bootstrap draws could be analysed for the {name} interval: they had under two completers, "
        "or no spread. Run more draws, or use a Wald interval."
    )


def interval(quantity: Quantity, name: str, level: float) -> tuple[Floats, Floats]:
    below, above = _reach(quantity, name, level)
    return quantity.estimate - below, quantity.estimate + above


def unusable_draws(quantity: Quantity, name: str) -> int:
    """Draws that are left out of this interval at one α or more."""
    if quantity.draws is None:
        return 0
    unusable = np.isnan(quantity.draws.estimate)
    se = _draws_se(quantity.draws, name)
    if INTERVALS[name].is_studentised and se is not None:
        unusable |= quantity.is_noise(se)
    return int(unusable.any(axis=1).sum())
