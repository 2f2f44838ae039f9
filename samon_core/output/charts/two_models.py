"""The Markov model and the history model in one chart."""

from collections.abc import Sequence

import altair as alt
import pandas as pd

from samon_core.analyses.tilting.results import Analysis
from samon_core.data.trial import Trial
from samon_core.models.goodness import Goodness
from samon_core.output.charts import curves
from samon_core.output.charts.style import NEUTRAL, Chart, arm_colour, by_arm, by_visit, figure, tips, y_axis
from samon_core.output.numbers import Digits
from samon_core.output.sentences.wording import MODEL_NAMES, arm_title

Fits = Sequence[tuple[str, Goodness]]  # by the model's name
_SOLID, _DASHED, _DOTTED = [1, 0], [9, 5], [2, 4]
_OBSERVED = "Observed"


def _dashes(styles: dict[str, list[int]]) -> alt.StrokeDash:
    legend = alt.Legend(
        title=None,
        symbolType="stroke",
        symbolStrokeColor=NEUTRAL,
        symbolSize=700,
        orient="bottom",
        columns=2,
    )
    scale = alt.Scale(domain=list(styles), range=list(styles.values()))
    return alt.StrokeDash("Source:N", scale=scale, legend=legend)


def sensitivity(analysis: Analysis, other: Analysis, height: int = 420) -> Chart:
    """The analysis's curves and bands, with the other model's curves dashed."""
    chart = curves.sensitivity(analysis, analysis.opinion)
    own, second = (MODEL_NAMES[each.settings.model] for each in (analysis, other))
    frame = other.summary()[["arm", "alpha", "estimate"]].set_axis(["Arm", "α", "Estimate"], axis="columns")
    lines = alt.Chart(frame.assign(Source=second)).encode(
        x=alt.X("α:Q"),
        y=alt.Y("Estimate:Q"),
        color=by_arm(analysis.trial),
        tooltip=tips("Source", "Arm", α="~r", Estimate=Digits.of_estimates(analysis).chart_format),
    )
    dashed = lines.mark_line(strokeWidth=2.5).encode(strokeDash=_dashes({own: _SOLID, second: _DASHED}))
    return figure(chart.title, *chart.layer, dashed, lines.mark_circle(size=90, opacity=0.001), height=height)


def _by_model(trial: Trial, fits: Fits, label: str) -> pd.DataFrame:
    rows = [
        (MODEL_NAMES[name], visit, fit.model_leaving, fit.observed_leaving, fit.distance)
        for name, by_arms in fits
        for visit, fit in zip(trial.visits[1:], dict(by_arms)[label], strict=True)
    ]
    return pd.DataFrame(rows, columns=["Source", "Visit", "Share", "seen", "Distance"])


def _lines(trial: Trial, frame: pd.DataFrame, label: str, y: alt.Y, **formats: str) -> list[Chart]:
    styles = {_OBSERVED: _SOLID} | dict(zip(MODEL_NAMES.values(), (_DASHED, _DOTTED), strict=True))
    dashes = _dashes({name: style for name, style in styles.items() if name in set(frame["Source"])})
    base = alt.Chart(frame).encode(
        x=by_visit(trial.visits[1:]),
        y=y,
        color=alt.ColorValue(arm_colour(trial, label)),
        tooltip=tips("Source", "Visit", **formats),
    )
    return [base.mark_line(strokeWidth=2.5).encode(strokeDash=dashes), base.mark_circle(size=40, opacity=1)]


def shares_leaving(trial: Trial, fits: Fits, label: str) -> Chart:
    frame = _by_model(trial, fits, label)
    observed = frame[: len(trial.visits) - 1].assign(Source=_OBSERVED, Share=lambda rows: rows["seen"])
    y = y_axis("Share", "Share of those still on study", zero=True).axis(format="%")
    layers = _lines(trial, pd.concat([observed, frame]), label, y, Share=".1%")
    return figure(f"{arm_title(label)}: leaving just before each visit", *layers, height=360)


def distances(trial: Trial, fits: Fits, label: str) -> Chart:
    y = y_axis("Distance", "Kolmogorov-Smirnov distance", zero=True)
    layers = _lines(trial, _by_model(trial, fits, label), label, y, Distance=".3f")
    return figure(f"{arm_title(label)}: largest mismatch in the scores", *layers, height=360)
