"""The treatment difference over both arms' α, with the boundary where the conclusion changes."""

from dataclasses import dataclass
from itertools import pairwise

import altair as alt
import numpy as np
import pandas as pd

from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.judgement.surface import clearance, sides
from samon_core.analyses.tilting.results import Analysis
from samon_core.arrays import Floats, Ints
from samon_core.output.charts import outlines
from samon_core.output.charts.style import INK, PLAUSIBLE_COLOUR, Chart, figure, tips, x_axis, y_axis
from samon_core.output.numbers import Digits, round_levels
from samon_core.output.sentences import conclusions, wording

PICK = "pick"  # the selection that reports a click
# A browser takes a tenth of a second over every thousand cells. The sliders reach the α in between.
_MOST_CELLS_A_SIDE = 21


@dataclass(frozen=True, eq=False)
class Axis:
    """The α that an axis shows, in rising order, and where it puts each."""

    title: str | list[str]
    index: Ints  # into the analysis's α
    alpha: Floats
    place: Floats

    @classmethod
    def of(cls, analysis: Analysis, label: str, in_points: bool) -> "Axis":
        alpha, index = np.unique(analysis.alpha, return_index=True)
        if in_points and (gaps := analysis.arms[label].noncompleter_gap) is not None:
            # A gap can stand for α only over the stretch around 0 on which it keeps rising.
            rises, first = np.diff(gaps[index]) > 1e-9 * np.abs(gaps).max(), int(np.abs(alpha).argmin())
            last = first
            while first > 0 and rises[first - 1]:
                first -= 1
            while last < len(rises) and rises[last]:
                last += 1
            if first < last:
                kept = index[first : last + 1]
                # Worse is to the right and up, as on the sliders, whichever way the scale runs.
                sign, word = wording.worse_direction(analysis.trial)
                title = [
                    f"Those who left {wording.arm_name(label)}:",
                    f"points {word} than those who finished",
                ]
                return cls(title, kept, analysis.alpha[kept], sign * gaps[kept])
        return cls(f"α in {wording.arm_name(label)}", index, alpha, alpha)

    def at(self, alpha: float) -> float:
        return float(np.interp(alpha, self.alpha, self.place))

    def shows(self, alpha: float) -> bool:
        return bool(self.alpha[0] - 1e-9 <= alpha <= self.alpha[-1] + 1e-9)

    def cells(self) -> tuple[Ints, Floats]:
        """The α that can be clicked, and their cells' edges."""
        evenly = np.linspace(0, len(self.alpha) - 1, _MOST_CELLS_A_SIDE).round().astype(int)
        shown = np.union1d(evenly, np.flatnonzero(self.alpha == 0))
        centres = self.place[shown]
        return self.index[shown], np.concatenate(
            [centres[:1], (centres[1:] + centres[:-1]) / 2, centres[-1:]]
        )


def _clickable(analysis: Analysis, active: str, base: alt.Chart, x: Axis, y: Axis) -> Chart:
    contrast, digits = analysis.contrasts[active], Digits.of_estimates(analysis)
    (rows, x_edges), (columns, y_edges) = x.cells(), y.cells()
    i, j = np.divmod(np.arange(len(rows) * len(columns)), len(columns))
    results = {"Difference": contrast.estimate, "Lower": contrast.lower, "Upper": contrast.upper}
    corners = {"x": x_edges[i], "x2": x_edges[i + 1], "y": y_edges[j], "y2": y_edges[j + 1]}
    alphas = {"control": analysis.alpha[rows[i]], "active": analysis.alpha[columns[j]]}
    numbers = {name: values[rows[i], columns[j]].round(digits.decimals) for name, values in results.items()}
    where = [alt.Tooltip(f"{arm}:Q", title=f"α, {arm} arm") for arm in alphas]
    return (
        base.properties(data=pd.DataFrame(corners | alphas | numbers))
        .mark_rect(opacity=0.001, cursor="pointer")
        .encode(
            x2=alt.X2("x2:Q"),
            y2=alt.Y2("y2:Q"),
            tooltip=where + tips(**dict.fromkeys(results, digits.chart_format)),
        )
        .add_params(alt.selection_point(name=PICK, fields=list(alphas), toggle=False))
    )


def _background(analysis: Analysis, active: str, base: alt.Chart, x: Axis, y: Axis) -> list[Chart]:
    """Bands of the difference, a veil where the interval includes the margin, and its border."""
    contrast, margin, shown = analysis.contrasts[active], analysis.settings.margin, np.ix_(x.index, y.index)
    estimate, clear = contrast.estimate[shown].T, -clearance(contrast, margin, 0)[shown].T

    def drawn(paths: list[tuple[Floats, float]]) -> alt.Chart:
        return base.properties(data=outlines.paths(paths)).encode(
            detail=alt.Detail("path:N"), order=alt.Order("step:Q")
        )

    levels = round_levels(estimate.min(), estimate.max())
    bands = [
        (polygon, (low + high) / 2)
        for low, high in pairwise(levels)
        for polygon in outlines.polygons(
            x.place, y.place, estimate, -np.inf if low == levels[0] else low, high
        )
    ]
    reach = float(np.abs(levels).max())
    # Green is always the side that favours the active arm.
    colours = ["#3C9A5B", "#F7F7F7", "#9463A8"][:: -1 if conclusions.good_sign(analysis) > 0 else 1]
    shades = alt.Fill(
        "value:Q",
        title="Difference",
        scale=alt.Scale(domain=[-reach, 0, reach], range=colours, interpolate="lab"),
        legend=alt.Legend(orient="right", gradientLength=200),
    )
    veil = [(polygon, 0.0) for polygon in outlines.polygons(x.place, y.place, clear, -np.inf, 0)]
    border = [(line, 0.0) for line in outlines.zero_lines(x.place, y.place, clear)]
    return [
        drawn(bands).mark_line(strokeWidth=0).encode(fill=shades),
        drawn(veil).mark_line(fill="#9A9A9A", fillOpacity=0.6, strokeWidth=0),
        drawn(border).mark_line(color=INK, strokeWidth=3),
    ]


