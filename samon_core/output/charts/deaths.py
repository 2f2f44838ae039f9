"""Who died and when, the composite of death and score, and the residuals of the survivors' model."""

import json

import altair as alt
import numpy as np
import pandas as pd
from scipy.special import ndtri

from samon_core.analyses.composite.checks import log_rank_p
from samon_core.analyses.composite.results import CompositeAnalysis
from samon_core.arrays import Floats
from samon_core.output.charts.style import (
    INK,
    NEUTRAL,
    TEXT,
    Chart,
    arm_colour,
    by_arm,
    figure,
    reference_line,
    tips,
    x_axis,
    y_axis,
)
from samon_core.output.numbers import p_text, round_levels
from samon_core.output.sentences import deaths as words
from samon_core.output.sentences.wording import arm_name, arm_title, visit_name
from samon_core.text import listing, plain_number

_FATES = {"Died": "#BBBBBB", "Alive, score missing": "#F0C400", "Alive, score known": "#7CCBA2"}
_POINTS = 240  # of a curve, however many the patients
_LAST_DAY, _FIRST_SCORE = 40.0, 46.0  # their places on an axis from 0 to 100
_MOST_DOTS = 400


def _share_axis(title: str | list[str]) -> alt.Y:
    return y_axis("Share", title, domain=[0, 1]).axis(format="%", tickCount=5)


def fates(result: CompositeAnalysis, height: int = 300) -> Chart:
    rows = []
    for label, arm in result.arms.items():
        counts = np.array([arm.deaths, arm.missing, len(arm.law.scores)])
        for fate, count, end in zip(_FATES, counts, counts.cumsum() / arm.n, strict=True):
            rows += [(label, fate, count, end - count / arm.n, end, end - count / arm.n / 2)] * bool(count)
    base = alt.Chart(pd.DataFrame(rows, columns=["Arm", "Fate", "Patients", "x", "x2", "middle"])).encode(
        y=alt.Y("Arm:N", title=None, scale=alt.Scale(domain=list(result.arms), paddingInner=0.3)),
        tooltip=tips("Arm", "Fate", Patients=",d"),
    )
    colours = alt.Scale(domain=list(_FATES), range=list(_FATES.values()))
    across = {
        name: x_axis(name, "Share of the arm", domain=[0, 1]).axis(format="%", tickCount=5)
        for name in ("x", "middle")
    }
    return figure(
        "Who died, who is missing and who was seen",
        base.mark_bar().encode(
            x=across["x"],
            x2=alt.X2("x2:Q"),
            color=alt.Color("Fate:N", scale=colours, legend=alt.Legend(title=None, columns=2)),
        ),
        base.mark_text(color=INK, fontSize=15).encode(x=across["middle"], text=alt.Text("Patients:Q")),
        height=height,
    )


def _days(result: CompositeAnalysis) -> Floats:
    return np.linspace(0, result.trial.duration or 1, _POINTS)


def survival(result: CompositeAnalysis, height: int = 300) -> Chart:
    days = _days(result)
    frames = [
        pd.DataFrame(
            {"Arm": label, "Day": days, "Share": 1 - np.searchsorted(arm.law.days, days, "right") / arm.n}
        )
        for label, arm in result.arms.items()
    ]
    lines = alt.Chart(pd.concat(frames)).mark_line(interpolate="step-after", strokeWidth=2.5)
    lines = lines.encode(
        x=x_axis("Day", "Day", nice=False),
        y=_share_axis("Alive"),
        color=by_arm(result.trial),
        tooltip=tips("Arm", Day=".0f", Share=".0%"),
    )
    return figure("Survival", lines, height=height)


def survival_key(result: CompositeAnalysis) -> str:
    tests = {
        label: log_rank_p(result.arms[result.control].law, result.arms[label].law)
        for label in result.contrasts
    }
    texts = [f"{p_text(p)} for {arm_name(label)}" for label, p in tests.items() if p is not None]
    return (
        f"Survival alone, against {arm_name(result.control)}: the log-rank test's p is {listing(texts)}."
        * bool(texts)
    )


def _score_span(result: CompositeAnalysis) -> Floats:
    """Round scores, times the sign of better, that hold all but the missing scores' far tails."""
    ends = [0.0, 1.0] * all(arm.survivors_mean is None for arm in result.arms.values())
    for law in (arm.law for arm in result.arms.values()):
        below = law.counts[:, result.central].cumsum() / law.n
        ends += [*law.scores, *law.nodes[(below > 0.002) & (below < below[-1] - 0.002)]]
    return round_levels(min(ends), max(ends), 6)


