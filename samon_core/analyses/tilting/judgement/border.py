"""What holds beyond a tipping point, and how far a bootstrap's chance could move it."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, ndtri

from samon_core.analyses.borders import TippingPoint, clearance, sides
from samon_core.analyses.tilting.judgement.surface import Surface
from samon_core.arrays import Bools, Floats
from samon_core.resampling.contrast import Contrast, contrast_limits
from samon_core.resampling.interval_kinds import INTERVALS, Shape, needs_bootstrap

_POINTS_ON_A_RAY = 200
_MONTE_CARLO_ERRORS = 2
_NO_DIRECTION = 0.1  # an arm's α this small beside the point's distance says nothing of which way is further


@dataclass(frozen=True)
class Border:
    """What surrounds a tipping point. Sides are as in `sides`."""

    sides_beyond: frozenset[int]  # at the point, and at the grid's pairs of α that go further in both arms
    # Where other draws could put the border, on the line from α = 0 through the point, as multiples of the
    # point's α. None without a bootstrap, and ∞ if it might not be there at all.
    nearest: float | None = None
    furthest: float | None = None


def _sides_beyond(surface: Surface, point: TippingPoint, margin: float) -> frozenset[int]:
    alpha, found = surface.in_order(sides(surface.contrast, margin).astype(float))
    distance = np.hypot(point.control_alpha, point.active_alpha)

    def further(end: float) -> Bools:
        if abs(end) <= _NO_DIRECTION * distance:
            return np.abs(alpha - end) == np.abs(alpha - end).min()
        return np.sign(end) * (alpha - end) >= 0

    beyond = found[np.ix_(further(point.control_alpha), further(point.active_alpha))]
    return frozenset({point.side_beyond, *beyond.astype(int).ravel().tolist()})


def _along(alpha: Floats, values: Floats, control: Floats, active: Floats) -> Floats:
    """A matrix by pair of α, read at these pairs."""
    by_active = np.array([np.interp(active, alpha, row) for row in values])
    return np.array([np.interp(at, alpha, column) for at, column in zip(control, by_active.T, strict=True)])


def _levels_by_chance(name: str, level: float, draws: int) -> tuple[float, float]:
    """The levels whose limits lie two Monte Carlo errors inside and outside this one's."""
    shape, tails = INTERVALS[name].shape, 1 - level
    if shape is Shape.NORMAL:
        z = ndtri(1 - tails / 2) * (1 + np.array([-1, 1]) * _MONTE_CARLO_ERRORS / np.sqrt(2 * draws))
        low, high = 2 * ndtr(z) - 1
    else:
        count = 1 if shape is Shape.SYMMETRIC else 2  # of the tails that are estimated apart
        error = count * np.sqrt(tails / count * (1 - tails / count) / draws)
        low, high = level - _MONTE_CARLO_ERRORS * error, level + _MONTE_CARLO_ERRORS * error
    return max(float(low), 0.0), min(float(high), 1.0)


def border(
    surface: Surface, point: TippingPoint, side: int, margin: float, interval: str, level: float
) -> Border:
    """`side` is that of the conclusion at α = 0."""
    beyond, draws = _sides_beyond(surface, point, margin), surface.quantities[0].draws
    alpha, ray = np.unique(surface.tilting.alpha), np.array([point.control_alpha, point.active_alpha])
    if draws is None or not needs_bootstrap(interval):
        return Border(beyond)
    edge = min((alpha[-1 if end > 0 else 0] / end for end in ray if end), default=1.0)
    places = np.union1d(
        np.linspace(0, edge, _POINTS_ON_A_RAY), np.linspace(0, min(edge, 3), _POINTS_ON_A_RAY)
    )

    def on_the_line(contrast: Contrast) -> Floats:
        return _along(*surface.in_order(clearance(contrast, margin, side)), *np.outer(ray, places))

    # The grid's straight lines cut corners; they are moved to agree with the point, which is exact.
    error, crossings = np.interp(1, places, on_the_line(surface.contrast)), []
    for other in _levels_by_chance(interval, level, len(draws.estimate)):
        lower, upper = contrast_limits(*surface.quantities[::-1], interval, other)
        changes = on_the_line(replace(surface.contrast, lower=lower, upper=upper)) < error
        crossings.append(float(places[changes.argmax()]) if changes.any() else np.inf)
    return Border(beyond, min(1.0, *crossings), max(1.0, *crossings))
