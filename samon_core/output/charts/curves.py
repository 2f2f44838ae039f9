"""Results against α, and the bias function that gives α its meaning."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from samon_core.data.trial import Trial
from samon_core.inference.results import Analysis
from samon_core.model.bias import BiasFunction
from samon_core.output import wording
from samon_core.output.charts.style import (
    NEUTRAL,
    Chart,
    arm_colour,
    by_arm,
    figure,
    reference_line,
    tips,
    x_axis,
    y_axis,
)
from samon_core.output.numbers import Digits, level_text

ALPHA_TITLE = "α  (← leavers lower · leavers higher →)"


def _alpha_axis(title: str = ALPHA_TITLE) -> alt.X:
    return x_axis("α", title, nice=False)


def _banded(analysis: Analysis, frame: pd.DataFrame, x: alt.X, title: str, colour: Any) -> list[Chart]:
    pattern = Digits.of(analysis.trial).chart_format
    base = alt.Chart(frame).encode(x=x, color=colour)
    tooltip = tips("Arm", α="~r", Estimate=pattern, Lower=pattern, Upper=pattern)
    line = base.encode(y=y_axis("Estimate", title), tooltip=tooltip)
    return [
        base.mark_area(opacity=0.2).encode(y=y_axis("Lower", title), y2="Upper:Q"),
        line.mark_line(strokeWidth=3),
        line.mark_circle(size=150, opacity=0.001),  # gives the tooltip something to hit
    ]


def sensitivity(analysis: Analysis) -> Chart:
    names = {"arm": "Arm", "alpha": "α", "estimate": "Estimate", "lower": "Lower", "upper": "Upper"}
    frame = analysis.summary()[list(names)].rename(columns=names)
    title = wording.sentence_case(wording.target_name(analysis))
    layers = _banded(analysis, frame, _alpha_axis(), title, by_arm(analysis.trial))
    heading = f"Had everybody stayed, with {level_text(analysis.level)} bands"
    return figure(heading, *layers, reference_line(x=0), height=400)


def equal_alpha(analysis: Analysis, active: str) -> Chart:
    contrast = analysis.contrasts[active]
    limits = {"Estimate": contrast.estimate, "Lower": contrast.lower, "Upper": contrast.upper}
    frame = pd.DataFrame({"Arm": active, "α": analysis.alpha, **{k: v.diagonal() for k, v in limits.items()}})
    colour = alt.value(arm_colour(analysis.trial, active))
    title = f"Difference in {analysis.trial.outcome.name}"
    layers = _banded(analysis, frame, _alpha_axis("α in both arms"), title, colour)
    return figure("The difference when both arms have the same α", *layers, reference_line(y=0))


def bias_function(trial: Trial, bias: BiasFunction) -> Chart:
    scores = np.union1d(np.linspace(bias.lower, bias.upper, 81), [y for y, _ in bias.points or ()])
    line = alt.Chart(pd.DataFrame({"Score": scores, "r": bias(scores)})).mark_line(
        color=NEUTRAL, strokeWidth=3
    )
    line = line.encode(
        x=x_axis("Score", trial.outcome.name, nice=False),
        y=y_axis("r", "r (steep where α acts most)"),
        tooltip=tips(Score=".4~r", r=".3f"),
    )
    return figure("Bias function", line, height=400)


def noncompleter_gaps(analysis: Analysis, chosen: Sequence[tuple[str, float]]) -> Chart:
    """For the arms that have non-completers, with a dot at each arm's chosen α."""
    frame = analysis.summary().dropna(subset="noncompleter_gap")[["arm", "alpha", "noncompleter_gap"]]
    frame = frame.set_axis(["Arm", "α", "Gap"], axis="columns")
    base = alt.Chart(frame).encode(
        x=_alpha_axis(),
        y=y_axis("Gap", f"Left minus finished, in {analysis.trial.outcome.name}"),
        color=by_arm(analysis.trial),
        tooltip=tips("Arm", α="~r", Gap=Digits.of(analysis.trial).chart_format),
    )
    dots = base.properties(data=frame[frame["α"] == frame["Arm"].map(dict(chosen))])
    return figure(
        f"How those who left would have compared at {analysis.trial.visits[-1]}",
        reference_line(y=0),
        base.mark_line(strokeWidth=3),
        dots.mark_point(filled=True, size=200, opacity=1),
        height=380,
    )
