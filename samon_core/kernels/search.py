"""The search for the lowest loss on a lattice of bandwidths, for several data sets in step."""

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.kernels.compile import hot_helper, kernel
from samon_core.kernels.minimum import REACH, TIE, refine
from samon_core.kernels.wide import WIDE

_SPARE, _WANTED = 0, 1


@kernel
def advance(curves: Floats, coarse: Ints, nodes: Ints, places: Floats) -> int:
    """Say what each row of `curves` needs next. NaN marks a node that is not yet computed.

    The `coarse` nodes come first, and then those between which the lowest could lie. A row that has them all
    gets the place of its minimum in `places`. For one that has not, `places` stays NaN and its row of `nodes`
    names `WIDE` to compute. Returns how many rows are unfinished.
    """
    length, unfinished = curves.shape[1], 0
    need, coefficients = np.zeros(length, np.int64), np.zeros(2 * REACH + 1)
    for row in range(len(curves)):
        if not np.isnan(places[row]):
            continue
        curve, best, highest, has_coarse = curves[row], coarse[-1], 0.0, True
        for node in range(length):
            need[node] = _SPARE
        for node in coarse:
            need[node] = _WANTED
            has_coarse &= not np.isnan(curve[node])
            best = node if curve[node] < curve[best] else best
            highest = curve[node] if curve[node] > highest else highest
        if has_coarse:
            _want_where_low(curve, coarse, curve[best] + TIE * highest, need)
        lanes = 0
        for node in range(length - 1, -1, -1):  # a minimum is seldom among the narrowest
            if lanes < WIDE and need[node] != _SPARE and np.isnan(curve[node]):
                nodes[row, lanes] = node
                lanes += 1
        if lanes == 0:
            for node in range(length):
                curve[node] = (
                    np.nan if need[node] == _SPARE else curve[node]
                )  # lanes must not sway the result
            places[row] = _lowest_minimum(curve, coefficients)
            continue
        # Spare lanes cost nothing, so they take the nodes likeliest to be needed next.
        for turn in range(2 * length):
            node = best + (turn // 2 if turn % 2 else -turn // 2 - 1)
            if lanes < WIDE and 0 <= node < length and need[node] == _SPARE and np.isnan(curve[node]):
                nodes[row, lanes] = node
                lanes += 1
        for lane in range(lanes, WIDE):
            nodes[row, lane] = nodes[row, 0]
        unfinished += 1
    return unfinished


@hot_helper
def _want_where_low(curve: Floats, coarse: Ints, low: float, need: Ints) -> None:
    """Between two nodes a parabola sags by an eighth of its second difference; a third is allowed for."""
    for left in range(len(coarse) - 1):
        bend = 0.0
        for end in range(left, left + 2):
            middle = min(max(end, 1), len(coarse) - 2)
            here = curve[coarse[middle]]
            bend = max(bend, abs((curve[coarse[middle + 1]] - here) - (here - curve[coarse[middle - 1]])))
        if min(curve[coarse[left]], curve[coarse[left + 1]]) - bend / 3 <= low:
            for node in range(max(coarse[left] - REACH, 0), min(coarse[left + 1] + REACH + 1, len(need))):
                need[node] = _WANTED


@hot_helper
def _lowest_minimum(curve: Floats, coefficients: Floats) -> float:
    """Of those not beside an unknown node. Of equal ones the widest bandwidth wins, as the simpler model."""
    top, lowest, highest, found = len(curve) - 1 - REACH, np.inf, 0.0, 0.0
    for choosing in range(2):
        for node in range(REACH, top + 1):
            highest = curve[node] if curve[node] > highest else highest
            if curve[node] <= curve[max(node - 1, REACH)] and curve[node] <= curve[min(node + 1, top)]:
                place, height, _ = refine(curve, node, coefficients)
                lowest = height if height < lowest else lowest
                found = place if choosing and height <= lowest + TIE * highest else found
    return top if curve[top] <= lowest + TIE * highest else found
