"""Who was seen when, and with what outcome."""

import altair as alt
import pandas as pd

from samon_core.data import describe
from samon_core.data.trial import Trial
from samon_core.output.charts.style import (
    GAP_COLOUR,
    NEUTRAL,
    Chart,
    arm_colour,
    by_visit,
    figure,
    tips,
    y_axis,
)
from samon_core.output.numbers import Digits

_STATUS = {describe.SEEN: "Seen", describe.MISSED: "Missed, came back", describe.LEFT: "Had left"}


def patterns(trial: Trial, label: str) -> Chart:
    """A band for each pattern of attendance, as thick as it has subjects."""
    table = describe.pattern_table(trial)
    table = table[table["Arm"] == label]
    cells = pd.DataFrame(
        [
            (visit, _STATUS[mark], subjects, top - subjects, top)
            for pattern, subjects, top in zip(
                table["Pattern"], table["Subjects"], table["Subjects"].cumsum(), strict=True
            )
            for visit, mark in zip(trial.visits, pattern, strict=True)
        ],
        columns=["Visit", "Status", "Patients", "from", "to"],
    )
    colours = dict(zip(_STATUS.values(), (arm_colour(trial, label), GAP_COLOUR, f"{NEUTRAL}55"), strict=True))
    if not trial.has_gaps:
        del colours[_STATUS[describe.MISSED]]
    bands = alt.Chart(cells).mark_rect()
    bands = bands.encode(
        x=by_visit(trial.visits),
        y=y_axis("from", "Patients", domain=[0, trial.arm(label).n], nice=False),
        y2=alt.Y2("to:Q"),
        color=alt.Color(
            "Status:N", title=None, scale=alt.Scale(domain=[*colours], range=[*colours.values()])
        ),
        tooltip=tips("Visit", "Status", Patients="d"),
    )
    return figure(f"{label}: attendance", bands, height=320)


def trajectories(trial: Trial, label: str) -> Chart:
    """Mean outcomes of those who left at each visit, and of the completers."""
    table = describe.trajectory_table(trial)
    shared_range = [float(table["Mean"].min()), float(table["Mean"].max())]
    table = table[table["Arm"] == label].assign(
        Group=lambda rows: (rows["Last visit"] == trial.visits[-1]).map(
            {True: "Finished", False: "Left early"}
        )
    )
    groups = ["Finished", "Left early"]
    base = alt.Chart(table).encode(
        x=by_visit(trial.visits),
        y=y_axis("Mean", f"Mean {trial.outcome.name}", domain=shared_range, nice=True),
        color=alt.Color(
            "Group:N", title=None, scale=alt.Scale(domain=groups, range=[NEUTRAL, arm_colour(trial, label)])
        ),
        detail=alt.Detail("Last visit:N"),
        tooltip=tips("Last visit", "Visit", Mean=Digits.of(trial).chart_format, Subjects="d"),
    )
    ends = base.properties(data=table[table["Visit"] == table["Last visit"]])
    return figure(
        f"{label}: by last visit attended",
        base.mark_line(strokeWidth=2.5),
        ends.mark_point(filled=True, size=110, opacity=1),
        height=320,
    )
