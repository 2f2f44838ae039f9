"""Points on a contour plot, each with its name where that covers no other."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from samon_core.arrays import Floats
from samon_core.output.charts.labels import Point
from samon_core.output.charts.plane import Places, on_axes
from samon_core.output.charts.style import INK, Chart, tips

# As shares of an axis, in the smallest plot that a chart may get.
_LETTER, _LINE, _MARK = 0.016, 0.056, 0.022
# From a point to its name's near end, the nearest first.
_OFFSETS = sorted(
    (
        (side * across, up * _LINE / 2)
        for side in (1, -1)
        for across in (0.03, 0.1, 0.2)
        for up in range(-9, 10)
    ),
    key=lambda offset: np.hypot(*offset),
)


def _box(end: Floats, side: float, name: str) -> Floats:
    """Left, bottom, right and top of a name that starts here."""
    left, right = sorted((end[0], end[0] + side * _LETTER * len(name)))
    return np.array([left, end[1] - _LINE / 2, right, end[1] + _LINE / 2])


def _faults(box: Floats, taken: list[Floats]) -> int:
    """How many others it covers; and more if it leaves the plot."""
    covered = sum(
        bool((box[:2] < other[2:] - 1e-9).all() and (other[:2] < box[2:] - 1e-9).all()) for other in taken
    )
    return covered + len(taken) * bool(box.min() < 0 or box.max() > 1)


def named_points(
    points: Mapping[str, Point], x: Places, y: Places, marks: Sequence[Point]
) -> tuple[list[Chart], list[Point]]:
    """The layers, with the names clear of `marks` too; and places that they cover."""
    corner, size = np.array([x.span[0], y.span[0]]), np.array([np.ptp(x.span), np.ptp(y.span)])
    shares = [(np.array(point) - corner) / size for point in (*points.values(), *marks)]
    taken, rows, covered = (
        [np.concatenate([at - _MARK, at + _MARK]) for at in shares],
        [],
        list(points.values()),
    )
    for (name, point), at in zip(points.items(), shares, strict=False):
        boxes = [_box(at + offset, np.sign(offset[0]), name) for offset in _OFFSETS]
        best = int(np.argmin([_faults(box, taken) for box in boxes]))
        taken.append(boxes[best])
        end = corner + size * (at + _OFFSETS[best])
        rows.append((name, *point, *end, "left" if _OFFSETS[best][0] > 0 else "right"))
        covered += [
            (corner[0] + size[0] * share, end[1]) for share in np.linspace(boxes[best][0], boxes[best][2], 8)
        ]
    frame = pd.DataFrame(rows, columns=["Method", "x", "y", "x2", "y2", "align"])
    base = on_axes(x, y).properties(data=frame)
    names = base.properties(data=frame.assign(x=frame["x2"], y=frame["y2"])).encode(text=alt.Text("Method:N"))
    style: dict[str, Any] = {"align": alt.ExprRef("datum.align"), "fontSize": 14}
    return [
        base.mark_rule(color=INK, strokeWidth=1).encode(x2=alt.X2("x2:Q"), y2=alt.Y2("y2:Q")),
        base.mark_circle(color=INK, size=70, opacity=1).encode(tooltip=tips("Method")),
        names.mark_text(stroke="white", strokeWidth=3, strokeJoin="round", opacity=0.85, **style),
        names.mark_text(color=INK, **style),
    ], covered
