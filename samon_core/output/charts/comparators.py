"""The parametric models beside the kernel model."""

from typing import Any, cast

import altair as alt
import numpy as np
import pandas as pd

from samon_core.analyses.tilting.checks.comparators import Comparison
from samon_core.analyses.tilting.results import Analysis
from samon_core.data.trial import Trial
from samon_core.models.goodness import Goodness
from samon_core.models.parametric.regressions import BETA, FAMILIES, TRUNCATED_NORMAL
from samon_core.output.charts import curves
from samon_core.output.charts.style import NEUTRAL, Chart, by_arm, by_visit, figure, tips, x_axis, y_axis
from samon_core.output.checks import comparators
from samon_core.output.checks.comparators import KERNEL, NAMES
from samon_core.output.numbers import Digits

_DASHES = {KERNEL: [1, 0], TRUNCATED_NORMAL: [9, 5], BETA: [2, 4]}
_WHISKERS = 5  # on each line
_ROW_HEIGHT = 130


def fits(trial: Trial, kernel: Goodness, comparison: Comparison) -> Chart:
    """A row for each model: its shares leaving against those observed, and its distance from the scores."""
    frame = comparators.fit_table(trial, kernel, comparison).frame
    frame = frame.set_axis(["Model", "Arm", "Visit", "Observed", "Fitted", "Distance"], axis="columns")
    top = max(1.1 * float(frame[["Observed", "Fitted"]].max(axis=None)), 0.01)
    base = alt.Chart().encode(color=by_arm(trial))
    dots = base.mark_circle(size=70, opacity=0.9).encode(
        x=x_axis("Observed", "Share who left, observed", domain=[0, top], nice=False).axis(
            format="%", tickCount=4
        ),
        y=y_axis("Fitted", "By the model", domain=[0, top], nice=False).axis(format="%", tickCount=4),
        tooltip=tips("Model", "Arm", "Visit", Observed=".1%", Fitted=".1%"),
    )
    corners: dict[str, Any] = {
        "x": alt.XDatum(0),
        "y": alt.YDatum(0),
        "x2": alt.X2Datum(top),
        "y2": alt.Y2Datum(top),
    }
    diagonal = alt.Chart().mark_rule(color=NEUTRAL, strokeWidth=0.6).encode(**corners)
    bars = base.mark_bar().encode(
        x=by_visit(trial.visits[1 : len(kernel[0][1]) + 1]),
        xOffset=alt.XOffset("Arm:N", scale=alt.Scale(domain=list(trial.labels))),
        y=y_axis("Distance", "Mismatch in scores", zero=True).axis(format="%", tickCount=4),
        tooltip=tips("Model", "Arm", "Visit", Distance=".1%"),
    )

    def column(panel: Chart, width: int) -> alt.FacetChart:
        """Both columns name their rows, so that the rows line up."""
        header = alt.Header(labelOrient="top", labelAnchor="start", labelFontSize=15, labelFontWeight="bold")
        rows = alt.Row("Model:N", title=None, sort=list(NAMES.values()), header=header)
        panel = panel.properties(width=width, height=_ROW_HEIGHT)
        return alt.FacetChart(spec=panel, facet=alt.FacetMapping(row=rows), spacing=12)

    title = "Three models against the trial"
    columns = [column(alt.LayerChart(layer=[diagonal, dots]), 250), column(bars, 400)]
    return cast(Chart, alt.HConcatChart(data=frame, hconcat=columns, title=title, description=title))


def sensitivity(
    analysis: Analysis, comparison: Comparison, families: tuple[str, ...] = FAMILIES, height: int = 420
) -> Chart:
    """The sensitivity curves with these models' lines, and whiskers where they have intervals."""
    chart = curves.sensitivity(analysis, analysis.opinion, height)
    frame = comparators.curve_frame(comparison, analysis.level, families)
    if frame.empty:
        return chart
    shown = [name for name in NAMES if name == KERNEL or NAMES[name] in set(frame["Model"])]
    # In the legend, so that the warning travels with a downloaded chart.
    misfits = {each.family for each in comparison.comparators if each.misfit is not None}
    names = {NAMES[name]: NAMES[name] + " (does not fit)" * (name in misfits) for name in shown}
    frame = frame.assign(Model=frame["Model"].map(names))
    dashes = alt.StrokeDash(
        "Model:N",
        scale=alt.Scale(domain=list(names.values()), range=[_DASHES[name] for name in shown]),
        legend=alt.Legend(
            title=None, symbolType="stroke", symbolStrokeColor=NEUTRAL, symbolSize=700, orient="bottom"
        ),
    )
    pattern = Digits.of_estimates(analysis).chart_format
    lines = alt.Chart(frame.drop(columns=["Lower", "Upper"])).encode(
        x=alt.X("α:Q"),
        y=alt.Y("Estimate:Q"),
        color=by_arm(analysis.trial),
        tooltip=tips("Model", "Arm", α="~r", Estimate=pattern),
    )
    layers = [
        lines.mark_line(strokeWidth=2).encode(strokeDash=dashes),
        lines.mark_circle(size=90, opacity=0.001),
    ]
    if len(whiskers := _staggered(frame.dropna())):
        rules = lines.properties(data=whiskers).encode(
            y=alt.Y("Lower:Q"),
            tooltip=tips("Model", "Arm", α="~r", Estimate=pattern, Lower=pattern, Upper=pattern),
        )
        layers.append(rules.mark_rule(strokeWidth=1.5).encode(y2=alt.Y2("Upper:Q"), strokeDash=dashes))
        layers += [
            rules.mark_tick(size=8, thickness=2, orient="horizontal").encode(y=end)
            for end in ("Lower:Q", "Upper:Q")
        ]
    return figure(chart.title, *chart.layer, *layers, height=height)


def _staggered(frame: pd.DataFrame) -> pd.DataFrame:
    """A few rows of each line, at other α than the other lines' so that their whiskers do not overlap."""
    lines, parts = [own for _, own in frame.groupby(["Model", "Arm"], sort=False)], [frame[:0]]
    for number, own in enumerate(lines):
        places = (np.arange(_WHISKERS) + (number + 0.5) / len(lines)) / _WHISKERS
        parts.append(own.iloc[np.unique((places * len(own)).astype(int))])
    return pd.concat(parts)
