"""An opinion, or a panel of them, as one answer. It sums up belief, and is no test.

An opinion is uniform over each arm's range of gaps, and a panel is an equal mixture of its opinions. At each
pair of gaps the difference is normal about its estimate, with the standard error that its interval implies.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, ndtri

from samon_core.analyses.borders import Pair, sides
from samon_core.analyses.tilting.judgement.gap_curve import GapCurve
from samon_core.analyses.tilting.judgement.surface import Surface
from samon_core.arrays import Floats
from samon_core.cache import Cache, one_for_each_opinion
from samon_core.resampling.contrast import Contrast
from samon_core.watch import step

_EXACT_POINTS = 16  # a side, at which the contrast is computed; between them it is nearly straight in the gap
_CURVE_POINTS = 64
_FINE_POINTS = 400  # a side, for the share, whose border is sharp
_SMOOTH_POINTS = 50  # a side, for the distribution


@dataclass(frozen=True)
class Belief:
    """Of the difference, active minus control."""

    mean: float
    lower: float  # this and the next are the central interval, at the analysis's level
    upper: float
    chance: float  # that the difference is beyond the margin, on the side `direction`
    share_holding: float  # of the belief, in which the conclusion at α = 0 holds
    direction: int


@dataclass(frozen=True, eq=False)
class Region:
    """One opinion's contrast at pairs of gaps that are equally likely."""

    estimates: Floats
    half_widths: Floats
    share_holding: float


@one_for_each_opinion
@step("the belief")
def region(
    surface: Surface, curves: tuple[GapCurve, ...], ranges: tuple[Pair, ...], margin: float, *, cache: Cache
) -> Region:
    """`curves` and `ranges` of α are the control's, and then the active arm's."""
    (control, control_places), (active, active_places) = map(_even_in_gap, curves, ranges)
    exact = surface.at(control, active, cache)

    def between(points: int) -> Contrast:
        rows, columns = _interpolation(control_places, points), _interpolation(active_places, points)
        fine = {name: rows @ getattr(exact, name) @ columns.T for name in ("estimate", "lower", "upper")}
        return replace(exact, **fine)

    holds = sides(between(_FINE_POINTS), margin) == surface.benchmark_side(margin, cache=cache)
    smooth = between(_SMOOTH_POINTS)
    return Region(smooth.estimate.ravel(), (smooth.upper - smooth.lower).ravel() / 2, float(holds.mean()))


def _even_in_gap(curve: GapCurve, ends: Pair) -> tuple[Floats, Floats]:
    """α whose gaps are about evenly spaced over the range, and each one's place in it from 0 to 1."""
    alpha = np.linspace(*ends, _CURVE_POINTS)
    gaps = curve(alpha)
    direction = 1 if gaps[-1] >= gaps[0] else -1
    # Where the curve turns back, a gap is taken at the first α that gives it.
    rising = np.maximum.accumulate(direction * gaps)
    if np.ptp(rising) <= 1e-9 * max(np.abs(rising).max(), 1e-300):
        return alpha[:1], np.zeros(1)
    levels, first = np.unique(rising, return_index=True)
    chosen = np.interp(np.linspace(levels[0], levels[-1], _EXACT_POINTS), levels, alpha[first])
    reached = np.maximum.accumulate(direction * curve(chosen))
    return chosen, (reached - reached[0]) / np.ptp(reached)


def _interpolation(places: Floats, points: int) -> Floats:
    """The matrix that takes values at `places` to the middles of so many equal steps from 0 to 1."""
    middles = (np.arange(points) + 0.5) / points
    return np.transpose([np.interp(middles, places, unit) for unit in np.eye(len(places))])


@one_for_each_opinion
def belief(regions: Sequence[Region], margin: float, level: float, direction: int) -> Belief:
    from scipy.optimize import brentq

    estimates = np.concatenate([each.estimates for each in regions])
    errors = np.concatenate([each.half_widths for each in regions]) / ndtri((1 + level) / 2)
    errors = np.maximum(errors, 1e-12 * max(float(np.abs(estimates).max()), 1e-100))

    def below(value: float) -> float:
        return float(ndtr((value - estimates) / errors).mean())

    def quantile(share: float) -> float:
        ends = (estimates - 10 * errors).min(), (estimates + 10 * errors).max()
        return float(brentq(lambda value: below(value) - share, *ends, xtol=1e-9 * errors.mean()))

    return Belief(
        float(estimates.mean()),
        quantile((1 - level) / 2),
        quantile((1 + level) / 2),
        below(margin) if direction < 0 else 1 - below(margin),
        float(np.mean([each.share_holding for each in regions])),
        direction,
    )
