"""Two-sided p-values: the smallest γ at which an interval of level 1 − γ excludes a value."""

import numpy as np
from scipy.special import ndtr

from samon_core.arrays import Floats
from samon_core.resampling.interval_kinds import INTERVALS, Error, Shape
from samon_core.resampling.intervals import Quantity


def _share_below(values: Floats, at: Floats) -> tuple[Floats, Floats]:
    """The lowest and highest share whose quantile, down the first axis and without NaN, is `at`."""
    last = np.maximum(np.count_nonzero(~np.isnan(values), axis=0) - 1, 1)
    below, up_to = (values < at).sum(axis=0), (values <= at).sum(axis=0)
    lower = np.where(values < at, values, -np.inf).max(axis=0)
    upper = np.where(values > at, values, np.inf).min(axis=0)
    is_between = np.isfinite(lower) & np.isfinite(upper)
    part = np.where(is_between, at - lower, 0) / np.where(is_between, upper - lower, 1)
    places = np.where(up_to > below, [below, up_to - 1], below - 1 + part) / last
    return places[0].clip(0, 1), places[1].clip(0, 1)


def _two_tailed(values: Floats, at: Floats) -> Floats:
    least, most = _share_below(values, at)
    return np.minimum(2 * np.minimum(most, 1 - least), 1)


def p_values(quantity: Quantity, name: str, against: float) -> Floats:
    """For an interval that the quantity holds. Beyond every draw of a bootstrap it is 0."""
    kind, draws, distance = INTERVALS[name], quantity.draws, quantity.estimate - against
    errors = np.zeros(0) if draws is None else draws.estimate - quantity.estimate
    if kind.shape is Shape.PERCENTILE:
        return _two_tailed(errors, -distance)
    if kind.error is Error.BOOTSTRAP:
        se = np.nanstd(errors, axis=0, ddof=1)
    else:
        se = np.asarray(quantity.se_jk if kind.error is Error.JACKKNIFE else quantity.se_if)
    certain = quantity.is_noise(se)
    z = distance / np.where(certain, 1, se)
    if draws is None or kind.shape is Shape.NORMAL:
        found = 2 * ndtr(-np.abs(z))
    else:
        own_se = np.asarray(draws.se_jk if kind.error is Error.JACKKNIFE else draws.se_if)
        t = errors / np.where(quantity.is_noise(own_se), np.nan, own_se)
        found = (
            1 - _share_below(np.abs(t), np.abs(z))[0] if kind.shape is Shape.SYMMETRIC else _two_tailed(t, z)
        )
    return np.where(certain, distance == 0, found)
