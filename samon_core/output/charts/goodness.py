"""A fitted model's margins beside the trial's."""

import altair as alt
import numpy as np
import pandas as pd

from samon_core.data.trial import Trial
from samon_core.models.goodness import Goodness
from samon_core.output.charts.style import NEUTRAL, Chart, by_arm, by_visit, figure, tips, x_axis, y_axis

MOST_DOTS = 400
_SOURCES = alt.Scale(domain=["Observed", "Model"], range=[[1, 0], [6, 4]])


def outcome_axis(trial: Trial, visit: int) -> alt.X:
    return x_axis("Score", f"{trial.outcome.name} at {trial.visits[visit]}")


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
        shown = np.unique(np.linspace(0, len(fit.values) - 1, MOST_DOTS).round().astype(int))
        for source, cdf in (("Observed", fit.observed_cdf), ("Model", fit.model_cdf)):
            steps = {"Score": fit.values[[0, *shown]], "Share": [0, *cdf[shown]]}
            frames.append(pd.DataFrame({"Arm": label, "Source": source, **steps}))
    lines = alt.Chart(pd.concat(frames)).mark_line(interpolate="step-after", strokeWidth=2.5)
    lines = lines.encode(
        x=outcome_axis(trial, visit),
        y=y_axis("Share", "Share at or below", domain=[0, 1]).axis(format="%"),
        color=by_arm(trial),
        strokeDash=_by_source(),
        tooltip=tips("Arm", "Source", Score="~r", Share=".1%"),
    )
    return figure(f"Scores of those seen at {trial.visits[visit]}", lines, height=380)
