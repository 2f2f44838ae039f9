"""The scale on which a plausible range is given: those who left, against those who finished."""

from collections.abc import Sequence
from typing import NamedTuple

import altair as alt
import numpy as np
import pandas as pd

from samon_core.analyses.tilting.results import Analysis
from samon_core.output.charts.style import NEUTRAL, TEXT, Chart, arm_colour, figure, tips, x_axis
from samon_core.output.numbers import round_levels
from samon_core.output.sentences import conclusions, wording

PICK = "place"  # the selection that reports a click
_ROW, _TITLES_AND_AXIS = 30, 100  # pixels
_FOOT = 1.5  # rows, at the foot. An answer has one more, between them and the marks
_MARGIN = 0.14  # of the scale, at each end, in which to say that it is out of reach
_MOST_PLACES = 160


class Mark(NamedTuple):
    """A named non-completer gap: the leavers' mean minus the finishers'."""

    label: str
    gap: float


def extent(analysis: Analysis) -> tuple[float, float, float]:
    """Round ends and a step for non-completer gaps: all that any arm can reach."""
    reaches = [analysis.gap_curve(label).reach for label in analysis.arms]
    spread = float(np.ptp(analysis.trial.distinct_values))
    levels = round_levels(min(np.min(reaches), -spread / 20), max(np.max(reaches), spread / 20), 10)
    return float(levels[0]), float(levels[-1]), float(f"{(levels[1] - levels[0]) / 10:.3g}")


def _span(analysis: Analysis, gaps: Sequence[float]) -> tuple[float, float]:
    """The same for every arm, unless one of these gaps lies beyond it."""
    reached = [0.0, *(end for label in analysis.arms for end in analysis.gap_curve(label).reach)]
    margin = _MARGIN * (np.ptp(reached) or np.ptp(analysis.trial.distinct_values))
    ends = [min(reached) - margin, max(reached) + margin]
    ends += [gap + side * margin / 4 for gap in gaps for side in (-1, 1)]
    return float(min(ends)), float(max(ends))


def _out_of_reach(base: alt.Chart, span: Sequence[float], reach: Sequence[float], top: float) -> list[Chart]:
    zones = pd.DataFrame({"x": span, "x2": reach, "y": 0.0, "y2": top})
    words = zones.assign(x=(zones["x"] + zones["x2"]) / 2, y=_FOOT / 2)
    return [
        base.properties(data=zones)
        .mark_rect(color=NEUTRAL, opacity=0.22)
        .encode(x2=alt.X2("x2:Q"), y2=alt.Y2("y2:Q")),
        base.properties(data=words)
        .mark_text(color=NEUTRAL, fontSize=13, lineBreak="\n", dy=-7)
        .encode(text=alt.TextValue("Out of\nreach")),
    ]


def _marks(base: alt.Chart, marks: pd.DataFrame, middle: float, top: float) -> list[Chart]:
    """In steps, with their words on the side that has more room, so that no line crosses any."""
    to_the_left = bool(marks["x"].min() + marks["x"].max() > 2 * middle)
    rows = marks.sort_values("x", ascending=to_the_left).assign(y=top + 0.5 + np.arange(-len(marks), 0))
    own = base.properties(data=rows).encode(tooltip=tips("Mark"))
    words = own.mark_text(
        align="right" if to_the_left else "left", dx=-9 if to_the_left else 9, fontSize=15, color=TEXT
    )
    return [
        own.mark_rule(color=NEUTRAL, strokeWidth=1.5, strokeDash=[4, 3]).encode(y2=alt.Y2Datum(0)),
        own.mark_circle(color=NEUTRAL, size=90, opacity=1),
        words.encode(text=alt.Text("Mark:N")),
    ]


def _answer(base: alt.Chart, ends: Sequence[float], colour: str) -> list[Chart]:
    bar = pd.DataFrame({"x": [min(ends)], "x2": [max(ends)], "y": _FOOT + 0.4})
    points = pd.DataFrame({"x": ends, "y": _FOOT + 0.4})
    return [
        base.properties(data=bar)
        .mark_rule(color=colour, strokeWidth=14, opacity=0.7)
        .encode(x2=alt.X2("x2:Q")),
        base.properties(data=points).mark_circle(color=colour, size=420, opacity=1),
    ]


def _clickable(base: alt.Chart, span: Sequence[float], top: float) -> Chart:
    places = round_levels(span[0], span[1], _MOST_PLACES)
    half, places = (places[1] - places[0]) / 2, np.array([float(f"{x:.10g}") for x in places[1:-1]])
    cells = pd.DataFrame({"x": places - half, "x2": places + half, "y": 0.0, "y2": top, "Points": places})
    return (
        base.properties(data=cells)
        .mark_rect(opacity=0.001, cursor="pointer")
        .encode(x2=alt.X2("x2:Q"), y2=alt.Y2("y2:Q"), tooltip=tips(Points="~r"))
        .add_params(alt.selection_point(name=PICK, fields=["Points"], toggle=False))
    )


def range_scale(
    analysis: Analysis,
    label: str,
    answer: Sequence[float] = (),
    marks: Sequence[Mark] = (),
    is_clickable: bool = False,
) -> Chart:
    """Zero, what the arm's leavers' own scores suggest, any further marks, and what is out of reach.

    `answer` has none, one or both ends of a range, as gaps. Worse is always to the right.
    """
    curve, (sign, worse) = analysis.gap_curve(label), wording.worse_direction(analysis.trial)
    named = [Mark("What their own scores so far suggest", curve.benchmark), *marks]
    rows = [("The same as those who finished", 0.0)]
    rows += [(f"{name}: {conclusions.gap_text(analysis, gap)}", sign * gap) for name, gap in named]
    top = _FOOT + bool(answer or is_clickable) + len(rows)
    frame = pd.DataFrame(rows, columns=["Mark", "x"])
    span = sorted(sign * end for end in _span(analysis, [*answer, *(gap for _, gap in named)]))
    title = f"← {wording.opposite(worse)}  ·  points {worse} than those who finished  ·  {worse} →"
    base = alt.Chart().encode(
        x=x_axis("x", title, domain=span, nice=False).axis(tickCount=12, grid=False, domain=True, ticks=True),
        y=alt.Y("y:Q", scale=alt.Scale(domain=[0, top], nice=False), axis=None),
    )
    layers = _out_of_reach(base, span, sorted(sign * end for end in curve.reach), top)
    layers += _marks(base, frame, sum(span) / 2, top)
    if answer:
        layers += _answer(base, [sign * end for end in answer], arm_colour(analysis.trial, label))
    if is_clickable:
        layers.append(_clickable(base, span, top))
    heading = f"Those who left {wording.arm_name(label)}: {analysis.trial.outcome.name} at "
    heading += wording.visit_name(analysis.plan.visits[-1])
    return figure(heading, *layers, height=round(_TITLES_AND_AXIS + _ROW * top))
