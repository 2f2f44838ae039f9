"""Whether the visit before last still predicts the next outcome, or leaving, once the last is known."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from samon_core.arrays import Bools, Floats
from samon_core.data.arm import gaps_in

_KNOTS = np.array([-0.7, 0.0, 0.7])  # in standard deviations: about the quartiles


def _centred(values: Floats, used: Bools) -> Floats:
    mean = (values * used).sum(axis=-1, keepdims=True) / np.maximum(used.sum(axis=-1, keepdims=True), 1)
    return (values - mean) * used


def _unexplained(responses: Floats, last: Floats, used: Bools) -> Floats:
    """Residuals from a broken line in `last`. Subjects run along the last axis; the unused get 0.

    The kernel model's own residuals will not do: smoothing leaves some of the last outcome in them, which
    the outcome before last would then seem to predict.
    """
    z = _centred(last, used)
    spread = np.sqrt((z**2).sum(axis=-1, keepdims=True) / np.maximum(used.sum(axis=-1, keepdims=True), 1))
    z = (z / np.maximum(spread, 1e-9))[..., None, :]
    basis = np.concatenate([np.ones_like(z), z, np.maximum(z - _KNOTS[:, None], 0)], axis=-2)
    basis *= used[..., None, :]
    centred, across = _centred(responses, used[..., None, :]), basis.swapaxes(-1, -2)
    # An outcome with few levels makes the columns collinear.
    strengths, directions = np.linalg.eigh(basis @ across)
    inverse = 1 / np.where(strengths > 1e-10 * strengths[..., -1:], strengths, np.inf)
    weights = (centred @ across @ directions * inverse[..., None, :]) @ directions.swapaxes(-1, -2)
    residuals = centred - weights @ basis
    is_rounding = (residuals**2).sum(axis=-1) <= 1e-10 * (centred**2).sum(axis=-1) + 1e-24
    return residuals * ~is_rounding[..., None]


def _residuals(outcomes: Floats, earlier: Floats, target: int) -> tuple[Floats, Floats, Bools]:
    """R, S and who has them: for the next outcome and for leaving, by visit and subject."""
    seen, y = ~np.isnan(outcomes.T), np.nan_to_num(outcomes.T)
    left = len(seen) - 1 - seen[::-1].argmax(axis=0) == np.arange(1, target)[:, None]
    both = ~np.isnan(earlier.T[: target - 1]) & seen[1:target]
    used = np.stack([both & seen[2 : target + 1], both])
    responses = np.empty((2, target - 1, 2, len(outcomes)))
    responses[0, :, 0], responses[1, :, 0] = y[2 : target + 1], left
    responses[:, :, 1] = np.nan_to_num(earlier.T[: target - 1])
    residuals = _unexplained(responses, y[1:target], used)
    # A visit at which either is fully explained, as when nobody leaves, says nothing.
    residuals *= np.all(np.any(residuals, axis=-1, keepdims=True), axis=-2, keepdims=True)
    return residuals[:, :, 0], residuals[:, :, 1], used


def memory_sums(outcomes: Floats, target: int) -> Floats:
    """Σ RS, Σ R²S², Σ R² and Σ S² over subjects and visits: a row for the next outcome, and one for leaving.

    R is what the last outcome leaves unexplained of either, and S of the outcome before last. `outcomes` is
    by subject and visit, within 0 to 1, and NaN where unseen: filled-in values would show the imputation's
    memory, not the patients'.
    """
    if target < 2:
        return np.zeros((2, 4))
    r, s, _ = _residuals(outcomes, outcomes, target)
    return np.stack([r * s, (r * s) ** 2, r**2, s**2], axis=1).sum(axis=(2, 3))


def partial_correlation(sums: Floats) -> tuple[Floats, Floats]:
    """With its standard error, from sums along the last axis. Both are 0 where nothing varies."""
    products, squared_products, r_squares, s_squares = np.moveaxis(sums, -1, 0)
    size = np.where(squared_products > 0, np.sqrt(r_squares * s_squares), np.inf)
    return products / size, np.sqrt(squared_products) / size


def _score(outcomes: Floats, target: int) -> Floats:
    """Σ RS and its variance, where S is of the mean of all earlier outcomes: each for the two questions."""
    seen = ~np.isnan(outcomes)
    r, s, used = _residuals(outcomes, np.nancumsum(outcomes, axis=1) / seen.cumsum(axis=1), target)
    products = r * s
    # Only a stayer can miss a visit, so whatever predicts missing one would seem to predict leaving.
    products[1, gaps_in(seen)[:, 1:target].any(axis=0)] = 0
    # Residuals are smaller than errors, by the terms that were fitted.
    subjects, terms = used.sum(axis=-1), min(2 + len(_KNOTS), len(np.unique(outcomes[:, 1:][seen[:, 1:]])))
    variances = (products**2).sum(axis=-1) * subjects / np.maximum(subjects - terms, 1)
    return np.array([products.sum(axis=(1, 2)), variances.sum(axis=1)])


def memory_p_value(arms: Sequence[Floats], target: int) -> float:
    """A test of the Markov assumption that needs no draws, from each arm's outcomes by subject and visit.

    It asks whether the mean of the earlier outcomes predicts the next one, or leaving, in all arms together.
    """
    if target < 2:
        return 1.0
    lowest, highest = min(map(np.nanmin, arms)), max(map(np.nanmax, arms))
    sums, variances = np.sum([_score((y - lowest) / (highest - lowest or 1.0), target) for y in arms], axis=0)
    if not (z := np.abs(sums[variances > 0]) / np.sqrt(variances[variances > 0])).size:
        return 1.0
    return float(1 - (1 - 2 * ndtr(-z.max())) ** len(z))
