"""Patients in the outcome's own units: what α says of the leavers, and who pulls on the estimate."""

from collections.abc import Sequence

import altair as alt
import numpy as np
import pandas as pd

from samon_core.analyses.tilting.arm_result import ArmResult
from samon_core.analyses.tilting.judgement.leavers import implied_trajectories
from samon_core.analyses.tilting.results import Analysis
from samon_core.data.trial import Trial
from samon_core.models.bias import BiasFunction
from samon_core.models.fitted import FittedArm
from samon_core.models.protocol import NextOutcome
from samon_core.output.charts.style import (
    NEUTRAL,
    Chart,
    arm_colour,
    by_visit,
    figure,
    reference_line,
    tips,
    x_axis,
    y_axis,
)
from samon_core.output.numbers import Digits, round_levels
from samon_core.output.sentences.wording import arm_title, visit_name
from samon_core.output.tables.opinion_tables import LARGEST_PULLS, largest_pulls

_MOST_BARS = 14
_MOST_IN_BACKGROUND = 60
_MOST_PULLS_DRAWN = 600


def _two_groups(trial: Trial, label: str, groups: Sequence[str]) -> alt.Color:
    """Those who stay in grey, and those who leave in the arm's colour."""
    scale = alt.Scale(domain=list(groups), range=[NEUTRAL, arm_colour(trial, label)])
    return alt.Color("Group:N", title=None, scale=scale, legend=alt.Legend(symbolOpacity=1))


def next_outcome(
    trial: Trial, label: str, visit: int, outcome: NextOutcome, bias: BiasFunction, alpha: float
) -> Chart:
    values = outcome.values
    # A model may give values between the scores seen, and those are too uneven for a bar each.
    if len(values) > _MOST_BARS or not np.isin(values, trial.distinct_values).all():
        edges = round_levels(values[0], values[-1], _MOST_BARS)
    else:
        half = np.diff(values).min() / 2 if len(values) > 1 else 0.5
        edges = np.concatenate([values[:1] - half, (values[1:] + values[:-1]) / 2, values[-1:] + half])
    width, frames, groups = np.diff(edges), [], []
    for offset, (who, chances) in enumerate(
        {"Stay": outcome.stayers, "Leave": outcome.leavers(bias, alpha)}.items()
    ):
        groups.append(f"{who}: mean {Digits.of(trial).coarser()(float(chances @ values))}")
        start = edges[:-1] + width * (0.06 + 0.44 * offset)
        shares = np.histogram(values, edges, weights=chances)[0]
        frames.append(
            pd.DataFrame({"Group": groups[-1], "x": start, "x2": start + 0.44 * width, "Share": shares})
        )
    bars = alt.Chart(pd.concat(frames)).mark_rect()
    bars = bars.encode(
        x=x_axis("x", f"{trial.outcome.name} at {visit_name(trial.visits[visit + 1])}", nice=False),
        x2=alt.X2("x2:Q"),
        y=y_axis("Share", "Share of patients", zero=True).axis(format="%"),
        y2=alt.Y2Datum(0),
        color=_two_groups(trial, label, groups),
        tooltip=tips("Group", Share=".1%"),
    )
    return figure(f"{arm_title(label)}: the next score", bars)


def trajectories(trial: Trial, fitted: FittedArm, bias: BiasFunction, alpha: float) -> Chart:
    label, means = fitted.spec.arm.label, implied_trajectories(fitted, bias, alpha)
    visits = trial.visits[: len(means.completers)]
    groups = {"Finished": means.completers, "Left, had they stayed": means.noncompleters}
    frame = pd.concat(
        pd.DataFrame({"Group": name, "Visit": visits, "Mean": by}) for name, by in groups.items()
    )
    base = alt.Chart(frame).encode(
        x=by_visit(visits),
        y=y_axis("Mean", f"Mean {trial.outcome.name}"),
        color=_two_groups(trial, label, list(groups)),
        tooltip=tips("Group", "Visit", Mean=Digits.of(trial).chart_format),
    )
    return figure(
        f"{arm_title(label)}: the course of the trial",
        base.mark_line(strokeWidth=3),
        base.mark_circle(size=60, opacity=1),
    )


def pulls(analysis: Analysis, label: str, alpha: float) -> Chart:
    """For an arm whose jackknife has run. Dashed lines stand at half a standard error."""
    arm, at = analysis.arms[label], analysis.index_of(alpha)
    assert arm.pull is not None
    assert arm.se_jk is not None
    rows = np.array(largest_pulls(arm, at)[:_MOST_PULLS_DRAWN])
    frame = pd.DataFrame(
        {"Patient": np.take(arm.subjects, rows), "row": rows + 1, "Pull": arm.pull[rows, at]}
    )
    base = alt.Chart(frame).encode(
        x=x_axis("row", "Patients, in file order", nice=False, padding=24),
        y=y_axis("Pull", "Estimate with, minus without", padding=20),
        tooltip=tips("Patient", Pull=Digits.of_estimates(analysis).chart_format),
    )
    colour, half = arm_colour(analysis.trial, label), float(arm.se_jk[at]) / 2
    largest = frame[:LARGEST_PULLS]
    place = (largest[["row", "Pull"]] / [arm.n / 5, (frame["Pull"].abs().max() or 1) / 5]).to_numpy()
    is_clear = [(np.abs(place[:at] - own).max(axis=1) > 1).all() for at, own in enumerate(place)]
    named = base.properties(data=largest[is_clear]).mark_text(color=colour, dy=-12, fontSize=14, limit=120)
    return figure(
        f"{arm_title(label)}: each patient's pull",
        reference_line(y=half),
        reference_line(y=-half),
        base.mark_circle(color=colour, size=50, opacity=0.8),
        named.encode(text=alt.Text("Patient:N")),
    )


def _courses(trial: Trial, arm: ArmResult, rows: Sequence[int]) -> pd.DataFrame:
    data = arm.fitted.spec.arm
    seen = [
        (arm.subjects[r], trial.visits[k], data.values[r, k])
        for r in rows
        for k in np.flatnonzero(data.seen[r])
    ]
    return pd.DataFrame(seen, columns=["Patient", "Visit", "Score"])


def hardest_pullers(analysis: Analysis, label: str, alpha: float) -> Chart:
    """Their scores, over those of a selection of the others."""
    trial, arm = analysis.trial, analysis.arms[label]
    rows = largest_pulls(arm, analysis.index_of(alpha))
    top, others = rows[:LARGEST_PULLS], sorted(rows[LARGEST_PULLS:])
    base = alt.Chart().encode(
        x=by_visit(trial.visits[: arm.fitted.spec.arm.values.shape[1]]),
        y=y_axis("Score", trial.outcome.name),
    )
    background = base.properties(data=_courses(trial, arm, others[:: len(others) // _MOST_IN_BACKGROUND + 1]))
    front = base.properties(data=_courses(trial, arm, top)).encode(
        tooltip=tips("Patient", "Visit", Score="~r")
    )
    names, colour = alt.Scale(domain=[arm.subjects[row] for row in top]), arm_colour(trial, label)
    return figure(
        f"{arm_title(label)}: those who pull hardest",
        background.mark_line(color=NEUTRAL, opacity=0.2, strokeWidth=1).encode(
            detail=alt.Detail("Patient:N")
        ),
        front.mark_line(color=colour, strokeWidth=2.5).encode(detail=alt.Detail("Patient:N")),
        front.mark_point(color=colour, filled=True, size=110, opacity=1).encode(
            shape=alt.Shape("Patient:N", title=None, scale=names)
        ),
    )
