"""A consultation's pictures: typical patients, their reasons, and where on the scale a change matters."""

from collections.abc import Sequence

import altair as alt
import numpy as np
import pandas as pd

from samon_core.analyses.tilting.judgement.typical import typical_finishers, typical_leavers
from samon_core.analyses.tilting.results import Analysis
from samon_core.data.reasons import reasons_in
from samon_core.data.trial import Trial
from samon_core.models.bias import BiasFunction
from samon_core.output.charts.reasons import colours_of
from samon_core.output.charts.style import (
    HEIGHT,
    NEUTRAL,
    TEXT,
    Chart,
    arm_colour,
    by_visit,
    figure,
    tips,
    x_axis,
    y_axis,
)
from samon_core.output.sentences import wording

_FINISHED = "Finished"
_MOST_REASONS = 10
_STRETCHES = 90  # of the scale


def score_title(trial: Trial) -> str:
    """The outcome's name, for an axis that is read by someone who may not know which way it runs."""
    better = trial.outcome.better
    return f"{trial.outcome.name} ({better} is better)" if better else trial.outcome.name


def _typical_courses(analysis: Analysis, label: str) -> pd.DataFrame:
    trial, arm = analysis.trial, analysis.arms[label].fitted.spec.arm
    groups = dict.fromkeys(typical_finishers(arm), (reason_row(_FINISHED, arm.completers), NEUTRAL))
    leavers = typical_leavers(arm, trial.arm(label))
    colours = colours_of(trial, [each.reason for each in leavers if each.reason])
    for each in leavers:
        if each.reason:
            groups[each.row] = reason_row(each.reason, each.stands_for), colours[each.reason]
        else:
            groups[each.row] = reason_row("Left", arm.n - arm.completers), arm_colour(trial, label)
    seen = [
        (line, *group, trial.visits[visit], arm.values[row, visit], not arm.seen[row, -1])
        for line, (row, group) in enumerate(groups.items())
        for visit in np.flatnonzero(arm.seen[row])
    ]
    return pd.DataFrame(seen, columns=["line", "Group", "colour", "Visit", "Score", "left"])


def typical_patients(analysis: Analysis, label: str, height: int = HEIGHT, is_wide: bool = False) -> Chart:
    """Single patients' scores, without their identifiers, on an axis that all arms share."""
    courses = {each: _typical_courses(analysis, each) for each in analysis.arms}
    frame, scores = courses[label], pd.concat(courses.values())["Score"]
    groups, colours = frame.drop_duplicates("Group")[["Group", "colour"]].to_numpy().T.tolist()
    legend = alt.Legend(orient="bottom", columns=2, symbolOpacity=1, labelLimit=190, rowPadding=1)
    if is_wide:
        legend = alt.Legend(orient="right", symbolOpacity=1, offset=16)
    base = alt.Chart(frame).encode(
        x=by_visit(analysis.plan.visits),
        y=y_axis("Score", score_title(analysis.trial), domain=[scores.min(), scores.max()], nice=True),
        color=alt.Color("Group:N", title=None, scale=alt.Scale(domain=groups, range=colours), legend=legend),
        detail=alt.Detail("line:N"),
        tooltip=tips("Group", "Visit", Score="~r"),
    )
    arm = analysis.arms[label]
    left = frame[frame["left"]]
    return figure(
        f"{wording.arm_title(label)}: {arm.n - arm.completers:,} of {arm.n:,} left",
        base.properties(data=frame[~frame["left"]]).mark_line(strokeWidth=1.5, opacity=0.7),
        base.properties(data=left).mark_line(strokeWidth=3),
        base.properties(data=left.drop_duplicates("line", keep="last")).mark_circle(size=150, opacity=1),
        height=height,
    )


def reason_row(reason: str, count: int) -> str:
    return f"{reason} ({count})"


def by_reason_axis(rows: Sequence[str]) -> alt.Y:
    return alt.Y("Reason:N", title=None, scale=alt.Scale(domain=list(rows)), axis=alt.Axis(labelLimit=170))


def last_scores(analysis: Analysis, height: int = HEIGHT) -> Chart:
    """By reason, with the arms together: the median and the middle half of the leavers' last scores."""
    frames = []
    for label, arm in analysis.arms.items():
        data = arm.fitted.spec.arm
        reasons = reasons_in(data, analysis.trial.arm(label))
        last = data.values[np.arange(data.n), data.last_visit]
        frames.append(pd.DataFrame({"Reason": reasons, "Score": last})[~data.seen[:, -1]])
    scores = pd.concat(frames).groupby("Reason")["Score"].describe()
    scores = scores.sort_values("count", ascending=False, kind="stable")[:_MOST_REASONS].reset_index()
    frame = scores.rename(columns={"25%": "From", "50%": "Median", "75%": "To"})
    title = score_title(analysis.trial)
    base = alt.Chart(frame[["Reason", "From", "Median", "To"]]).encode(
        y=by_reason_axis(frame["Reason"].tolist()), tooltip=tips("Reason", Median="~r", From="~r", To="~r")
    )
    return figure(
        "Last score before leaving",
        base.mark_rule(color=NEUTRAL, strokeWidth=8, opacity=0.5).encode(
            x=x_axis("From", [title, "Median, and middle half"], padding=12), x2=alt.X2("To:Q")
        ),
        base.mark_circle(color=TEXT, size=130, opacity=1).encode(x=alt.X("Median:Q")),
        height=height,
    )


def where_it_matters(trial: Trial, bias: BiasFunction, height: int = HEIGHT) -> Chart:
    """The bias function's slope, over the stretch of the scale that holds the middle half of the scores."""
    seen = np.concatenate([arm.values[arm.seen] for arm in trial.arms])
    edges = np.linspace(min(bias.lower, seen.min()), max(bias.upper, seen.max()), _STRETCHES + 1)
    rises = np.diff(bias(edges))
    slope = pd.DataFrame({"Score": (edges[1:] + edges[:-1]) / 2, "Matters": rises / (rises.max() or 1)})
    x = x_axis("Score", score_title(trial), domain=[edges[0], edges[-1]], nice=False)
    y = y_axis("Matters", "How much a change matters", domain=[0, 1.2], nice=False).axis(
        values=[0, 1], labelExpr="datum.value ? 'Most' : 'Not at all'"
    )
    low, middle, high = np.quantile(seen, [0.25, 0.5, 0.75])
    half = alt.Chart(pd.DataFrame({"Score": [low], "to": [high], "middle": [middle], "Matters": [1.08]}))
    return figure(
        "Where a change in score bears on leaving",
        alt.Chart(slope).mark_area(color=NEUTRAL, opacity=0.45).encode(x=x, y=y, tooltip=tips(Score=".3~r")),
        half.mark_rule(color=NEUTRAL, strokeWidth=5).encode(x=x, x2=alt.X2("to:Q"), y=y),
        half.mark_text(color=TEXT, fontSize=14, dy=-14).encode(
            x=alt.X("middle:Q"), y=y, text=alt.TextValue("The middle half of all scores seen")
        ),
        height=height,
    )
