"""A difference over two axes, one for each arm, with the border where the conclusion changes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import altair as alt
import numpy as np
import pandas as pd

from samon_core.arrays import Floats, Ints
from samon_core.output.charts import labels, outlines
from samon_core.output.charts.outlines import Span
from samon_core.output.charts.style import INK, PLAUSIBLE_COLOUR, Chart, x_axis, y_axis
from samon_core.output.numbers import round_levels
from samon_core.output.sentences.question import Question


@dataclass(frozen=True, eq=False)
class Places:
    """An axis: its title, and where it puts each value of an arm's assumption."""

    title: str | list[str]
    place: Floats

    @property
    def span(self) -> Span:
        return float(self.place.min()), float(self.place.max())


def on_axes(x: Places, y: Places) -> alt.Chart:
    return alt.Chart().encode(
        x=x_axis("x", x.title, domain=list(x.span), nice=False),
        y=y_axis("y", y.title, domain=list(y.span), nice=False),
    )


@dataclass(frozen=True, eq=False)
class Plane:
    """Arrays are by the control's place, on x, and then the active arm's. Methods return a chart's layers."""

    question: Question
    x: Places
    y: Places
    estimate: Floats
    lower: Floats
    upper: Floats
    quantity: str = "Difference"

    @cached_property
    def base(self) -> alt.Chart:
        return on_axes(self.x, self.y)

    @cached_property
    def _standing(self) -> Floats:
        """By y and x: the interval's distance above the margin, in half widths. Within ±1 it includes it."""
        lower, upper = self.lower.T - self.question.margin, self.upper.T - self.question.margin
        return (lower + upper) / np.maximum(upper - lower, 1e-9 * np.abs(upper).max() + 1e-300)

    def _veil(self) -> list[Floats]:
        return outlines.polygons(self.x.place, self.y.place, self._standing, -1, 1)

    def _border(self) -> list[Floats]:
        places = self.x.place, self.y.place
        return [line for level in (-1, 1) for line in outlines.lines(*places, self._standing, level)]

    def _drawn(self, paths: list[tuple[Floats, float]]) -> alt.Chart:
        return self.base.properties(data=outlines.paths(paths)).encode(
            detail=alt.Detail("path:N"), order=alt.Order("step:Q")
        )

    def bands(self, height: int) -> Chart:
        levels, places = round_levels(self.estimate.min(), self.estimate.max()), (self.x.place, self.y.place)
        bands = [
            (polygon, (low + high) / 2)
            for low, high in pairwise(levels)
            for polygon in outlines.polygons(
                *places, self.estimate.T, -np.inf if low == levels[0] else low, high
            )
        ]
        reach = float(np.abs(levels).max())
        # Green is always the side that favours the active arm.
        colours = ["#3C9A5B", "#F7F7F7", "#9463A8"][:: -1 if self.question.good_sign > 0 else 1]
        shades = alt.Fill(
            "value:Q",
            title=self.quantity,
            scale=alt.Scale(domain=[-reach, 0, reach], range=colours, interpolate="lab"),
            legend=alt.Legend(orient="right", gradientLength=min(200, height // 2)),
        )
        return self._drawn(bands).mark_line(strokeWidth=0).encode(fill=shades)

    def background(self, height: int, *beneath_the_border: Chart) -> list[Chart]:
        """The bands, a veil where the interval includes the margin, and the border."""
        veil, border = ([(path, 0.0) for path in paths] for paths in (self._veil(), self._border()))
        return [
            self.bands(height),
            self._drawn(veil).mark_line(fill="#9A9A9A", fillOpacity=0.6, strokeWidth=0),
            *beneath_the_border,
            self._drawn(border).mark_line(color=INK, strokeWidth=3),
        ]

    def _sides(self, mesh: labels.Mesh) -> Ints:
        """As drawn, on an even mesh, since the axes' own points may be bunched."""

        def along(axis: Places, places: Floats, rows: Floats) -> Floats:
            order = np.argsort(axis.place)
            return np.array([np.interp(places, axis.place[order], row[order]) for row in rows])

        standing = along(self.y, mesh.y, along(self.x, mesh.x, self._standing).T)
        return (standing > 1).astype(np.int64) - (standing < -1)

    def names(self, height: int, marks: Sequence[labels.Point], box: labels.Box | None = None) -> Chart:
        """Of the regions, clear of these marks and of the box's edge."""
        mesh = labels.Mesh.over(self.x.span, self.y.span, height)
        sides = self._sides(mesh)
        regions = [(self.question.region_name(side), sides == side) for side in (-1, 0, 1)]
        return labels.layer(self.base, mesh, regions, list(marks), box)

    def marks(self, by_shape: Mapping[str, labels.Point]) -> Chart:
        rows = [(*place, shape) for shape, place in by_shape.items()]
        marks = self.base.properties(data=pd.DataFrame(rows, columns=["x", "y", "shape"]))
        marks = marks.mark_point(size=200, fill="white", stroke=INK, strokeWidth=2.5, opacity=1)
        return marks.encode(shape=alt.Shape("shape:N", scale=None))

    def key(self) -> str:
        margin = self.question.margin_name
        if self._border():
            return (
                f"The conclusion changes at the black line; in the grey area the interval includes {margin}."
            )
        if self._veil():
            return f"The whole plot is grey: the interval includes {margin} throughout."
        return f"The interval excludes {margin} throughout the plot."


def plausible_box(x: Places, y: Places, box: labels.Box) -> Chart:
    corners = pd.DataFrame([(*box[0], *box[1])], columns=["x", "x2", "y", "y2"])
    region = on_axes(x, y).properties(data=corners).encode(x2=alt.X2("x2:Q"), y2=alt.Y2("y2:Q"))
    return region.mark_rect(
        fill=PLAUSIBLE_COLOUR, fillOpacity=0.4, stroke=INK, strokeWidth=2, strokeDash=[5, 3]
    )
