"""The parametric comparators' fit, and other models' lines on the sensitivity curves."""

import streamlit as st

from pages.panels.model import other_model_panel
from pages.state import form, results
from pages.state.jobs import Job
from pages.state.workspace import workspace
from pages.widgets import controls, display
from samon_core.analyses.tilting.checks.comparators import (
    DRAWS,
    Comparison,
    compare_models,
    fit_comparators,
    scale_limits,
)
from samon_core.analyses.tilting.results import Analysis
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.models.fitted import FittedArm
from samon_core.models.goodness import Goodness
from samon_core.models.parametric.regressions import BETA, FAMILIES, TRUNCATED_NORMAL
from samon_core.output.charts import comparators as charts
from samon_core.output.charts import curves, two_models
from samon_core.output.checks import comparators
from samon_core.output.numbers import duration, level_text
from samon_core.output.sentences.wording import MODEL_NAMES

_FIELD = "comparators"
_OTHER = "other"  # of the Markov and the history model, the one not in use
_PARAMETRIC = {TRUNCATED_NORMAL: "Truncated normal", BETA: "Beta", "both": "Truncated normal and beta"}


def fits(trial: Trial, arms: tuple[FittedArm, ...], kernel: Goodness) -> None:
    work = workspace()
    limits = scale_limits(work.trial, form.settings(work.trial, work.form).bias)
    try:
        comparison = work.cache(fit_comparators, arms, limits)
    except InputError as error:
        display.notices(notes=[error])
        return
    st.markdown(display.literal(comparators.description(trial, comparison)))
    display.notices(comparators.warnings(trial, comparison))
    display.chart("three models", charts.fits, trial, kernel, comparison)
    display.caption(
        f"Dots near the line and short bars are a good fit. "
        f"{comparators.fit_sentence(trial, kernel, comparison)} "
        "A model that follows the data tends to come closest, whichever is right."
    )
    table = comparators.fit_table(trial, kernel, comparison)
    display.folded("The three models by visit", lambda: display.table("three models", table))


def _families() -> tuple[str, ...]:
    chosen = workspace().form.get(_FIELD)
    return tuple(name for name in FAMILIES if chosen in (name, "both"))


def _comparison(analysis: Analysis) -> Comparison:
    """With intervals if a bootstrap has run on these very settings."""
    return results.comparison(analysis.plan) or analysis.comparators()


def curves_chart(analysis: Analysis) -> None:
    """The sensitivity curves, with the lines that were asked for."""
    if workspace().form.get(_FIELD) == _OTHER and (other := other_model_panel.other(analysis)):
        display.chart("sensitivity", two_models.sensitivity, analysis, other)
        display.caption("The bands belong to the solid lines. Goodness of fit has both models' numbers.")
        display.caption(curves.key(analysis))
        return
    try:
        comparison = _comparison(analysis) if _families() else None
    except InputError:
        comparison = None  # `choice` says why
    if comparison:
        display.chart("sensitivity", charts.sensitivity, analysis, comparison, _families())
    else:
        display.chart("sensitivity", curves.sensitivity, analysis, analysis.opinion)
    display.caption(curves.key(analysis))


def _start(analysis: Analysis, seconds: float) -> None:
    limits = scale_limits(analysis.trial, analysis.bias)
    inputs = analysis.fitted, limits, analysis.plan.tilting, DRAWS, analysis.settings.seed
    workspace().start_job(
        Job(
            "The parametric models' bootstrap",
            results.comparison_purpose(analysis.plan),
            seconds,
            lambda progress: compare_models(*inputs, cache=analysis.cache, progress=progress),
            purpose_of=results.comparison_purpose,
        )
    )


def _intervals(analysis: Analysis, comparison: Comparison) -> None:
    job = workspace().job
    if comparison.draws:
        display.caption(
            f"Whiskers are {level_text(analysis.level)} percentile intervals from {comparison.draws:,} draws "
            "of the patients. They do not allow for a model's shape being wrong."
        )
    elif job and job.purpose == results.comparison_purpose(analysis.plan):
        display.caption("Their intervals are being computed. The sidebar shows the progress.")
    elif any(each.fitted for each in comparison.comparators):
        seconds = DRAWS * comparison.recipe(analysis.plan.tilting, 0).seconds_a_draw()
        st.button(
            f"Add their intervals (about {duration(seconds)})", on_click=_start, args=(analysis, seconds)
        )
        if note := results.stops_note():
            display.caption(note)


def choice(analysis: Analysis) -> None:
    choices = {
        "none": "None",
        _OTHER: MODEL_NAMES[other_model_panel.other_name(analysis.plan)],
        **_PARAMETRIC,
    }
    controls.one_of(
        "Add the lines of another model", _FIELD, choices, st.radio, horizontal=True,
        help="The truncated normal and the beta assume a shape for the scores, and use only the last one. "
        "Goodness of fit shows how well each model fits.",
    )  # fmt: skip
    if not (families := _families()):
        return
    try:
        comparison = _comparison(analysis)
    except InputError as error:
        display.notices(notes=[error])
        return
    display.notices(comparators.warnings(analysis.trial, comparison, families))
    display.caption(
        f"{comparators.curve_sentence(analysis, comparison, families)} "
        f"{comparators.description(analysis.trial, comparison)} {comparators.WHY_LINES_PART}"
    )
    _intervals(analysis, comparison)
    if len((table := comparators.curve_table(analysis, comparison, families)).frame):
        display.folded("The parametric models at every α", lambda: display.table("comparators", table))
