"""Each check's statistics against their spread over the draws."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import pandas as pd

from samon_core.analyses.tilting.checks.check_statistics import LEAVING, MARKOV_OUTCOME, Statistic
from samon_core.analyses.tilting.checks.model_checks import ModelCheck
from samon_core.data.trial import Trial
from samon_core.output.charts.style import (
    NEUTRAL,
    Chart,
    by_arm,
    by_visit,
    figure,
    reference_line,
    tips,
    y_axis,
)
from samon_core.output.checks.model_checks import ALL_ARMS

_HEIGHT = 300


def _frame(statistics: Sequence[Statistic], **columns: Sequence[str]) -> pd.DataFrame:
    numbers = [
        (each.observed, *each.usual, each.usual[1] + each.allowance, each.p_value, each.fails)
        for each in statistics
    ]
    return pd.DataFrame(numbers, columns=["Observed", "From", "To", "Allowed", "p", "fails"]).assign(
        **columns
    )


def _dots_on_bars(base: alt.Chart, dot: dict[str, Any], bar: dict[str, Any], width: float) -> list[Chart]:
    """A ring marks what fails."""
    frame, dots = base.data, base.encode(**dot)
    layers: list[Chart] = [
        base.mark_rule(strokeWidth=width, opacity=0.45).encode(**bar),
        dots.mark_circle(size=max(35, 7 * width), opacity=1),
    ]
    if frame["fails"].any():
        ringed = dots.properties(data=frame[frame["fails"]])
        layers.append(ringed.mark_point(size=420, strokeWidth=2.5, opacity=1, filled=False))
    return layers


def mismatches(trial: Trial, check: ModelCheck, name: str) -> Chart:
    """For the check `leaving` or `scores`, which must apply."""
    statistics = check.of(name)
    arms, visits = (
        [str(each.arm) for each in statistics],
        [trial.visits[each.visit or 0] for each in statistics],
    )
    base = alt.Chart(_frame(statistics, Arm=arms, Visit=visits)).encode(
        x=by_visit(trial.visits[1 : check.follow_ups + 1]),
        xOffset=alt.XOffset("Arm:N", scale=alt.Scale(domain=list(trial.labels))),
        color=by_arm(trial),
        tooltip=tips("Arm", "Visit", Observed=".1%", To=".1%", Allowed=".1%", p=".3f"),
    )
    y = y_axis("Observed", "Model against trial", zero=True).axis(format=".1~%")
    width = min(16, 220 / (check.follow_ups * len(trial.labels)))
    layers = _dots_on_bars(base, {"y": y}, {"y": alt.Y("From:Q"), "y2": alt.Y2("To:Q")}, width)
    title = "Mismatch in the share who left" if name == LEAVING else "Largest mismatch in the scores"
    allowance = base.mark_rule(strokeWidth=width, opacity=0.17).encode(
        y=alt.Y("To:Q"), y2=alt.Y2("Allowed:Q")
    )
    return figure(title, allowance, *layers, height=_HEIGHT)


def memory(trial: Trial, check: ModelCheck, name: str) -> Chart:
    """For the check `markov_outcome` or `markov_leaving`, which must apply."""
    statistics = check.of(name)
    arms = [ALL_ARMS if each.arm is None else each.arm for each in statistics]
    colours = by_arm(trial, legend=False)
    palette = colours["scale"]
    colours = colours.scale(domain=[*palette.domain, ALL_ARMS], range=[*palette.range, NEUTRAL])
    base = alt.Chart(_frame(statistics, Arm=arms)).encode(
        y=alt.Y("Arm:N", title=None, scale=alt.Scale(domain=arms)),
        color=colours,
        tooltip=tips("Arm", Observed=".2f", From=".2f", To=".2f", p=".3f"),
    )
    reach = 1.15 * max(abs(value) for each in statistics for value in (each.observed, *each.usual))
    x = alt.X(
        "Observed:Q",
        title="Correlation, among those with the same last score",
        scale=alt.Scale(domain=[-reach, reach]),
    )
    layers = _dots_on_bars(base, {"x": x}, {"x": alt.X("From:Q"), "x2": alt.X2("To:Q")}, 16)
    title = f"Does the score before last predict {'the next' if name == MARKOV_OUTCOME else 'leaving'}?"
    return figure(title, reference_line(x=0), *layers, height=110 + 34 * len(arms))
