"""Where a contrast's conclusion changes over a grid of assumptions, and what holds over a region."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.resampling.contrast import Contrast

Pair = tuple[float, float]


def sides(contrast: Contrast, margin: float) -> Ints:
    """1 where the interval lies wholly above the margin, -1 wholly below, and 0 where it includes it."""
    return (contrast.lower > margin).astype(np.int64) - (contrast.upper < margin)


def clearance(contrast: Contrast, margin: float, side: int) -> Floats:
    """How far the interval is from leaving that side; negative where it is not on it."""
    above, below = contrast.lower - margin, margin - contrast.upper
    return {1: above, -1: below, 0: -np.maximum(above, below)}[side]


@dataclass(frozen=True)
class TippingPoint:
    control_alpha: float
    active_alpha: float
    side_beyond: int


@dataclass(frozen=True)
class Verdict:
    """Over a plausible region. Sides are as in `sides`, and pairs of α are (control, active)."""

    benchmark_side: int
    sides: tuple[int, ...]  # that occur in the region
    estimates: Pair  # the lowest and highest difference
    limits: Pair  # the outer confidence limits
    weakest: Pair  # the α that are hardest on the benchmark conclusion
    weakest_side: int

    @property
    def holds(self) -> bool:
        return self.sides == (self.benchmark_side,)


def verdict_over(axes: list[Floats], region: Contrast, margin: float, benchmark: int) -> Verdict:
    found = sides(region, margin)
    row, column = np.unravel_index(clearance(region, margin, benchmark).argmin(), found.shape)
    return Verdict(
        benchmark_side=benchmark,
        sides=tuple(np.unique(found).tolist()),
        estimates=(float(region.estimate.min()), float(region.estimate.max())),
        limits=(float(region.lower.min()), float(region.upper.max())),
        weakest=(float(axes[0][row]), float(axes[1][column])),
        weakest_side=int(found[row, column]),
    )


def nearest_change(axes: list[Floats], patch: Contrast, margin: float, side: int) -> TippingPoint | None:
    found = sides(patch, margin)
    rows, columns = np.nonzero(found != side)
    if not len(rows):
        return None
    nodes = np.column_stack([axes[0][rows], axes[1][columns]])
    points = np.concatenate([nodes, *_nearest_on_border(axes, clearance(patch, margin, side))])
    point = points[np.hypot(*points.T).argmin()]
    beyond = np.hypot(*(nodes - point).T).argmin()
    return TippingPoint(float(point[0]), float(point[1]), int(found[rows[beyond], columns[beyond]]))


def _nearest_on_border(axes: list[Floats], values: Floats) -> Iterator[Floats]:
    """For each line of the zero contour, the point of each of its segments that is nearest to (0, 0)."""
    import contourpy

    lines: Any = contourpy.contour_generator(axes[0], axes[1], values.T, line_type="Separate").lines(0)
    for line in lines:
        starts, steps = line[:-1], np.diff(line, axis=0)
        along = -(starts * steps).sum(axis=1) / np.maximum((steps**2).sum(axis=1), 1e-300)
        yield starts + along.clip(0, 1)[:, None] * steps
