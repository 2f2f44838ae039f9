from functools import partial

import streamlit as st

from pages.common import check_panel, comparator_panel, display, navigation, results, widgets
from pages.common.state import workspace
from samon_core.model.goodness import goodness_by_arm
from samon_core.output import model_checks, tables, wording
from samon_core.output.charts import model as charts

navigation.enter("goodness_of_fit")
if arms := results.fitted_arms():
    trial = workspace().trial.through(arms[0].spec.target)
    fits = workspace().cache(goodness_by_arm, arms)
    with st.container():  # always there, so that the rest keeps its place when a verdict arrives
        check = check_panel.verdict(trial, arms)
        display.notices(results.data_changes())
        if check:
            check_panel.details(trial, check)

    st.subheader("The model beside the trial", anchor=False)
    st.markdown(display.literal(wording.goodness(trial, fits)))
    left, right = st.columns(2, gap="medium")
    with left:
        display.chart("shares_leaving", charts.shares_leaving, trial, fits)
    with right:
        above = st.container()
        visit = widgets.visit(
            "Compare the scores at", "check_visit", trial.visits, range(len(trial.visits) - 1, 0, -1)
        )
        with above:
            display.chart("distributions", charts.distributions, trial, fits, visit)
    display.caption(
        "The model starts from the baseline scores and runs forward on its own. Where it fits, dashed lines "
        "follow solid ones. This checks what was seen; no data can check α."
    )
    if any(arm.fillings for arm in arms):
        display.caption(
            "Missed visits were filled in several times. The shares and scores count them as seen, and are "
            "averages. The checks on the score before last use only visits that were attended."
        )
    display.table("goodness", tables.goodness(trial, fits))
    if check:
        every = model_checks.statistics_table(trial, check)
        display.folded("Every statistic against the draws", partial(display.table, "statistics", every))

    st.subheader("Beside two parametric models", anchor=False)
    comparator_panel.fits(trial, arms, fits)
