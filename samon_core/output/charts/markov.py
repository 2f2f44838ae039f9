"""How the Markov model's bandwidths were chosen, and what they fit."""

from collections.abc import Sequence

import altair as alt
import numpy as np
import pandas as pd

from samon_core.arrays import Floats
from samon_core.data.trial import Trial
from samon_core.models.fitted import FittedArm
from samon_core.models.markov.bandwidths import Part
from samon_core.models.markov.chain import Chain
from samon_core.models.markov.model import Smoothing
from samon_core.output.charts.goodness import MOST_DOTS, outcome_axis
from samon_core.output.charts.style import Chart, by_arm, figure, tips, y_axis

_CURVE_POINTS = 48
_MOST_MARKS = 25


def loss_curves(trial: Trial, arms: Sequence[FittedArm], part: Part) -> Chart:
    """Each arm's loss above its own minimum, since the arms' losses differ in level."""
    frames = []
    for arm in map(Smoothing, arms):
        rule, chosen = arm.rule, arm.sigmas(part)
        sigmas = np.append(np.geomspace(rule.low, rule.high, _CURVE_POINTS - 1), chosen[:_MOST_MARKS])
        losses = arm.loss(part, sigmas)
        excess = losses / losses.min() - 1 if losses.min() > 0 else np.zeros(len(losses))
        rows = {"Bandwidth": sigmas, "Loss": losses, "excess": excess, "chosen": np.isin(sigmas, chosen)}
        frames.append(pd.DataFrame({"Arm": arm.label, **rows}))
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


def _across(values: Floats) -> Floats:
    return np.unique(np.linspace(values[0], values[-1], _CURVE_POINTS))


def _dots(label: str, points: Floats) -> pd.DataFrame:
    """Distinct (score, next) points with their counts; of very many, an even selection."""
    distinct, counts = np.unique(points, axis=0, return_counts=True)
    dots = pd.DataFrame({"Arm": label, "Score": distinct[:, 0], "Next": distinct[:, 1], "Patients": counts})
    return dots.iloc[:: -(-len(dots) // MOST_DOTS)]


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
    return _fit_over_data(trial, "Who leaves", outcome_axis(trial, visit), y, dots, curves)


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
        trial, "The next score of those who stay", outcome_axis(trial, visit), y, dots, curves
    )
