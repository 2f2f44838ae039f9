"""A simulation study's results against α."""

from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from samon_core.analyses.tilting.simulation.results import Simulation
from samon_core.output.charts.curves import ALPHA_TITLE
from samon_core.output.charts.style import (
    NEUTRAL,
    Chart,
    by_arm,
    figure,
    reference_line,
    tips,
    x_axis,
    y_axis,
)
from samon_core.output.checks.simulation import ESTIMATOR_NAMES
from samon_core.output.numbers import level_text
from samon_core.output.sentences import wording

_SOLID, _DASHED, _DOTTED = [1, 0], [7, 4], [2, 3]
# A colour for each way of making an interval, none of them an arm's first; dashes for the influence function.
_INTERVAL_STYLES = {
    "wald-if": ("#CC79A7", _DASHED),
    "wald-jk": ("#CC79A7", _SOLID),
    "wald-boot": ("#CC79A7", _DOTTED),
    "percentile": (NEUTRAL, _DOTTED),
    "boot-if-et": ("#E69F00", _DASHED),
    "boot-jk-et": ("#E69F00", _SOLID),
    "boot-if-sym": ("#009E73", _DASHED),
    "boot-jk-sym": ("#009E73", _SOLID),
}
_X = x_axis("α", ALPHA_TITLE, nice=False)


def _frame(simulation: Simulation, measure: str) -> pd.DataFrame:
    names = {"arm": "Arm", "of": "Of", "alpha": "α", "value": "Value", "error": "Error"}
    frame = simulation.summary()
    return frame[frame["measure"] == measure][list(names)].rename(columns=names)


def _by_estimator(simulation: Simulation, measure: str, title: str) -> list[Chart]:
    frame = _frame(simulation, measure)
    frame = frame.assign(
        Of=frame["Of"].map(ESTIMATOR_NAMES),
        Low=(frame["Value"] - 2 * frame["Error"]).clip(lower=0 if measure == "mse" else None),
        High=frame["Value"] + 2 * frame["Error"],
    )
    encodings: dict[str, Any] = {"x": _X, "color": by_arm(simulation.plan.trial)}
    names = [ESTIMATOR_NAMES[key] for key in reversed(simulation.design.estimators)]
    dashes = alt.Scale(domain=names, range=[_SOLID, _DASHED][: len(names)])
    legend = alt.Legend(
        title=None, symbolStrokeColor=NEUTRAL, symbolType="stroke", symbolSize=700, orient="bottom"
    )
    band = alt.Chart(frame[frame["Of"] == names[0]]).mark_area(opacity=0.15)
    line = alt.Chart(frame).encode(
        y=y_axis("Value", title, zero=True),
        tooltip=tips("Arm", "Of", α="~r", Value=".3~r", Error=".2~r"),
        **encodings,
    )
    return [
        band.encode(y=y_axis("Low", title, zero=True), y2=alt.Y2("High:Q"), **encodings),
        line.mark_line(strokeWidth=2.5).encode(
            strokeDash=alt.StrokeDash("Of:N", scale=dashes, legend=legend)
        ),
        line.mark_circle(size=25),
    ]


def bias(simulation: Simulation) -> Chart:
    layers = _by_estimator(simulation, "bias", "Estimate minus truth")
    return figure("Bias, with two Monte Carlo errors", *layers, reference_line(y=0), height=380)


def mean_squared_error(simulation: Simulation) -> Chart:
    layers = _by_estimator(simulation, "mse", "Mean squared error")
    return figure("Mean squared error", *layers, height=380)


def coverage(simulation: Simulation, label: str) -> Chart:
    """Grey is where an interval with the right coverage falls 19 times in 20."""
    frame, level = _frame(simulation, "coverage"), simulation.design.level
    frame = frame[frame["Arm"] == label]
    frame = frame.assign(Value=100 * frame["Value"], Error=100 * frame["Error"])
    names = list(simulation.arms[label].coverage)
    colours, dashes = ([_INTERVAL_STYLES[name][part] for name in names] for part in (0, 1))
    legend = alt.Legend(title=None, columns=3, symbolType="stroke", symbolSize=500, symbolStrokeWidth=3)
    chance = 2 * np.sqrt(
        level * (1 - level) / max(simulation.trials - simulation.arms[label].failed_trials, 1)
    )
    expected = pd.DataFrame({"Low": [100 * (level - chance)], "High": [100 * min(level + chance, 1)]})
    title = "Intervals that held the truth (%)"
    base = alt.Chart(frame).encode(
        x=_X, y=y_axis("Value", title), tooltip=tips("Of", α="~r", Value=".1f", Error=".1f")
    )
    scale = alt.Scale(domain=names, range=colours)
    return figure(
        f"{wording.arm_title(label)}: coverage of {level_text(level)} intervals",
        alt.Chart(expected)
        .mark_rect(color=NEUTRAL, opacity=0.15)
        .encode(y=y_axis("Low", title), y2=alt.Y2("High:Q")),
        reference_line(y=100 * level),
        base.mark_line(strokeWidth=2.5).encode(
            color=alt.Color("Of:N", scale=scale, legend=legend),
            strokeDash=alt.StrokeDash("Of:N", scale=alt.Scale(domain=names, range=dashes), legend=legend),
        ),
        base.mark_circle(size=20).encode(fill=alt.Fill("Of:N", scale=scale, legend=None)),
        height=400,
    )
