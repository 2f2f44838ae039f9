"""Names for a contour plot's regions, each put where it covers nothing and nothing covers it."""

import math
import textwrap
from dataclasses import dataclass

import altair as alt
import numpy as np
import pandas as pd

from samon_core.arrays import Bools, Floats
from samon_core.output.charts import outlines
from samon_core.output.charts.outlines import Span
from samon_core.output.charts.style import INK

Point = tuple[float, float]
Box = tuple[Span, Span]
_CELLS = 80  # a side
# In pixels. A chart is stretched to its place, so room is found in the smallest plot that it may get.
_NARROWEST, _TALLEST, _TITLES_AND_AXIS, _SHORTEST = 400, 320, 100, 120
_MARK_RADIUS, _MARGIN = 11, 3
_FONT_SIZES = (15, 12)
_LETTER_WIDTH, _LINE_HEIGHT = 0.6, 1.15  # of the font's size
_MOST_LETTERS = 18


@dataclass(frozen=True, eq=False)
class Mesh:
    """Even steps over the plot, and the pixels in one step of each axis."""

    x: Floats
    y: Floats
    pixels: Point

    @classmethod
    def over(cls, x: Span, y: Span, height: int) -> "Mesh":
        tall = min(max(height - _TITLES_AND_AXIS, _SHORTEST), _TALLEST)
        steps = np.linspace(*x, _CELLS + 1), np.linspace(*y, _CELLS + 1)
        return cls(*steps, (_NARROWEST / _CELLS, tall / _CELLS))

    def within(self, box: Box, margin: float) -> Bools:
        """The cells in a box that is widened by so many pixels all round."""
        inside = []
        for places, (low, high), pixels in zip((self.x, self.y), box, self.pixels, strict=True):
            extra = margin / pixels * (places[1] - places[0])
            inside.append((low - extra <= places) & (places <= high + extra))
        return np.outer(*inside)

    def half_of(self, lines: list[str], size: int) -> tuple[int, int]:
        """The cells that this text reaches from its centre, each way."""
        width, height = max(map(len, lines)) * _LETTER_WIDTH * size, len(lines) * _LINE_HEIGHT * size
        across, up = self.pixels
        return math.ceil((width / 2 + _MARGIN) / across), math.ceil((height / 2 + _MARGIN) / up)


def _position(mesh: Mesh, lines: list[str], areas: list[Bools], marked: Bools) -> tuple[Point, int] | None:
    """With the font's size. It is the middle of the first area with room, or else as near as marks allow."""
    for area in areas:
        for size in _FONT_SIZES:
            half = mesh.half_of(lines, size)
            if len(free := np.argwhere(outlines.room(area & ~marked, half))):
                depth = outlines.room(area, half)
                deepest = np.argwhere(depth == depth.max())
                column, row = free[np.hypot(*(free - deepest[len(deepest) // 2]).T).argmin()]
                return (mesh.x[column], mesh.y[row]), size
    return None


def _lines(text: str) -> list[str]:
    """A long name takes two lines, and is then cut short."""
    wrapper = textwrap.TextWrapper(_MOST_LETTERS, max_lines=2, placeholder="…")
    return [line for part in text.split("\n") for line in wrapper.wrap(part)]


def layer(
    base: alt.Chart, mesh: Mesh, regions: list[tuple[str, Bools]], marks: list[Point], box: Box | None
) -> alt.Chart:
    """A region without room gets no label. One goes inside the box only if it has no room outside."""
    marked, rows = np.zeros((len(mesh.x), len(mesh.y)), bool), []
    for x, y in marks:
        marked |= mesh.within(((x, x), (y, y)), _MARK_RADIUS)
    for text, region in regions:
        areas = (
            [region & ~mesh.within(box, _MARGIN), region & mesh.within(box, -_MARGIN)] if box else [region]
        )
        lines = _lines(text)
        if found := _position(mesh, lines, areas, marked):
            place, size = found
            rows.append((*place, "\n".join(lines), size, -(len(lines) - 1) * size * _LINE_HEIGHT / 2))
    frame = pd.DataFrame(rows, columns=["x", "y", "text", "size", "lift"])
    return (
        base.properties(data=frame)
        .mark_text(color=INK, fontWeight="bold", lineBreak="\n", dy=alt.ExprRef("datum.lift"))
        .encode(text=alt.Text("text:N"), size=alt.Size("size:Q", scale=None))
    )
