"""The treatment difference over both arms' α, with where its interval excludes zero."""

from itertools import pairwise
from typing import Any

import altair as alt
import contourpy
import numpy as np
import pandas as pd

from samon_core.arrays import Bools, Floats
from samon_core.inference.results import Analysis
from samon_core.output import wording
from samon_core.output.charts.style import Chart, figure, tips, x_axis, y_axis
from samon_core.output.numbers import Digits, round_levels

PICK = "pick"  # the selection that reports a click
# A browser takes a tenth of a second over every thousand cells. The sliders reach the α in between.
_MOST_CELLS_A_SIDE = 21
_LETTERS_ACROSS = 56  # that fit in the plot
_INK = "#1A1A1A"


def _paths(paths: list[tuple[Floats, float]]) -> pd.DataFrame:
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


def _polygons(x: Floats, y: Floats, z: Floats, low: float, high: float) -> list[Floats]:
    """Each as one closed path: a hole is reached from the outline's start, and left by the same way."""
    filled: Any = contourpy.contour_generator(x, y, z, fill_type="OuterOffset").filled(low, high)
    return [
        np.concatenate([part for a, b in pairwise(offsets) for part in (points[a:b], points[:1])])
        for points, offsets in zip(*filled, strict=True)
    ]


def _middle(region: Bools) -> tuple[int, int] | None:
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


def _label(analysis: Analysis, active: str, side: int, x: float) -> str:
    """Without the arm's name where that would run off the plot."""
    text, alpha = wording.finding(analysis.trial, active, side), analysis.alpha
    room = 2 * min(x - alpha[0], alpha[-1] - x) / (alpha[-1] - alpha[0])
    return text.split()[-1] if side and len(text) > room * _LETTERS_ACROSS else text


def _edges(centres: Floats) -> Floats:
    return np.concatenate([centres[:1], (centres[1:] + centres[:-1]) / 2, centres[-1:]])


def _clickable(analysis: Analysis, active: str, base: alt.Chart) -> Chart:
    contrast, alpha = analysis.contrasts[active], analysis.alpha
    digits = Digits.of(analysis.trial)
    evenly = np.linspace(0, len(alpha) - 1, _MOST_CELLS_A_SIDE).round().astype(int)
    shown = np.union1d(evenly, np.flatnonzero(alpha == 0))
    edges = _edges(alpha[shown])
    row, column = np.divmod(np.arange(len(shown) ** 2), len(shown))
    results = {"Difference": contrast.estimate, "Lower": contrast.lower, "Upper": contrast.upper}
    cells = pd.DataFrame(
        {
            "x": edges[row],
            "x2": edges[row + 1],
            "y": edges[column],
            "y2": edges[column + 1],
            "control": alpha[shown[row]],
            "active": alpha[shown[column]],
            **{
                name: values[shown[row], shown[column]].round(digits.decimals)
                for name, values in results.items()
            },
        }
    )
    where = [alt.Tooltip(f"{arm}:Q", title=f"α, {arm} arm") for arm in ("control", "active")]
    return (
        base.properties(data=cells)
        .mark_rect(opacity=0.001, cursor="pointer")
        .encode(x2="x2:Q", y2="y2:Q", tooltip=where + tips(**dict.fromkeys(results, digits.chart_format)))
        .add_params(alt.selection_point(name=PICK, fields=["control", "active"], toggle=False))
    )


def contour(analysis: Analysis, active: str, chosen: tuple[float, float] = (0, 0)) -> Chart:
    """`chosen` is the (control, active) pair of α to mark. The analysis's α must be in rising order."""
    contrast, alpha = analysis.contrasts[active], analysis.alpha
    ends = {"domain": [float(alpha[0]), float(alpha[-1])], "nice": False}
    base = alt.Chart().encode(
        x=x_axis("x", f"α in {contrast.control}", **ends), y=y_axis("y", f"α in {active}", **ends)
    )

    def outlines(paths: list[tuple[Floats, float]]) -> alt.Chart:
        return base.properties(data=_paths(paths)).encode(detail="path:N", order="step:Q")

    levels = round_levels(contrast.estimate.min(), contrast.estimate.max())
    bands = [
        (polygon, (low + high) / 2)
        for low, high in pairwise(levels)
        for polygon in _polygons(
            alpha, alpha, contrast.estimate.T, -np.inf if low == levels[0] else low, high
        )
    ]
    reach = float(np.abs(levels).max())
    shades = alt.Fill(
        "value:Q",
        title=["Difference in", analysis.trial.outcome.name],
        scale=alt.Scale(
            domain=[-reach, 0, reach], range=["#1B7837", "#F7F7F7", "#762A83"], interpolate="lab"
        ),
        legend=alt.Legend(orient="right", gradientLength=220, titleLimit=130),
    )
    # Positive exactly where the interval excludes zero.
    clearance = np.maximum(contrast.lower, -contrast.upper).T
    veil = [(polygon, 0.0) for polygon in _polygons(alpha, alpha, clearance, -np.inf, 0)]
    borders: Any = contourpy.contour_generator(alpha, alpha, clearance, line_type="Separate").lines(0)
    sides = (contrast.lower > 0).astype(int) - (contrast.upper < 0)
    labels = pd.DataFrame(
        [
            (alpha[cell[0]], alpha[cell[1]], _label(analysis, active, side, alpha[cell[0]]))
            for side in (-1, 0, 1)
            if (cell := _middle(sides == side))
        ],
        columns=["x", "y", "text"],
    )
    dot = base.properties(data=pd.DataFrame([chosen], columns=["x", "y"], dtype=float))
    return figure(
        f"{active} minus {contrast.control}",
        outlines(bands).mark_line(strokeWidth=0).encode(fill=shades),
        outlines(veil).mark_line(fill="#9A9A9A", fillOpacity=0.6, strokeWidth=0),
        outlines([(line, 0.0) for line in borders]).mark_line(color=_INK, strokeWidth=3),
        base.properties(data=labels)
        .mark_text(color=_INK, fontSize=16, fontWeight="bold", dy=-16)
        .encode(text="text:N"),
        dot.mark_point(size=220, fill="white", stroke=_INK, strokeWidth=3, opacity=1),
        _clickable(analysis, active, base),
        height=470,
    )
