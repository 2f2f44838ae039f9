"""A short cut to the bandwidths of filled data sets, whose losses are much like that of the first.

One vector of nodes then does the work of two. A data set that strays from the first gets the full search.
"""

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.kernels.minimum import REACH, TIE, descend
from samon_core.kernels.wide import WIDE

# A node is skipped only if the first loss there is this share above its minimum,
_CLEARLY_HIGHER = 0.02
# and this many times further above it than the data set strays at the nodes on either side.
_MARGIN = 3.0


def nodes_to_try(guide: Floats, place: float, coarse: Ints) -> Ints | None:
    """Those around the guide's minimum, both limits, and the lowest others. None if too many are low."""
    around = range(int(place) - REACH, min(int(place) + REACH + 2, len(guide)))
    by_height = coarse[guide[coarse].argsort()].tolist()
    queue = list(dict.fromkeys([*around, int(coarse[0]), int(coarse[-1]), *by_height]))
    if len(queue) <= WIDE or guide[queue[WIDE]] <= (1 + _CLEARLY_HIGHER) * guide[by_height[0]]:
        return None
    return np.sort(queue[:WIDE])


def sure_places(curves: Floats, guide: Floats, tried: Ints, coarse: Ints) -> Floats:
    """The minimum of each curve that has one valley and follows the guide, and NaN for the others."""
    top, inside = coarse[-1], tried[(tried >= coarse[0]) & (tried <= coarse[-1])]
    heights, lowest = curves[:, inside], curves[:, inside].argmin(axis=1)
    tie = TIE * heights.max(axis=1)
    away = np.where(np.arange(len(inside) - 1) < lowest[:, None], -1, 1)
    has_one_valley = (np.diff(heights) * away > tie[:, None]).all(axis=1)

    is_skipped = np.isnan(curves[0, coarse])
    shared, skipped = coarse[~is_skipped], coarse[is_skipped]
    excess = guide - guide[coarse].min()
    strays = np.abs(curves[:, shared] - curves[:, shared].min(axis=1, keepdims=True) - excess[shared])
    above = np.searchsorted(shared, skipped)
    follows = (_MARGIN * np.maximum(strays[:, above - 1], strays[:, above]) < excess[skipped]).all(axis=1)

    place, height, doubt = np.empty((3, len(curves)))
    descend(curves, inside[lowest], place, height, doubt)  # the height is NaN if it needs other nodes
    place[curves[:, top] <= height + tie] = top
    return np.where(has_one_valley & follows & ~np.isnan(height), place, np.nan)