def composite(result: CompositeAnalysis, height: int = 360) -> Chart:
    """Each arm's share who did no better, along an axis of days of death and then scores."""
    days, levels, sign = _days(result), _score_span(result), result.plan.spec.sign
    scores = np.linspace(levels[0], levels[-1], _POINTS)

    def places(days_shown: Floats, scores_shown: Floats) -> Floats:
        of_scores = np.interp(scores_shown, scores[[0, -1]], [_FIRST_SCORE, 100])
        return np.append(days_shown / days[-1] * _LAST_DAY, of_scores).round(4)

    names = [f"Died by day {day:.0f}" for day in days] + [f"Score {sign * z:.3g} or worse" for z in scores]
    frames = []
    for label, law in ((label, arm.law) for label, arm in result.arms.items()):
        shares = np.append(
            np.searchsorted(law.days, days, "right") / law.n, law.share_up_to(scores)[:, result.central]
        )
        frames.append(
            pd.DataFrame({"Arm": label, "x": places(days, scores), "Share": shares, "Outcome": names})
        )
    day_ticks = (ticks := round_levels(0, days[-1], 4))[ticks <= days[-1]]
    values = json.dumps(places(day_ticks, levels).tolist())
    texts = json.dumps([plain_number(float(f"{tick:.6g}") + 0.0) for tick in (*day_ticks, *(sign * levels))])
    label = f"{texts}[indexof({values}, datum.value)]"
    axis = alt.Axis(values=json.loads(values), labelExpr=label, grid=False, tickCount=100, labelOverlap=False)
    x = x_axis("x", "← worse  ·  better →", domain=[0, 100], nice=False).axis(axis)
    parts = pd.DataFrame(
        {"x": [0, _FIRST_SCORE], "Part": ["Died, on day", f"Survived: {words.endpoint_name(result)}"]}
    )
    lines = alt.Chart(pd.concat(frames)).mark_line(interpolate="step-after", strokeWidth=2.5)
    return figure(
        "Death and score on one axis",
        alt.Chart(pd.DataFrame({"x": [0], "x2": _LAST_DAY}))
        .mark_rect(color=NEUTRAL, opacity=0.15)
        .encode(x=x, x2=alt.X2("x2:Q")),
        alt.Chart(parts)
        .mark_text(color=TEXT, align="left", baseline="top", dx=6, dy=4, fontSize=14, limit=300)
        .encode(x=x, y=alt.YValue(0), text=alt.Text("Part:N")),
        lines.encode(
            x=x,
            y=_share_axis("Did no better"),
            color=by_arm(result.trial),
            tooltip=tips("Arm", "Outcome", Share=".0%"),
        ),
        height=height,
    )


COMPOSITE_KEY = (
    "Each line is the share of an arm who did this badly or worse, so the lower line is the better arm."
)


def _dots(result: CompositeAnalysis, label: str, visit: int) -> alt.Chart:
    """Of a large arm, residuals at evenly spaced ranks."""
    fitted = result.arms[label].fitted
    errors, subjects = fitted.model[visit].residuals, fitted.subjects
    predicted = subjects.scale.back(
        subjects.scale.forward(subjects.outcomes[subjects.completed, visit]) - errors
    )
    ranks = np.unique(np.linspace(0, len(errors) - 1, _MOST_DOTS).round().astype(int))
    rows = np.argsort(errors)[ranks]
    columns = {"Residual": errors[rows] / fitted.model[visit].sigma, "Predicted": predicted[rows]}
    frame = pd.DataFrame(columns | {"Normal": ndtri((ranks + 0.5) / len(errors))})
    dots = alt.Chart(frame).mark_circle(color=arm_colour(result.trial, label), size=50, opacity=0.75)
    return dots.encode(
        y=y_axis("Residual", "Residual, in SDs"), tooltip=tips(Predicted=".3~g", Residual=".2f")
    )


def _where(result: CompositeAnalysis, label: str, visit: int) -> str:
    return f"{arm_title(label)}, {visit_name(result.trial.visits[visit + 1])}"


def residuals(result: CompositeAnalysis, label: str, visit: int) -> Chart:
    dots = _dots(result, label, visit).encode(x=x_axis("Predicted", f"Predicted {result.trial.outcome.name}"))
    return figure(f"{_where(result, label, visit)}: residuals", reference_line(y=0), dots, height=280)


def normal_quantiles(result: CompositeAnalysis, label: str, visit: int) -> Chart:
    x = x_axis("Normal", "Expected if normal")
    diagonal = alt.Chart(pd.DataFrame({"Normal": [-2.5, 2.5], "Residual": [-2.5, 2.5]}))
    diagonal = diagonal.mark_line(color=NEUTRAL, strokeDash=[4, 4]).encode(
        x=x, y=y_axis("Residual", "Residual, in SDs")
    )
    dots = _dots(result, label, visit).encode(x=x)
    return figure(f"{_where(result, label, visit)}: against the normal", diagonal, dots, height=280)
