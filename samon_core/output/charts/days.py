"""When the records were made, and the windows that a schedule cuts."""

from collections.abc import Sequence
from itertools import pairwise

import altair as alt
import numpy as np
import pandas as pd

from samon_core.output.charts.style import ARM_COLOURS, NEUTRAL, Chart, figure, tips, x_axis

_MOST_BARS = 200
_MARKS = {"Scheduled time": [1, 0], "Window's border": [4, 4]}  # with their dashes


def record_days(times: Sequence[float], schedule: Sequence[float], axis_title: str) -> Chart:
    """A histogram of the records' times, with a line at each scheduled time and halfway between."""
    width = _bar_width(np.array(times))
    places, counts = np.unique(np.floor(np.array(times) / width + 0.5), return_counts=True)
    middles = places * width
    table = pd.DataFrame(
        {"Time": middles, "from": middles - width / 2, "to": middles + width / 2, "Records": counts}
    )
    bars = alt.Chart(table).mark_rect(color=ARM_COLOURS[1])
    bars = bars.encode(
        x=x_axis("from", axis_title, nice=False, padding=12),
        x2=alt.X2("to:Q"),
        y=alt.Y("Records:Q", axis=alt.Axis(tickMinStep=1, tickCount=4)),
        y2=alt.Y2Datum(0),
        tooltip=tips(Time="~g", Records="d"),
    )
    scheduled, border = _MARKS
    marks = [(scheduled, time) for time in schedule]
    marks += [(border, (first + second) / 2) for first, second in pairwise(schedule)]
    lines = alt.Chart(pd.DataFrame(marks, columns=["Line", "Time"])).mark_rule(color=NEUTRAL, strokeWidth=2)
    lines = lines.encode(
        x=x_axis("Time", axis_title, nice=False, padding=12),
        strokeDash=alt.StrokeDash(
            "Line:N", title=None, scale=alt.Scale(domain=[*_MARKS], range=[*_MARKS.values()])
        ),
        tooltip=tips("Line", Time="~g"),
    )
    return figure("When the outcome was recorded", bars, *([lines] if marks else []), height=230)


def _bar_width(times: np.ndarray) -> float:
    """Whole days get bars of whole days, so that no bar holds more of them than its neighbour."""
    width = float(np.ptp(times)) / _MOST_BARS or 1.0
    return float(np.ceil(width)) if (times == np.round(times)).all() else width
