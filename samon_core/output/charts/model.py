"""How the bandwidths were chosen, what they fit, and how well."""

from collections.abc import Sequence

import altair as alt
import numpy as np
import pandas as pd

from samon_core.arrays import Floats
from samon_core.data.trial import Trial
from samon_core.models.fitted import FittedArm
from samon_core.models.goodness import Goodness
from samon_core.models.markov.bandwidths import Part
from samon_core.models.markov.chain import Chain
from samon_core.output.charts.style import NEUTRAL, Chart, by_arm, by_visit, figure, tips, x_axis, y_axis

_CURVE_POINTS = 48
_MOST_DOTS = 400
_MOST_MARKS = 25
_SOURCES = alt.Scale(domain=["Observed", "Model"], range=[[1, 0], [6, 4]])


def loss_curves(trial: Trial, arms: Sequence[FittedArm], part: Part) -> Chart:
    """Each arm's loss above its own minimum, since the arms' losses differ in level."""
    frames = []
    for arm in arms:
        rule, chosen = arm.spec.rule, arm.sigmas(part)
        sigmas = np.append(np.geomspace(rule.low, rule.high, _CURVE_POINTS - 1), chosen[:_MOST_MARKS])
        losses = arm.loss(part, sigmas)
        excess = losses / losses.min() - 1 if losses.min() > 0 else np.zeros(len(losses))
        rows = {"Bandwidth": sigmas, "Loss": losses, "excess": excess, "chosen": np.isin(sigmas, chosen)}
        frames.append(pd.DataFrame({"Arm": arm.spec.arm.label, **rows}))
    curves = pd.concat(frames)
    base = alt.Chart(curves).encode(
        x=alt.X(
            "Bandwidth:Q",
            title=f"Bandwidth, in points of {trial.outcome.name}",
            scale=alt.Scale(type="log", nice=False),
            axis=alt.Axis(grid=False),
        ),
        y=y_axis("excess", "Prediction error above the best").axis(format=".1~%"),
        color=by_arm(trial),
        tooltip=tips("Arm", Bandwidth=".4~r", Loss=".6~r"),
    )
    marked = base.properties(data=curves[curves["chosen"]]).mark_point(
        filled=True, size=160, opacity=1 if len(chosen) == 1 else 0.4
    )
    title = "Predicting who leaves" if part == "leaving" else "Predicting the next score"
    return figure(title, base.mark_line(strokeWidth=2.5), marked, height=320)


def _last_outcome(trial: Trial, visit: int) -> alt.X:
    return x_axis("Score", f"{trial.outcome.name} at {trial.visits[visit]}")


def _across(values: Floats) -> Floats:
    return np.unique(np.linspace(values[0], values[-1], _CURVE_POINTS))


