"""The method's assumption, on made-up numbers."""

import altair as alt
import numpy as np
import pandas as pd

from samon_core.models.teaching_families import Family
from samon_core.output.charts.style import ARM_COLOURS, NEUTRAL, Chart, by_visit, figure, tips, x_axis, y_axis

_VISITS = ("Start", "Visit 1", "Last seen", "Next visit")
_ENDINGS = {"α above 0:|higher": 68, "α = 0: like similar|stayers": 52, "α below 0:|lower": 36}


def assumption() -> Chart:
    seen = alt.Chart(pd.DataFrame({"Visit": _VISITS[:3], "Score": [62, 55, 56]}))
    ends = pd.DataFrame({"Path": list(_ENDINGS), "Visit": _VISITS[3], "Score": list(_ENDINGS.values())})
    paths = alt.Chart(pd.concat([ends.assign(Visit=_VISITS[2], Score=56), ends]))
    x, y = (
        by_visit([*_VISITS, ""]).axis(labelAngle=0, labelFontSize=12),
        y_axis("Score", "Score", domain=[30, 75]),
    )
    colour, tooltip = ARM_COLOURS[0], tips("Visit", Score="d")
    layers = [
        seen.mark_line(color=NEUTRAL, strokeWidth=3),
        paths.mark_line(color=colour, strokeWidth=2.5, strokeDash=[6, 4]).encode(detail=alt.Detail("Path:N")),
        seen.mark_circle(color=NEUTRAL, size=130, opacity=1).encode(tooltip=tooltip),
        alt.Chart(ends).mark_point(color=colour, size=130, opacity=1).encode(tooltip=tooltip),
        alt.Chart(ends)
        .mark_text(color=colour, fontSize=14, fontWeight="bold", dx=12, dy=-6, align="left", lineBreak="|")
        .encode(text=alt.Text("Path:N")),
    ]
    return figure(
        "One patient leaves. What came next?", *(layer.encode(x=x, y=y) for layer in layers), height=270
    )


def tilting(family: Family, alpha: float) -> Chart:
    outcomes = np.array([0.0, 1.0]) if family.is_discrete else np.linspace(*family.shown, 201)[1:-1]
    groups = {"Those who stay": 0.0, "Those who leave": alpha}
    frame = pd.concat(
        pd.DataFrame({"Group": name, "Score": outcomes, "Chance": family.density(outcomes, tilt)})
        for name, tilt in groups.items()
    )
    scale = alt.Scale(domain=list(groups), range=[NEUTRAL, ARM_COLOURS[0]])
    colour = alt.Color("Group:N", title=None, scale=scale, legend=alt.Legend(symbolOpacity=1))
    base = alt.Chart(frame).encode(color=colour, tooltip=tips("Group", Score=".3~r", Chance=".3~r"))
    title = "The next score of patients with the same last score"
    if family.is_discrete:
        bars = base.mark_bar().encode(
            x=alt.X("Score:O", title="Next score (1 is yes)", axis=alt.Axis(labelAngle=0)),
            xOffset=alt.XOffset("Group:N", scale=alt.Scale(domain=list(groups))),
            y=y_axis("Chance", "Share of patients", domain=[0, 1]).axis(format="%"),
        )
        return figure(title, bars, height=300)
    base = base.encode(
        x=x_axis("Score", "Next score", domain=list(family.shown)),
        y=y_axis("Chance", "How common", zero=True).stack(None),
    )
    return figure(title, base.mark_area(opacity=0.25), base.mark_line(strokeWidth=3), height=300)
