"""The treatment difference over both arms' α, with the boundary where the conclusion changes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import altair as alt
import numpy as np
import pandas as pd

from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.results import Analysis
from samon_core.arrays import Floats, Ints
from samon_core.output.charts import labels, outlines
from samon_core.output.charts.outlines import Span
from samon_core.output.charts.plane import Places, Plane, plausible_box
from samon_core.output.charts.style import (
    FEW_DONORS_KEY,
    INK,
    Chart,
    figure,
    tips,
)
from samon_core.output.numbers import Digits
from samon_core.output.sentences import conclusions, wording

PICK = "pick"  # the selection that reports a click
# A browser takes a tenth of a second over every thousand cells. The sliders reach the α in between.
_MOST_CELLS_A_SIDE = 21
_TOO_NARROW_TO_SEE = 0.005  # of an axis


@dataclass(frozen=True, eq=False)
class Axis(Places):
    """The α that an axis shows, in rising order, and where it puts each."""

    index: Ints  # into the analysis's α
    alpha: Floats
    is_in_points: bool = False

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
                return cls(title, sign * gaps[kept], kept, analysis.alpha[kept], is_in_points=True)
        return cls(f"α in {wording.arm_name(label)}", alpha, index, alpha)

    def at(self, alpha: float) -> float:
        return float(np.interp(alpha, self.alpha, self.place))

    def shows(self, alpha: float) -> bool:
        return bool(self.alpha[0] - 1e-9 <= alpha <= self.alpha[-1] + 1e-9)

    def cropped(self, low: float, high: float) -> "Axis":
        """Cut down to the α that hold these two places between them, as far as it reaches."""
        places = np.sort(self.place)
        first = min(max(int((places <= low).sum()) - 1, 0), len(places) - 2)
        last = min(max(int((places < high).sum()), first + 1), len(places) - 1)
        kept = (places[first] <= self.place) & (self.place <= places[last])
        return replace(self, place=self.place[kept], index=self.index[kept], alpha=self.alpha[kept])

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


def _plane(analysis: Analysis, active: str, x: Axis, y: Axis) -> Plane:
    contrast, shown = analysis.contrasts[active], np.ix_(x.index, y.index)
    estimate, lower, upper = (each[shown] for each in (contrast.estimate, contrast.lower, contrast.upper))
    return Plane(conclusions.question(analysis, active), x, y, estimate, lower, upper)


def _thin_strips(analysis: Analysis, label: str, axis: Axis) -> list[Span]:
    strips = [axis.stretch(*stretch) for stretch in analysis.arms[label].thin_stretches]
    return [strip for strip in strips if strip and np.ptp(strip) > _TOO_NARROW_TO_SEE * np.ptp(axis.span)]


def _hatching(analysis: Analysis, active: str, x: Axis, y: Axis) -> pd.DataFrame:
    across, up = _thin_strips(analysis, analysis.control, x), _thin_strips(analysis, active, y)
    return outlines.hatching(x.span, y.span, across, up)


def box_of(analysis: Analysis, active: str, opinion: Opinion | None, x: Axis, y: Axis) -> labels.Box | None:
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


def tip_of(analysis: Analysis, active: str, x: Axis, y: Axis) -> labels.Point | None:
    tip = analysis.tipping_point(active) if analysis.spans_benchmark else None
    return _place(x, y, tip.control_alpha, tip.active_alpha) if tip else None


def _box_key(analysis: Analysis, active: str, opinion: Opinion, x: Axis, y: Axis) -> str:
    if (box := box_of(analysis, active, opinion, x, y)) is None:
        return ""
    ranges = analysis.plausible_ranges(opinion)
    is_whole = all(map(x.shows, ranges[analysis.control].alpha)) and all(map(y.shows, ranges[active].alpha))
    mark = "yellow box" if np.ptp(box, axis=1).all() else "dashed line"
    return f"The {mark} is the plausible range{'' if is_whole else ', as far as the axes reach'}."


def key(analysis: Analysis, active: str, opinion: Opinion | None = None, in_points: bool = False) -> str:
    """What the plot's marks mean, for those that are drawn. The caller says what it has put the ○ on."""
    x, y = Axis.of(analysis, analysis.control, in_points), Axis.of(analysis, active, in_points)
    return key_on(analysis, active, (x, y), opinion)


def key_on(analysis: Analysis, active: str, axes: tuple[Axis, Axis], opinion: Opinion | None) -> str:
    x, y = axes
    parts = [_plane(analysis, active, x, y).key()]
    if tip_of(analysis, active, x, y):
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
    box = box_of(analysis, active, opinion, x, y)
    boxes = [plausible_box(x, y, box)] if box else []
    return plot(analysis, active, (x, y), boxes, box, height, chosen)


def plot(
    analysis: Analysis,
    active: str,
    axes: tuple[Axis, Axis],
    boxes: Sequence[Chart],
    box: labels.Box | None,
    height: int,
    chosen: tuple[float, float] | None = None,
    taken: Sequence[labels.Point] = (),
) -> alt.LayerChart:
    """The contours under the layers `boxes`. The regions' names keep clear of `taken` and of `box`'s edge."""
    x, y = axes
    plane = _plane(analysis, active, x, y)
    hatching = plane.base.properties(data=_hatching(analysis, active, x, y))
    hatching = hatching.mark_rule(color=INK, opacity=0.35, strokeWidth=1)
    layers = plane.background(height, hatching.encode(x2=alt.X2("x2:Q"), y2=alt.Y2("y2:Q")))
    places = {"diamond": tip_of(analysis, active, x, y), "circle": _place(x, y, *(chosen or (0, 0)))}
    points = {shape: place for shape, place in places.items() if place}
    layers += [*boxes, plane.names(height, [*points.values(), *taken], box), plane.marks(points)]
    if chosen:
        layers.append(_clickable(analysis, active, plane.base, x, y))
    return figure(plane.question.name, *layers, height=height)