def _dots(label: str, points: Floats) -> pd.DataFrame:
    """Distinct (score, next) points with their counts; of very many, an even selection."""
    distinct, counts = np.unique(points, axis=0, return_counts=True)
    dots = pd.DataFrame({"Arm": label, "Score": distinct[:, 0], "Next": distinct[:, 1], "Patients": counts})
    return dots.iloc[:: -(-len(dots) // _MOST_DOTS)]


def _fit_over_data(trial: Trial, title: str, x: alt.X, y: alt.Y, *frames: list[pd.DataFrame]) -> Chart:
    dots, curves = (alt.Chart(pd.concat(parts)).encode(x=x, y=y, color=by_arm(trial)) for parts in frames)
    size = alt.Size("Patients:Q", legend=None, scale=alt.Scale(range=[30, 160], zero=False))
    return figure(
        title,
        dots.mark_circle(opacity=0.35).encode(size=size, tooltip=tips("Arm", Score="~r", Patients="d")),
        curves.mark_line(strokeWidth=3).encode(tooltip=tips("Arm", Score=".3~r", Next=".3~r")),
    )


def chance_of_leaving(trial: Trial, arms: Sequence[FittedArm], visit: int) -> Chart:
    dots, curves = [], []
    for label, arm in zip(trial.labels, arms, strict=True):
        step = Chain(arm.fit).steps[visit]
        scores = _across(step.values)
        counts = np.concatenate([step.leavers, step.at_risk - step.leavers]).astype(int)
        points = np.column_stack([np.tile(step.values, 2), np.repeat([1.0, 0.0], len(step.values))])
        dots.append(_dots(label, np.repeat(points, counts, axis=0)))
        curves.append(pd.DataFrame({"Arm": label, "Score": scores, "Next": step.leaving(scores)}))
    y = y_axis("Next", f"Chance of leaving before {trial.visits[visit + 1]}", domain=[0, 1]).axis(format="%")
    return _fit_over_data(trial, "Who leaves", _last_outcome(trial, visit), y, dots, curves)


def next_outcome(trial: Trial, arms: Sequence[FittedArm], visit: int) -> Chart:
    dots, curves = [], []
    for label, arm in zip(trial.labels, arms, strict=True):
        step = Chain(arm.fit).steps[visit]
        scores = _across(step.values)
        here, there = np.nonzero(step.moves)
        points = np.column_stack([step.values[here], step.next_values[there]])
        dots.append(_dots(label, np.repeat(points, step.moves[here, there].astype(int), axis=0)))
        means = step.next_outcome(scores) @ step.next_values
        curves.append(pd.DataFrame({"Arm": label, "Score": scores, "Next": means}))
    y = y_axis("Next", f"{trial.outcome.name} at {trial.visits[visit + 1]}")
    return _fit_over_data(
        trial, "The next score of those who stay", _last_outcome(trial, visit), y, dots, curves
    )


def _by_source() -> alt.StrokeDash:
    legend = alt.Legend(
        title=None, symbolType="stroke", symbolStrokeColor=NEUTRAL, symbolSize=700, orient="bottom"
    )
    return alt.StrokeDash("Source:N", scale=_SOURCES, legend=legend)


def shares_leaving(trial: Trial, fits: Goodness) -> Chart:
    rows = [
        (label, visit, source, share)
        for label, by_visits in fits
        for visit, fit in zip(trial.visits[1:], by_visits, strict=True)
        for source, share in (("Observed", fit.observed_leaving), ("Model", fit.model_leaving))
    ]
    base = alt.Chart(pd.DataFrame(rows, columns=["Arm", "Visit", "Source", "Share"])).encode(
        x=by_visit(trial.visits[1:]),
        y=y_axis("Share", "Share of those still on study", zero=True).axis(format="%"),
        color=by_arm(trial),
        tooltip=tips("Arm", "Visit", "Source", Share=".1%"),
    )
    lines = base.mark_line(strokeWidth=2.5).encode(strokeDash=_by_source())
    return figure("Leaving just before each visit", lines, base.mark_circle(size=50, opacity=1), height=380)


def distances(trial: Trial, fits: Goodness) -> Chart:
    rows = [
        (label, visit, fit.distance, *fit.spread("distance"))
        for label, by_visits in fits
        for visit, fit in zip(trial.visits[1:], by_visits, strict=True)
    ]
    bars = alt.Chart(pd.DataFrame(rows, columns=["Arm", "Visit", "Distance", "Lowest", "Highest"])).mark_bar()
    bars = bars.encode(
        x=by_visit(trial.visits[1:]),
        xOffset=alt.XOffset("Arm:N", scale=alt.Scale(domain=list(trial.labels))),
        y=y_axis("Distance", "Kolmogorov-Smirnov distance", zero=True),
        color=by_arm(trial),
        tooltip=tips("Arm", "Visit", Distance=".3f"),
    )
    layers = [bars]
    if any(by_visits[0].imputations for _, by_visits in fits):
        whiskers = bars.mark_rule(strokeWidth=2).encode(
            y=alt.Y("Lowest:Q"), y2=alt.Y2("Highest:Q"), color=alt.ColorValue(NEUTRAL)
        )
        layers.append(whiskers)
    return figure("Largest mismatch in the scores", *layers, height=380)


def distributions(trial: Trial, fits: Goodness, visit: int) -> Chart:
    frames = []
    for label, by_visits in fits:
        fit = by_visits[visit - 1]
        shown = np.unique(np.linspace(0, len(fit.values) - 1, _MOST_DOTS).round().astype(int))
        for source, cdf in (("Observed", fit.observed_cdf), ("Model", fit.model_cdf)):
            steps = {"Score": fit.values[[0, *shown]], "Share": [0, *cdf[shown]]}
            frames.append(pd.DataFrame({"Arm": label, "Source": source, **steps}))
    lines = alt.Chart(pd.concat(frames)).mark_line(interpolate="step-after", strokeWidth=2.5)
    lines = lines.encode(
        x=_last_outcome(trial, visit),
        y=y_axis("Share", "Share at or below", domain=[0, 1]).axis(format="%"),
        color=by_arm(trial),
        strokeDash=_by_source(),
        tooltip=tips("Arm", "Source", Score="~r", Share=".1%"),
    )
    return figure(f"Scores of those seen at {trial.visits[visit]}", lines, height=380)
