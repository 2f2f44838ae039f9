"""Results against α, and the bias function that gives α its meaning."""

import textwrap
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.results import Analysis
from samon_core.arrays import Floats
from samon_core.data.trial import Trial
from samon_core.models.bias import BiasFunction
from samon_core.output.charts.style import (
    FEW_DONORS_KEY,
    HEIGHT,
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
_CROSS = "M-1,-1L1,1M-1,1L1,-1"
_CROSSES_AN_AXIS = 30


def _alpha_axis(title: str = ALPHA_TITLE) -> alt.X:
    return x_axis("α", title, nice=False)


def _banded(analysis: Analysis, frame: pd.DataFrame, x: alt.X, title: list[str], colour: Any) -> list[Chart]:
    pattern = Digits.of_estimates(analysis).chart_format
    base = alt.Chart(frame).encode(x=x, color=colour)
    tooltip = tips("Arm", α="~r", Estimate=pattern, Lower=pattern, Upper=pattern)
    line = base.encode(y=y_axis("Estimate", title), tooltip=tooltip)
    # Fills that overlap blend into colours of no arm, so their edges say whose they are.
    fill = 0.15 if frame["Arm"].nunique() <= 2 else 0.04
    edges = [base.mark_line(strokeWidth=1).encode(y=y_axis(limit, title)) for limit in ("Lower", "Upper")]
    return [
        base.mark_area(opacity=fill).encode(y=y_axis("Lower", title), y2=alt.Y2("Upper:Q")),
        *edges,
        line.mark_line(strokeWidth=3),
        line.mark_circle(size=150, opacity=0.001),  # gives the tooltip something to hit
    ]


def _thin_places(analysis: Analysis, *labels: str) -> Floats:
    """Evenly spaced α at which any of these arms has few donors, with one at least in every stretch."""
    even = np.linspace(analysis.alpha.min(), analysis.alpha.max(), _CROSSES_AN_AXIS + 1)
    places: list[float] = []
    for low, high in (stretch for label in labels for stretch in analysis.arms[label].thin_stretches):
        places += even[(low <= even) & (even <= high)].tolist() or [(low + high) / 2]
    return np.unique(places)


def _crosses(frame: pd.DataFrame, places: dict[str, Floats], colour: Any) -> list[Chart]:
    """On each arm's curve. Dashes would not do: they tell one model's curve from another's."""
    parts = []
    for label, alpha in places.items():
        if len(alpha):
            own = frame[frame["Arm"] == label].sort_values("α")
            estimates = np.interp(alpha, own["α"], own["Estimate"])
            parts.append(pd.DataFrame({"Arm": label, "α": alpha, "Estimate": estimates}))
    if not parts:
        return []
    crosses = alt.Chart(pd.concat(parts)).mark_point(shape=_CROSS, size=130, strokeWidth=2, opacity=1)
    return [crosses.encode(x=alt.X("α:Q"), y=alt.Y("Estimate:Q"), color=colour)]


def key(analysis: Analysis, active: str | None = None) -> str:
    """What the crosses mean, if there are any: on the arms' curves, or on this arm's `equal_alpha`."""
    labels = analysis.arms if active is None else (analysis.control, active)
    return f"Where a curve is marked ×, {FEW_DONORS_KEY}" if len(_thin_places(analysis, *labels)) else ""


def _plausible(
    analysis: Analysis, opinion: Opinion | None, frame: pd.DataFrame, low: str, high: str
) -> pd.DataFrame:
    """Each arm's rows over its plausible α alone, with the ends interpolated."""
    parts = []
    for label, each in (analysis.plausible_ranges(opinion) if opinion else {}).items():
        own = frame[frame["Arm"] == label].sort_values("α")
        if opinion and opinion.covers(label) and each.is_possible and len(own):
            alpha = np.union1d(each.alpha, own["α"][own["α"].between(*each.alpha)])
            limits = {name: np.interp(alpha, own["α"], own[name]) for name in (low, high)}
            parts.append(pd.DataFrame({"Arm": label, "α": alpha, **limits}))
    return pd.concat(parts) if parts else pd.DataFrame()


def sensitivity(analysis: Analysis, opinion: Opinion | None = None, height: int = 400) -> Chart:
    names = {"arm": "Arm", "alpha": "α", "estimate": "Estimate", "lower": "Lower", "upper": "Upper"}
    frame = analysis.summary()[list(names)].rename(columns=names)
    title, colour = wording.sentence_case(wording.target_name(analysis)), by_arm(analysis.trial)
    layers = _banded(analysis, frame, _alpha_axis(), _wrapped(title), colour)
    heading = f"Had everybody stayed, with {level_text(analysis.level)} bands"
    if len(region := _plausible(analysis, opinion, frame, "Lower", "Upper")):
        shaded = alt.Chart(region).mark_area(opacity=0.4 if len(analysis.arms) <= 2 else 0.2)
        layers.insert(
            1, shaded.encode(x=_alpha_axis(), y=alt.Y("Lower:Q"), y2=alt.Y2("Upper:Q"), color=colour)
        )
        heading += "; shaded more where α is plausible"
    layers += _crosses(frame, {label: _thin_places(analysis, label) for label in analysis.arms}, colour)
    return figure(heading, *layers, reference_line(x=0), height=height)


def _wrapped(title: str) -> list[str]:
    return textwrap.wrap(title, 38)


def equal_alpha(analysis: Analysis, active: str, height: int = HEIGHT) -> Chart:
    contrast = analysis.contrasts[active]
    limits = {"Estimate": contrast.estimate, "Lower": contrast.lower, "Upper": contrast.upper}
    frame = pd.DataFrame({"Arm": active, "α": analysis.alpha, **{k: v.diagonal() for k, v in limits.items()}})
    colour = alt.ColorValue(arm_colour(analysis.trial, active))
    title = _wrapped(f"Difference in {wording.target_name(analysis)}")
    layers = _banded(analysis, frame, _alpha_axis("α in both arms"), title, colour)
    layers += _crosses(frame, {active: _thin_places(analysis, analysis.control, active)}, colour)
    layers.append(reference_line(y=analysis.settings.margin))
    return figure("The difference when both arms have the same α", *layers, height=height)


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
