"""All the opinions together: as ranges, and as boxes on the contour plot."""

import textwrap
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from samon_core.analyses.tilting.judgement.opinions import GapRange
from samon_core.analyses.tilting.results import Analysis
from samon_core.output.charts import contour
from samon_core.output.charts.contour import Axis
from samon_core.output.charts.labels import Box
from samon_core.output.charts.plane import on_axes
from samon_core.output.charts.style import Chart, by_arm, figure, reference_line, tips, x_axis
from samon_core.output.numbers import Digits
from samon_core.output.sentences import belief, wording
from samon_core.text import listing

# All are dark, since the plot beneath is light in both themes.
_COLOURS = ("#0047AB", "#B3261E", "#5B2C83", "#7A4A00", "#005F5F", "#A3005C")
_DASHES = ([1, 0], [7, 3], [2, 2], [9, 3, 2, 3], [4, 4])
# Names take turns at the corners, so that those of like boxes do not meet.
_CORNERS = (("left", "top"), ("right", "bottom"), ("right", "top"), ("left", "bottom"))
_MOST_LETTERS = 16
_PIXELS_A_RANGE = 22


def _ranges(analysis: Analysis) -> pd.DataFrame:
    """In points worse: those used, and those given where the method cannot reach all of one."""
    sign, rows = wording.worse_direction(analysis.trial)[0], []
    for opinion in analysis.opinions:
        given = dict(opinion.ranges)
        for label, used in analysis.plausible_ranges(opinion).items():
            if analysis.arms[label].noncompleter_gap is None or not opinion.covers(label):
                continue
            spans = {"Used": used.gap} if used.is_possible else {}
            if isinstance(asked := given[label], GapRange) and not all(used.reached):
                spans["Given"] = asked.low, asked.high
            rows += [(opinion.name, label, k, *sorted(sign * end for end in s)) for k, s in spans.items()]
    return pd.DataFrame(rows, columns=["Opinion", "Arm", "Range", "From", "To"])


def ranges(analysis: Analysis) -> Chart:
    """A bar for each opinion and arm that has an answer."""
    frame, trial = _ranges(analysis), analysis.trial
    names, word = list(dict.fromkeys(frame["Opinion"])), wording.worse_direction(trial)[1]
    digits = Digits.of(trial).coarser().chart_format
    base = alt.Chart().encode(
        x=x_axis("From", f"Those who left: points {word} than those who finished", zero=True, padding=8),
        y=alt.Y("Opinion:N", title=None, scale=alt.Scale(domain=names, paddingInner=0.35, paddingOuter=0.2)),
        yOffset=alt.YOffset("Arm:N", scale=alt.Scale(domain=list(trial.labels))),
        color=by_arm(trial),
        tooltip=tips("Opinion", "Arm", "Range", From=digits, To=digits),
    )
    used, given = (base.properties(data=frame[frame["Range"] == kind]) for kind in ("Used", "Given"))
    return figure(
        "The range in each opinion",
        reference_line(x=0),
        given.mark_rule(strokeWidth=2, strokeDash=[2, 3]).encode(x2=alt.X2("To:Q")),
        used.mark_rule(strokeWidth=9, strokeCap="round").encode(x2=alt.X2("To:Q")),
        height=130 + _PIXELS_A_RANGE * len(names) * len(trial.labels),
    )


def ranges_key(analysis: Analysis) -> str:
    parts = ["A bar is the range that was judged plausible. At 0, those who left end as those who finished."]
    if (_ranges(analysis)["Range"] == "Given").any():
        parts.append("A dotted line is a part that the method cannot reach.")
    for opinion in analysis.opinions:
        if arms := belief.unanswered(opinion, *analysis.arms):
            parts.append(f"“{opinion.name}” has no answer for {arms}.")
    return " ".join(parts)


def _axes(analysis: Analysis, active: str) -> tuple[Axis, Axis]:
    return Axis.of(analysis, analysis.control, True), Axis.of(analysis, active, True)


def _boxes(analysis: Analysis, active: str) -> dict[str, Box]:
    """By name: as much of each region as the axes hold, which may be a line or a point."""
    (x, y), found = _axes(analysis, active), {}
    for opinion in belief.counting(analysis, active):
        own = analysis.plausible_ranges(opinion)
        across, up = x.stretch(*own[analysis.control].alpha), y.stretch(*own[active].alpha)
        if across and up:
            found[opinion.name] = across, up
    return found


def _named_box(base: alt.Chart, name: str, box: Box, number: int) -> list[Chart]:
    (left, right), (bottom, top) = box
    colour, (across, up) = _COLOURS[number % len(_COLOURS)], _CORNERS[number % len(_CORNERS)]
    corners = pd.DataFrame({"x": [left], "x2": right, "y": bottom, "y2": top, "Opinion": name})
    # A tint would pass for the grey area; the fill is there for the tooltip.
    outline = base.properties(data=corners).mark_rect(
        fill=colour,
        fillOpacity=0.001,
        stroke=colour,
        strokeWidth=2.5,
        strokeDash=_DASHES[number % len(_DASHES)],
    )
    short = textwrap.wrap(name, _MOST_LETTERS, max_lines=2, placeholder="…")
    place = {"x": [left if across == "left" else right], "y": top if up == "top" else bottom}
    text = base.properties(data=pd.DataFrame(place | {"text": " ".join(short)})).encode(
        text=alt.Text("text:N")
    )
    style: dict[str, Any] = {"align": across, "baseline": up, "fontSize": 14, "fontWeight": "bold"}
    style |= {"dx": 5 if across == "left" else -5, "dy": 4 if up == "top" else -3}
    return [
        outline.encode(x2=alt.X2("x2:Q"), y2=alt.Y2("y2:Q"), tooltip=tips("Opinion")),
        text.mark_text(stroke="white", strokeWidth=3, strokeJoin="round", opacity=0.85, **style),
        text.mark_text(color=colour, **style),
    ]


def boxes(analysis: Analysis, active: str, height: int = 440) -> Chart:
    """The contour plot in the outcome's units, with a named box for each opinion that covers both arms."""
    axes, found = _axes(analysis, active), _boxes(analysis, active)
    # An opinion keeps its colour in every contrast.
    numbers = {opinion.name: number for number, opinion in enumerate(analysis.opinions)}
    drawn = [_named_box(on_axes(*axes), name, box, numbers[name]) for name, box in found.items()]
    layers = [layer for same_kind in zip(*drawn, strict=True) for layer in same_kind]
    around = None
    if found:
        low, high = np.min([*found.values()], axis=(0, 2)), np.max([*found.values()], axis=(0, 2))
        around = (low[0], high[0]), (low[1], high[1])
    return contour.plot(analysis, active, axes, layers, around, height)


def boxes_key(analysis: Analysis, active: str) -> str:
    """What the marks mean, and which opinions are not drawn, or not drawn whole."""
    (x, y), beyond = _axes(analysis, active), []
    for opinion in belief.counting(analysis, active):
        own = analysis.plausible_ranges(opinion)
        if not (all(map(x.shows, own[analysis.control].alpha)) and all(map(y.shows, own[active].alpha))):
            beyond.append(f"“{opinion.name}”")
    parts = ["Each box is one opinion."] * bool(_boxes(analysis, active))
    parts += [f"The axes do not hold all of {listing(beyond)}."] * bool(beyond)
    parts += ["○ is what the scores before leaving suggest."] * analysis.spans_benchmark
    return " ".join([*parts, contour.key(analysis, active, None, True), *belief.left_out(analysis, active)])
