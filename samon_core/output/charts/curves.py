"""Results against α, and the bias function that gives α its meaning."""

import textwrap
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.results import Analysis
from samon_core.data.trial import Trial
from samon_core.models.bias import BiasFunction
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
from samon_core.output.sentences import wording

ALPHA_TITLE = "α  (← leavers lower · leavers higher →)"


def _alpha_axis(title: str = ALPHA_TITLE) -> alt.X:
    return x_axis("α", title, nice=False)


def _banded(analysis: Analysis, frame: pd.DataFrame, x: alt.X, title: list[str], colour: Any) -> list[Chart]:
    pattern = Digits.of_estimates(analysis).chart_format
    base = alt.Chart(frame).encode(x=x, color=colour)
    tooltip = tips("Arm", α="~r", Estimate=pattern, Lower=pattern, Upper=pattern)
    line = base.encode(y=y_axis("Estimate", title), tooltip=tooltip)
    return [
        base.mark_area(opacity=0.2).encode(y=y_axis("Lower", title), y2=alt.Y2("Upper:Q")),
        line.mark_line(strokeWidth=3),
        line.mark_circle(size=150, opacity=0.001),  # gives the tooltip something to hit
    ]


def _plausible(
    analysis: Analysis, opinion: Opinion | None, frame: pd.DataFrame, low: str, high: str
) -> pd.DataFrame:
    """Each arm's rows over its plausible α alone, with the ends interpolated."""
    parts = []
    for label, each in (analysis.plausible_ranges(opinion) if opinion else {}).items():
        own = frame[frame["Arm"] == label].sort_values("α")
        if each.is_possible and len(own):
            alpha = np.union1d(each.alpha, own["α"][own["α"].between(*each.alpha)])
            limits = {name: np.interp(alpha, own["α"], own[name]) for name in (low, high)}
            parts.append(pd.DataFrame({"Arm": label, "α": alpha, **limits}))
    return pd.concat(parts) if parts else pd.DataFrame()


def sensitivity(analysis: Analysis, opinion: Opinion | None = None) -> Chart:
    names = {"arm": "Arm", "alpha": "α", "estimate": "Estimate", "lower": "Lower", "upper": "Upper"}
    frame = analysis.summary()[list(names)].rename(columns=names)
    title, colour = wording.sentence_case(wording.target_name(analysis)), by_arm(analysis.trial)
    layers = _banded(analysis, frame, _alpha_axis(), _wrapped(title), colour)
    heading = f"Had everybody stayed, with {level_text(analysis.level)} bands"
    if len(region := _plausible(analysis, opinion, frame, "Lower", "Upper")):
        shaded = alt.Chart(region).mark_area(opacity=0.45)
        layers.insert(
            1, shaded.encode(x=_alpha_axis(), y=alt.Y("Lower:Q"), y2=alt.Y2("Upper:Q"), color=colour)
        )
        heading += "; darker where α is plausible"
    return figure(heading, *layers, reference_line(x=0), height=400)


def _wrapped(title: str) -> list[str]:
    return textwrap.wrap(title, 38)


def equal_alpha(analysis: Analysis, active: str) -> Chart:
    contrast = analysis.contrasts[active]
    limits = {"Estimate": contrast.estimate, "Lower": contrast.lower, "Upper": contrast.upper}
    frame = pd.DataFrame({"Arm": active, "α": analysis.alpha, **{k: v.diagonal() for k, v in limits.items()}})
    colour = alt.ColorValue(arm_colour(analysis.trial, active))
    title = _wrapped(f"Difference in {wording.target_name(analysis)}")
    layers = _banded(analysis, frame, _alpha_axis("α in both arms"), title, colour)
    return figure(
        "The difference when both arms have the same α", *layers, reference_line(y=analysis.settings.margin)
    )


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


def noncompleter_gaps(analysis: Analysis, opinion: Opinion | None = None) -> Chart:
    """For the arms that have non-completers; thick over the plausible α."""
    frame = analysis.summary().dropna(subset="noncompleter_gap")[["arm", "alpha", "noncompleter_gap"]]
    frame = frame.set_axis(["Arm", "α", "Gap"], axis="columns")
    sign, word = wording.worse_direction(analysis.trial)
    frame = frame.assign(Gap=sign * frame["Gap"])
    base = alt.Chart(frame).encode(
        x=_alpha_axis(),
        y=y_axis("Gap", f"Points {word} than those who finished"),
        color=by_arm(analysis.trial),
        tooltip=tips("Arm", α=".3~r", Gap=Digits.of(analysis.trial).chart_format),
    )
    layers = [reference_line(y=0), base.mark_line(strokeWidth=2.5)]
    if len(region := _plausible(analysis, opinion, frame, "Gap", "Gap")):
        layers.append(base.properties(data=region).mark_line(strokeWidth=12, strokeCap="round", opacity=0.5))
    visit = wording.visit_name(analysis.plan.visits[-1])
    return figure(f"How those who left would have compared at {visit}", *layers, height=380)
