"""The geometry of a contour plot, as paths that a line mark can draw and fill."""

from itertools import pairwise
from typing import Any

import contourpy
import numpy as np
import pandas as pd

from samon_core.arrays import Bools, Floats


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


def middle(region: Bools) -> tuple[int, int] | None:
    """The cell deepest inside a region, if the region has room for a label."""
    depth, core = 0, region
    while True:
        walled = np.pad(core, 1)
        inner = core & walled[2:, 1:-1] & walled[:-2, 1:-1] & walled[1:-1, 2:] & walled[1:-1, :-2]
        if not inner.any():
            break
        depth, core = depth + 1, inner
    cells = np.argwhere(core)
    return tuple(cells[len(cells) // 2]) if len(cells) and depth >= len(region) // 12 else None


def zero_lines(x: Floats, y: Floats, z: Floats) -> list[Floats]:
    lines: Any = contourpy.contour_generator(x, y, z, line_type="Separate").lines(0)
    return lines
