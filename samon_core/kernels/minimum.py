"""Minima of smooth curves known at equally spaced nodes."""

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.kernels.compile import hot_helper, kernel
from samon_core.kernels.lanes import at

# A minimum is refined on the polynomial through this many nodes on either side.
REACH = 4
TIE = 1e-11  # heights this close, relatively, differ by rounding alone
_STEEPEST = 36.0  # the slope at 0 of x(x² − 1)(x² − 4)(x² − 9), which vanishes at the inner nodes
_TO_COEFFICIENTS = np.ascontiguousarray(np.linalg.inv(np.vander(np.arange(-REACH, REACH + 1.0))))


@kernel
def descend(curves: Floats, starts: Ints, place: Floats, height: Floats, doubt: Floats) -> tuple[int, int]:
    """Walk down each row of `curves` from its start, and write what `refine` makes of the minimum.

    The first and last `REACH` nodes lie outside the range searched. NaN marks a node not yet
    computed: returns the first and last node that the walks need, and the results hold once
    all of those are known.
    """
    lowest, highest = REACH, curves.shape[1] - 1 - REACH
    first_needed, last_needed = curves.shape[1], -1
    coefficients = np.zeros(2 * REACH + 1)
    for row in range(len(curves)):
        curve, node = curves[row], starts[row]
        while True:
            down = curve[node - 1] if node > lowest else np.inf
            up = curve[node + 1] if node < highest else np.inf
            if up < curve[node] and not down < up:
                node += 1
            elif down < curve[node]:
                node -= 1
            else:
                break
        first_needed, last_needed = min(first_needed, node - REACH), max(last_needed, node + REACH)
        place[row], height[row], doubt[row] = refine(curve, node, coefficients)
    return first_needed, last_needed


@hot_helper
def refine(curve: Floats, node: int, coefficients: Floats) -> tuple[float, float, float]:
    """The place and height of the minimum beside a node, and how far off that place might be.

    The doubt is about as far as leaving out the polynomial's two outermost nodes could move it.
    """
    for power in range(2 * REACH + 1):
        total = 0.0
        for offset in range(2 * REACH + 1):
            total += _TO_COEFFICIENTS[power, offset] * (at(curve, node - REACH + offset) - at(curve, node))
        coefficients[power] = total
    step = _polynomial_minimum(coefficients, -1.0 * (node > REACH), 1.0 * (node < len(curve) - 1 - REACH))
    rise, slope, bend = _evaluate(coefficients, step)
    # At a limit, the slope that holds the minimum there must be overcome first.
    unsure = _STEEPEST * (abs(coefficients[0]) + abs(coefficients[1])) - abs(slope)
    return node + step, curve[node] + rise, unsure / abs(bend) if unsure > TIE * curve[node] else 0.0


@hot_helper
def _evaluate(coefficients: Floats, x: float) -> tuple[float, float, float]:
    value, slope, bend = 0.0, 0.0, 0.0
    for coefficient in coefficients:
        bend = bend * x + 2.0 * slope
        slope = slope * x + value
        value = value * x + coefficient
    return value, slope, bend


@hot_helper
def _polynomial_minimum(coefficients: Floats, left: float, right: float) -> float:
    """Newton's method from 0, bisecting whenever a step would leave the bracket."""
    x = 0.0
    for _ in range(40):
        _, slope, bend = _evaluate(coefficients, x)
        if slope > 0:
            right = x
        elif slope < 0:
            left = x
        else:
            break
        following = x - slope / bend if bend > 0 else np.inf
        if not left <= following <= right:
            following = 0.5 * (left + right)
        if abs(following - x) < 1e-10:
            break
        x = following
    return x
