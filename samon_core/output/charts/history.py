"""How well the history model's regressions predict those who stayed."""

from collections.abc import Sequence
from dataclasses import replace

import altair as alt
import numpy as np
import pandas as pd
from scipy.special import expit

from samon_core.data.trial import Trial
from samon_core.models.fitted import FittedArm
from samon_core.models.history.model import history_fit
from samon_core.models.history.regressions import VisitRegression
from samon_core.output.charts.goodness import MOST_DOTS
from samon_core.output.charts.style import Chart, by_arm, figure, reference_line, tips, x_axis, y_axis

_CURVE_POINTS = 24
_GROUPS = 6  # of similar predicted chance, for an outcome with two values


def _patients(label: str, regression: VisitRegression) -> pd.DataFrame:
    """Of very many, an even selection."""
    dots = pd.DataFrame({"Arm": label, "Predicted": regression.m, "Residual": regression.d})
    return dots.sort_values("Predicted").iloc[:: -(-len(dots) // MOST_DOTS)]


def _spread(label: str, regression: VisitRegression) -> pd.DataFrame:
    across = np.linspace(regression.m.min(), regression.m.max(), _CURVE_POINTS)
    sides = [
        pd.DataFrame({"Arm": label, "side": side, "Predicted": across, "Spread": side * regression.s(across)})
        for side in (-1, 1)
    ]
    return pd.concat(sides)


def _groups(label: str, regression: VisitRegression, higher: float) -> pd.DataFrame:
    """Single residuals of a 0 or 1 show nothing, so those with a similar chance are averaged."""
    regression = replace(regression, y=(regression.y == higher) * 1.0)
    chance = expit(regression.x @ regression.higher)
    group = np.searchsorted(np.quantile(chance, np.arange(1, _GROUPS) / _GROUPS), chance)
    grouped = pd.DataFrame({"Predicted": chance, "Residual": regression.y - chance}).groupby(group)
    return grouped.mean().assign(Arm=label, Patients=grouped.size())


def _of_chances(trial: Trial, arms: Sequence[FittedArm], visit: int, higher: float) -> list[Chart]:
    frames = [_groups(arm.label, history_fit(arm).regression(visit), higher) for arm in arms]
    dots = alt.Chart(pd.concat(frames)).mark_circle(opacity=0.8)
    return [
        dots.encode(
            x=x_axis("Predicted", f"Predicted chance of {higher:g}", domain=[0, 1]).axis(format="%"),
            y=y_axis("Residual", "Share seen minus predicted", zero=True).axis(format="%"),
            color=by_arm(trial, legend=len(arms) > 1),
            size=alt.Size("Patients:Q", legend=None, scale=alt.Scale(range=[30, 240])),
            tooltip=tips("Arm", Predicted=".0%", Residual=".0%", Patients="d"),
        )
    ]


def _of_scores(trial: Trial, arms: Sequence[FittedArm], visit: int) -> list[Chart]:
    regressions = [(arm.label, history_fit(arm).regression(visit)) for arm in arms]
    x, colour = x_axis("Predicted", f"Predicted {trial.outcome.name}"), by_arm(trial, legend=len(arms) > 1)
    dots = alt.Chart(pd.concat(_patients(*each) for each in regressions)).mark_circle(size=45, opacity=0.4)
    lines = alt.Chart(pd.concat(_spread(*each) for each in regressions)).mark_line(strokeWidth=3)
    return [
        dots.encode(
            x=x,
            y=y_axis("Residual", "Seen minus predicted", zero=True),
            color=colour,
            tooltip=tips("Arm", Predicted=".3~r", Residual=".3~r"),
        ),
        lines.encode(
            x=x,
            y=y_axis("Spread", "Seen minus predicted", zero=True),
            color=colour,
            detail=alt.Detail("side:N"),
            tooltip=tips("Arm", Predicted=".3~r", Spread=".3~r"),
        ),
    ]


def residuals(trial: Trial, arms: Sequence[FittedArm], visit: int) -> Chart:
    """Of the regression from this visit to the next, for any of the trial's arms."""
    two_values = history_fit(arms[0]).model.scale.two_values
    layers = _of_chances(trial, arms, visit, two_values[1]) if two_values else _of_scores(trial, arms, visit)
    whose = f"{arms[0].label}: residuals" if len(arms) == 1 else "Residuals"
    return figure(f"{whose} at {trial.visits[visit + 1]}", reference_line(y=0), *layers, height=320)
