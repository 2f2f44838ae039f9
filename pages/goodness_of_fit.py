import streamlit as st

from pages.panels.model import check_panel, comparator_panel, other_model_panel
from pages.panels.results import model_panel
from pages.state import form, results
from pages.state.workspace import workspace
from pages.widgets import computed, controls, display, navigation
from samon_core.data.trial import Trial
from samon_core.models.fitted import goodness_by_arm
from samon_core.models.goodness import Goodness
from samon_core.notices import kind_of
from samon_core.output.charts import goodness as charts
from samon_core.output.sentences import wording
from samon_core.output.tables import result_tables

VIEWS = (
    "The model beside the trial",
    "Each check against chance",
    "Markov beside history",
    "Beside two parametric models",
)


def show_margins(trial: Trial, fits: Goodness, has_fillings: bool) -> None:
    for draw in display.side_by_side([charts.shares_leaving, charts.distances]):
        display.chart(draw.__name__, draw, trial, fits)
    st.markdown(display.literal(wording.goodness(trial, fits)))
    display.caption(
        "The model starts from the baseline scores and runs forward on its own. Where it fits, dashed lines "
        "follow solid ones. This checks what was seen; no data can check α."
    )
    if not form.is_markov(workspace().form):
        without = ", and are drawn without the auxiliary variables" if form.has_auxiliaries(trial) else ""
        display.caption(
            f"The history model's verdict is about its regressions. These charts are no part of it{without}."
        )
    if has_fillings:
        display.caption(
            "Missed visits were filled in several times, and count as seen here. These are averages; the "
            "grey whiskers run from the lowest imputation to the highest."
        )
    visits = range(len(trial.visits) - 1, 0, -1)
    visit = controls.visit("Compare the scores at", "check_visit", trial.visits, visits)
    display.chart("distributions", charts.distributions, trial, fits, visit)
    display.table("goodness", result_tables.goodness(trial, fits))


navigation.enter("goodness_of_fit")
if arms := computed.fitted_arms():
    trial = workspace().trial.through(arms[0].spec.target)
    fits = workspace().cache(goodness_by_arm, arms)
    answer = st.container(gap="xsmall")
    margins, checks, models, parametric = st.tabs(VIEWS, key="fit_view", on_change="rerun")
    if margins.open:
        with margins:
            show_margins(trial, fits, any(arm.fillings for arm in arms))
    if models.open:
        with models:
            other_model_panel.side_by_side()
    if parametric.open:
        with parametric:
            comparator_panel.fits(trial, arms, fits)
    with answer:  # last, so that the charts do not wait for it
        check = check_panel.verdict(trial, arms)
        if analysis := computed.markov_analysis_if_any():
            model_panel.finding(analysis)
        elif not form.is_markov(workspace().form):
            model_panel.extension()
        display.notices(
            text for text in results.data_changes() if not analysis or kind_of(text) not in model_panel.KINDS
        )
    if checks.open:
        with checks:
            if check:
                check_panel.details(trial, check)
            else:
                display.caption("These come with the verdict.")
