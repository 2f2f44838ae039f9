"""θ over both arms' δ, with the border where the conclusion changes."""

from dataclasses import dataclass

import altair as alt
import numpy as np
import pandas as pd

from samon_core.analyses.composite.results import CompositeAnalysis
from samon_core.arrays import Floats, Ints
from samon_core.output.charts.labels import Box, Point
from samon_core.output.charts.plane import Places, Plane, plausible_box
from samon_core.output.charts.style import Chart, figure, tips
from samon_core.output.sentences import deaths as words
from samon_core.output.sentences.wording import arm_name, worse_direction

_MOST_CELLS_A_SIDE = 21


@dataclass(frozen=True, eq=False)
class _Axis(Places):
    index: Ints  # into the result's δ, rising
    delta: Floats

    @classmethod
    def of(cls, result: CompositeAnalysis, label: str, in_points: bool) -> "_Axis":
        (delta, index), gaps = np.unique(result.delta, return_index=True), result.arms[label].missing_gap
        if gaps is None or not in_points:
            return cls(
                f"δ in {arm_name(label)}" + " (nothing is missing)" * (gaps is None), delta, index, delta
            )
        sign, word = worse_direction(result.trial)
        title = [f"Missing scores in {arm_name(label)}:", f"points {word} than the known ones"]
        return cls(title, sign * gaps[index], index, delta)

    def at(self, delta: float) -> float:
        return float(np.interp(delta, self.delta, self.place))


def has_contour(result: CompositeAnalysis, active: str) -> bool:
    return bool(np.ptp(result.delta)) and words.is_anything_missing(result, active)


def _parts(
    result: CompositeAnalysis, active: str, in_points: bool
) -> tuple[Plane, dict[str, Point], Box | None]:
    x, y = _Axis.of(result, result.control, in_points), _Axis.of(result, active, in_points)
    theta = result.contrasts[active].theta
    estimate, lower, upper = (
        (theta.estimate if each is None else each)[np.ix_(x.index, y.index)]
        for each in (theta.estimate, theta.lower, theta.upper)
    )
    marks = {}
    if result.spans_benchmark:
        if theta.se is not None and (tip := result.tipping_point(active)):
            marks["diamond"] = x.at(tip.control_delta), y.at(tip.active_delta)
        marks["circle"] = x.at(0), y.at(0)
    ranges, box = [result.plan.ranges.get(arm) for arm in (result.control, active)], None
    if not result.unanswered(active) and all(each.is_possible for each in ranges if each):
        across, up = (
            sorted(map(axis.at, own.delta)) if own else axis.span
            for axis, own in zip((x, y), ranges, strict=True)
        )
        box = (across[0], across[1]), (up[0], up[1])
    return Plane(words.question(result, active), x, y, estimate, lower, upper, "θ"), marks, box


def _readings(plane: Plane, has_limits: bool) -> Chart:
    """Unseen marks, whose tooltips read the plot."""
    kept = [
        np.unique(np.linspace(0, size - 1, _MOST_CELLS_A_SIDE).round().astype(int))
        for size in plane.estimate.shape
    ]
    i, j = (axis.ravel() for axis in np.meshgrid(*kept, indexing="ij"))
    numbers = {"θ": plane.estimate} | ({"Lower": plane.lower, "Upper": plane.upper} if has_limits else {})
    frame = pd.DataFrame(
        {"x": plane.x.place[i], "y": plane.y.place[j]} | {n: v[i, j].round(3) for n, v in numbers.items()}
    )
    where = [
        alt.Tooltip(f"{axis}:Q", title=arm, format=".3~g")
        for axis, arm in (("x", "Control"), ("y", "Active"))
    ]
    marks = plane.base.properties(data=frame).mark_square(size=600, opacity=0.001, clip=True)
    return marks.encode(tooltip=where + tips(**dict.fromkeys(numbers, ".3f")))


def contour(result: CompositeAnalysis, active: str, in_points: bool = True, height: int = 430) -> Chart:
    plane, marks, box = _parts(result, active, in_points)
    has_limits = result.side(active) is not None
    layers = plane.background(height) if has_limits else [plane.bands(height)]
    layers += [plausible_box(plane.x, plane.y, box)] if box else []
    layers += [plane.names(height, list(marks.values()), box)] if has_limits else []
    title = f"θ, {arm_name(active)} against {arm_name(result.control)}"
    return figure(title, *layers, plane.marks(marks), _readings(plane, has_limits), height=height)


def key(result: CompositeAnalysis, active: str) -> str:
    plane, marks, box = _parts(result, active, in_points=False)
    meanings = {"circle": "○ is δ = 0.", "diamond": "◇ is the nearest tipping point."}
    parts = [words.NO_INTERVALS if result.side(active) is None else plane.key()]
    parts += [meanings[shape] for shape in reversed(marks)]
    return " ".join(parts + ["The yellow box is the plausible range."] * bool(box))
