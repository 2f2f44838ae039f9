"""The geometry of a contour plot, as paths that a line mark can draw and fill."""

from itertools import pairwise, product
from typing import Any

import contourpy
import numpy as np
import pandas as pd

from samon_core.arrays import Bools, Floats, Ints

Span = tuple[float, float]  # the lower end first
_STROKES_A_SIDE = 24


def paths(paths: list[tuple[Floats, float]]) -> pd.DataFrame:
    points = np.concatenate([np.empty((0, 2)), *(path for path, _ in paths)])
    lengths = [len(path) for path, _ in paths]
    return pd.DataFrame(
        {
            "x": points[:, 0].round(6),
            "y": points[:, 1].round(6),
            "path": np.repeat(np.arange(len(paths)), lengths),
            "value": np.repeat([value for _, value in paths], lengths),
            "step": np.arange(len(points)),
        }
    )


def polygons(x: Floats, y: Floats, z: Floats, low: float, high: float) -> list[Floats]:
    """Each as one closed path: a hole is reached from the outline's start, and left by the same way."""
    filled: Any = contourpy.contour_generator(x, y, z, fill_type="OuterOffset").filled(low, high)
    return [
        np.concatenate([part for a, b in pairwise(offsets) for part in (points[a:b], points[:1])])
        for points, offsets in zip(*filled, strict=True)
    ]


def lines(x: Floats, y: Floats, z: Floats, level: float) -> list[Floats]:
    found: Any = contourpy.contour_generator(x, y, z, line_type="Separate").lines(level)
    return found


def _between(axis: Span, strips: list[Span]) -> list[Span]:
    ends = [axis[0], *(end for strip in sorted(strips) for end in strip), axis[1]]
    return [(low, high) for low, high in zip(ends[::2], ends[1::2], strict=True) if low < high]


def hatching(x: Span, y: Span, across: list[Span], up: list[Span]) -> pd.DataFrame:
    """Slanting strokes over the strips `across` the x axis and `up` the y axis, and their outline."""
    clear_x, clear_y = _between(x, across), _between(y, up)
    (left, right), (bottom, top) = x, y
    width, height, strokes = right - left, top - bottom, []
    # They fall to the right, across the contours. Along each, the shares of the two axes have one sum.
    sums = np.linspace(0, 2, 2 * _STROKES_A_SIDE + 1)
    for (x0, x1), (y0, y1) in (*product(across, [y]), *product(clear_x, up)):
        starts = np.maximum((x0 - left) / width, sums - (y1 - bottom) / height)
        ends = np.minimum((x1 - left) / width, sums - (y0 - bottom) / height)
        strokes += [
            (left + a * width, left + b * width, bottom + (c - a) * height, bottom + (c - b) * height)
            for a, b, c in zip(starts, ends, sums, strict=True)
            if a < b
        ]
    for wide, tall in product(clear_x, clear_y):
        strokes += [(edge, edge, *tall) for edge in wide if left < edge < right]
        strokes += [(*wide, edge, edge) for edge in tall if bottom < edge < top]
    return pd.DataFrame(strokes, columns=["x", "x2", "y", "y2"]).round(6)


def room(free: Bools, half: tuple[int, int]) -> Ints:
    """For a box centred on each cell: 0 if it would leave the free cells, or else 1 + the cells to spare."""
    size = 2 * np.array(half) + 1
    blocked = np.pad(~free, [(reach + 1, reach) for reach in half], constant_values=True).cumsum(0).cumsum(1)
    blocked = blocked[size[0] :] - blocked[: -size[0]]
    core = blocked[:, size[1] :] == blocked[:, : -size[1]]
    depth = np.zeros(free.shape, np.int64)
    while core.any():
        depth += core
        walled = np.pad(core, 1)
        core = core & walled[2:, 1:-1] & walled[:-2, 1:-1] & walled[1:-1, 2:] & walled[1:-1, :-2]
    return depth
