"""The treatment difference over both arms' α, with the boundary where the conclusion changes."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import altair as alt
import numpy as np
import pandas as pd

from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.results import Analysis
from samon_core.arrays import Floats, Ints
from samon_core.output.charts import labels, outlines
from samon_core.output.charts.outlines import Span
from samon_core.output.charts.style import (
    FEW_DONORS_KEY,
    INK,
    PLAUSIBLE_COLOUR,
    Chart,
    figure,
    tips,
    x_axis,
    y_axis,
)
from samon_core.output.numbers import Digits, round_levels
from samon_core.output.sentences import conclusions, wording
from samon_core.text import plain_number

PICK = "pick"  # the selection that reports a click
# A browser takes a tenth of a second over every thousand cells. The sliders reach the α in between.
_MOST_CELLS_A_SIDE = 21
_TOO_NARROW_TO_SEE = 0.005  # of an axis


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
            # A gap can stand for α only over the stretch around 0 on which it keeps going one way.
            steps, first = np.diff(gaps[index]), int(np.abs(alpha).argmin())
            way = -1 if (steps[max(first - 1, 0) : first + 1] < 0).all() else 1  # as negative weights can do
            goes_on = way * steps > 1e-9 * np.abs(gaps).max()
            last = first
            while first > 0 and goes_on[first - 1]:
                first -= 1
            while last < len(goes_on) and goes_on[last]:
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

    @property
    def span(self) -> Span:
        return float(self.place.min()), float(self.place.max())

    def stretch(self, low: float, high: float) -> Span | None:
        """Where the axis puts as much as it shows of this range of α."""
        if high < self.alpha[0] or low > self.alpha[-1]:
            return None
        first, last = sorted((self.at(low), self.at(high)))
        return first, last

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


def _standing(analysis: Analysis, active: str, x: Axis, y: Axis) -> Floats:
    """By y and x: the interval's distance above the margin, in half widths. From −1 to 1 it includes it."""
    contrast, shown = analysis.contrasts[active], np.ix_(x.index, y.index)
    lower, upper = (limit[shown].T - analysis.settings.margin for limit in (contrast.lower, contrast.upper))
    return (lower + upper) / np.maximum(upper - lower, 1e-9 * np.abs(upper).max() + 1e-300)


def _veil(standing: Floats, x: Axis, y: Axis) -> list[Floats]:
    return outlines.polygons(x.place, y.place, standing, -1, 1)


def _border(standing: Floats, x: Axis, y: Axis) -> list[Floats]:
    return [line for level in (-1, 1) for line in outlines.lines(x.place, y.place, standing, level)]


def _thin_strips(analysis: Analysis, label: str, axis: Axis) -> list[Span]:
    strips = [axis.stretch(*stretch) for stretch in analysis.arms[label].thin_stretches]
    return [strip for strip in strips if strip and np.ptp(strip) > _TOO_NARROW_TO_SEE * np.ptp(axis.span)]


def _hatching(analysis: Analysis, active: str, x: Axis, y: Axis) -> pd.DataFrame:
    across, up = _thin_strips(analysis, analysis.control, x), _thin_strips(analysis, active, y)
    return outlines.hatching(x.span, y.span, across, up)