def _label(analysis: Analysis, active: str, side: int) -> str:
    """In two lines, the first saying of what it speaks."""
    words = conclusions.finding(analysis, active, side)[1]
    if analysis.settings.margin and not conclusions.good_sign(analysis):
        return "not clear" if not side else f"difference\n{words}"
    if side:
        return f"{wording.arm_title(active)}\n{words}"
    return {"not shown": "non-inferiority\nnot shown", "no clear difference": "no clear\ndifference"}.get(
        words, words
    )


def _labels(analysis: Analysis, active: str, x: Axis, y: Axis, box: pd.DataFrame | None) -> pd.DataFrame:
    """Placed on an even mesh, since the axes' own points may be bunched; clear of the box if they can be."""
    xs, ys = (np.linspace(axis.place[0], axis.place[-1], 41) for axis in (x, y))
    rows, columns = (a.index[np.abs(a.place - m[:, None]).argmin(axis=1)] for a, m in ((x, xs), (y, ys)))
    found = sides(analysis.contrasts[active], analysis.settings.margin)[np.ix_(rows, columns)]
    is_free = np.ones(found.shape, bool)
    for x0, x1, y0, y1 in [] if box is None else box.to_numpy():
        is_free = ~np.outer((xs - x0) * (xs - x1) <= 0, (ys - y0) * (ys - y1) <= 0)
    labels = [
        (xs[np.clip(cell[0], 6, 34)], ys[np.clip(cell[1], 3, 37)], _label(analysis, active, side))
        for side in (-1, 0, 1)
        if (cell := outlines.middle((found == side) & is_free) or outlines.middle(found == side))
    ]
    return pd.DataFrame(labels, columns=["x", "y", "text"])


def _region(analysis: Analysis, active: str, opinion: Opinion, x: Axis, y: Axis) -> pd.DataFrame:
    ranges = analysis.plausible_ranges(opinion)
    control, own = ranges[analysis.control], ranges[active]
    corners = [(*map(x.at, control.alpha), *map(y.at, own.alpha))]
    return pd.DataFrame(corners[: control.is_possible and own.is_possible], columns=["x", "x2", "y", "y2"])


def _marks(analysis: Analysis, active: str, chosen: tuple[float, float], x: Axis, y: Axis) -> pd.DataFrame:
    points = [(*chosen, "circle")]
    if analysis.spans_benchmark and (tip := analysis.tipping_point(active)):
        points.insert(0, (tip.control_alpha, tip.active_alpha, "diamond"))
    rows = [(x.at(a), y.at(b), shape) for a, b, shape in points if x.shows(a) and y.shows(b)]
    return pd.DataFrame(rows, columns=["x", "y", "shape"])


def contour(
    analysis: Analysis,
    active: str,
    chosen: tuple[float, float] | None = None,
    opinion: Opinion | None = None,
    in_points: bool = False,
    height: int = 440,
) -> Chart:
    """`chosen` is the (control, active) pair of α to mark, in place of 0, 0. It makes the plot clickable."""
    x, y = Axis.of(analysis, analysis.control, in_points), Axis.of(analysis, active, in_points)
    base = alt.Chart().encode(
        x=x_axis("x", x.title, domain=sorted(x.place[[0, -1]].tolist()), nice=False),
        y=y_axis("y", y.title, domain=sorted(y.place[[0, -1]].tolist()), nice=False),
    )
    layers = _background(analysis, active, base, x, y)
    box = _region(analysis, active, opinion, x, y) if opinion else None
    if box is not None:
        region = base.properties(data=box).encode(x2=alt.X2("x2:Q"), y2=alt.Y2("y2:Q"))
        layers.append(
            region.mark_rect(
                fill=PLAUSIBLE_COLOUR, fillOpacity=0.4, stroke=INK, strokeWidth=2, strokeDash=[5, 3]
            )
        )
    labels = base.properties(data=_labels(analysis, active, x, y, box)).encode(text=alt.Text("text:N"))
    layers.append(
        labels.mark_text(color=INK, fontSize=15, fontWeight="bold", lineBreak="\n", dy=-8, limit=150)
    )
    marks = base.properties(data=_marks(analysis, active, chosen or (0, 0), x, y))
    marks = marks.mark_point(size=200, fill="white", stroke=INK, strokeWidth=2.5, opacity=1)
    layers.append(marks.encode(shape=alt.Shape("shape:N", scale=None)))
    if chosen:
        layers.append(_clickable(analysis, active, base, x, y))
    return figure(
        f"{wording.arm_title(active)} minus {wording.arm_name(analysis.control)}", *layers, height=height
    )