def _background(
    analysis: Analysis, active: str, base: alt.Chart, x: Axis, y: Axis, height: int
) -> list[Chart]:
    """Bands of the difference, a veil where the interval includes the margin, hatching and the border."""
    estimate = analysis.contrasts[active].estimate[np.ix_(x.index, y.index)].T
    standing = _standing(analysis, active, x, y)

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
        legend=alt.Legend(orient="right", gradientLength=min(200, height // 2)),
    )
    veil, border = ([(path, 0.0) for path in find(standing, x, y)] for find in (_veil, _border))
    hatching = base.properties(data=_hatching(analysis, active, x, y))
    return [
        drawn(bands).mark_line(strokeWidth=0).encode(fill=shades),
        drawn(veil).mark_line(fill="#9A9A9A", fillOpacity=0.6, strokeWidth=0),
        hatching.mark_rule(color=INK, opacity=0.35, strokeWidth=1).encode(
            x2=alt.X2("x2:Q"), y2=alt.Y2("y2:Q")
        ),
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


def _sides(analysis: Analysis, active: str, x: Axis, y: Axis, mesh: labels.Mesh) -> Ints:
    """As drawn, on an even mesh, since the axes' own points may be bunched."""

    def along(axis: Axis, places: Floats, rows: Floats) -> Floats:
        order = np.argsort(axis.place)
        return np.array([np.interp(places, axis.place[order], row[order]) for row in rows])

    standing = along(y, mesh.y, along(x, mesh.x, _standing(analysis, active, x, y)).T)
    return (standing > 1).astype(np.int64) - (standing < -1)


def _box(analysis: Analysis, active: str, opinion: Opinion | None, x: Axis, y: Axis) -> labels.Box | None:
    """As much of the plausible region as the axes hold, unless that is a point or nothing."""
    if opinion is None or not opinion.covers(analysis.control, active):
        return None
    ranges = analysis.plausible_ranges(opinion)
    control, own = ranges[analysis.control], ranges[active]
    across, up = x.stretch(*control.alpha), y.stretch(*own.alpha)
    if not (control.is_possible and own.is_possible and across and up):
        return None
    return (across, up) if np.ptp(across) or np.ptp(up) else None


def _place(x: Axis, y: Axis, control: float, active: float) -> labels.Point | None:
    return (x.at(control), y.at(active)) if x.shows(control) and y.shows(active) else None


def _tip(analysis: Analysis, active: str, x: Axis, y: Axis) -> labels.Point | None:
    tip = analysis.tipping_point(active) if analysis.spans_benchmark else None
    return _place(x, y, tip.control_alpha, tip.active_alpha) if tip else None


def _box_key(analysis: Analysis, active: str, opinion: Opinion, x: Axis, y: Axis) -> str:
    if (box := _box(analysis, active, opinion, x, y)) is None:
        return ""
    ranges = analysis.plausible_ranges(opinion)
    is_whole = all(map(x.shows, ranges[analysis.control].alpha)) and all(map(y.shows, ranges[active].alpha))
    mark = "yellow box" if np.ptp(box, axis=1).all() else "dashed line"
    return f"The {mark} is the plausible range{'' if is_whole else ', as far as the axes reach'}."


def key(analysis: Analysis, active: str, opinion: Opinion | None = None, in_points: bool = False) -> str:
    """What the plot's marks mean, for those that are drawn. The caller says what it has put the ○ on."""
    x, y = Axis.of(analysis, analysis.control, in_points), Axis.of(analysis, active, in_points)
    standing = _standing(analysis, active, x, y)
    margin = plain_number(analysis.settings.margin) if analysis.settings.margin else "zero"
    if _border(standing, x, y):
        parts = [
            f"The conclusion changes at the black line; in the grey area the interval includes {margin}."
        ]
    elif _veil(standing, x, y):
        parts = [f"The whole plot is grey: the interval includes {margin} throughout."]
    else:
        parts = [f"The interval excludes {margin} throughout the plot."]
    if _tip(analysis, active, x, y):
        parts.append("◇ is the nearest tipping point.")
    elif analysis.spans_benchmark and analysis.tipping_point(active):
        parts.append("The nearest tipping point is beyond these axes.")
    if opinion:
        parts.append(_box_key(analysis, active, opinion, x, y))
    if len(_hatching(analysis, active, x, y)):
        parts.append(f"Where it is hatched, {FEW_DONORS_KEY}")
    return " ".join(filter(None, parts))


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
    boxes = []
    if box := _box(analysis, active, opinion, x, y):
        corners = pd.DataFrame([(*box[0], *box[1])], columns=["x", "x2", "y", "y2"])
        region = on_axes(x, y).properties(data=corners).encode(x2=alt.X2("x2:Q"), y2=alt.Y2("y2:Q"))
        boxes.append(
            region.mark_rect(
                fill=PLAUSIBLE_COLOUR, fillOpacity=0.4, stroke=INK, strokeWidth=2, strokeDash=[5, 3]
            )
        )
    return plot(analysis, active, (x, y), boxes, box, height, chosen)


def on_axes(x: Axis, y: Axis) -> alt.Chart:
    return alt.Chart().encode(
        x=x_axis("x", x.title, domain=list(x.span), nice=False),
        y=y_axis("y", y.title, domain=list(y.span), nice=False),
    )


def plot(
    analysis: Analysis,
    active: str,
    axes: tuple[Axis, Axis],
    boxes: Sequence[Chart],
    box: labels.Box | None,
    height: int,
    chosen: tuple[float, float] | None = None,
) -> Chart:
    """The contours under the layers `boxes`, with the regions' names kept clear of the edge of `box`."""
    (x, y), base = axes, on_axes(*axes)
    layers = [*_background(analysis, active, base, x, y, height), *boxes]
    places = {"diamond": _tip(analysis, active, x, y), "circle": _place(x, y, *(chosen or (0, 0)))}
    points = {shape: place for shape, place in places.items() if place}
    mesh = labels.Mesh.over(x.span, y.span, height)
    sides = _sides(analysis, active, x, y, mesh)
    regions = [(_label(analysis, active, side), sides == side) for side in (-1, 0, 1)]
    layers.append(labels.layer(base, mesh, regions, list(points.values()), box))
    rows = [(*place, shape) for shape, place in points.items()]
    marks = base.properties(data=pd.DataFrame(rows, columns=["x", "y", "shape"]))
    marks = marks.mark_point(size=200, fill="white", stroke=INK, strokeWidth=2.5, opacity=1)
    layers.append(marks.encode(shape=alt.Shape("shape:N", scale=None)))
    if chosen:
        layers.append(_clickable(analysis, active, base, x, y))
    return figure(
        f"{wording.arm_title(active)} minus {wording.arm_name(analysis.control)}", *layers, height=height
    )
