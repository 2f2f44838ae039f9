import streamlit as st

from pages.panels.model import missed_visit_panel
from pages.panels.results import card_panel
from pages.state.workspace import workspace
from pages.widgets import computed, controls, display, navigation, slow
from samon_core.analyses.tilting.missed_visit_methods import compare_missed_visit_methods
from samon_core.analyses.tilting.planning.plan import Plan
from samon_core.analyses.tilting.results import Analysis
from samon_core.errors import InputError
from samon_core.notices import joined
from samon_core.output.charts.imputation import filled_against_seen
from samon_core.output.sentences import wording
from samon_core.output.tables import imputation_tables
from samon_core.workers import available_cores


def show_filling(analysis: Analysis) -> None:
    filled = [arm for arm in analysis.fitted if arm.fillings]
    if filled:
        arms = {arm.label: arm for arm in filled}
        arm = arms[controls.arm_shown(list(arms))]
        display.chart(f"filled {arm.label}", filled_against_seen, analysis.trial, arm)
        display.caption(
            "Boxes hold the middle half of the scores, and lines nine tenths. The two may rightly differ: "
            "those who miss a visit need not be like those who come."
        )


def jackknives_seconds(plan: Plan) -> float:
    """At α = 0: of every filled data set for two methods, and of the truncated one."""
    once = sum(spec.seconds(1, jackknife=True) / spec.imputations for spec in plan.specs)
    return once * (2 * plan.settings.imputations + 1) / available_cores()


def show_methods(analysis: Analysis) -> None:
    cache, plan = workspace().cache, analysis.plan
    compared = slow.on_request(
        "The comparison of methods",
        plan,
        lambda plan: ("methods", plan),
        0.0 if plan.model.is_one_step else jackknives_seconds(plan),
        lambda: cache(compare_missed_visit_methods, plan, cache=cache),
    )
    if compared is None:
        return
    display.table("methods", imputation_tables.methods(analysis, compared))
    display.notices(
        joined([name, error.notice], ": ")
        for name, error in compared.items()
        if isinstance(error, InputError)
    )


def show_tables(analysis: Analysis) -> None:
    cache = workspace().cache
    show_methods(analysis)
    if analysis.plan.imputes:
        display.table("variance", imputation_tables.variance(analysis))
        display.caption("The Monte Carlo error is about how far another seed would move the estimate.")
        coefficients, dropped = imputation_tables.apart(cache(imputation_tables.models, analysis))
        display.table("models", coefficients)
        if len(dropped.frame):
            display.table("dropped", dropped)
            display.caption("An aliased term adds nothing to the others at that visit.")


navigation.enter("missed_visits")
if not workspace().trial.has_gaps:
    display.lead("Nobody in this trial missed a visit and came back, so nothing is filled in.")
    st.stop()
with st.container():
    if analysis := computed.analysis():
        with card_panel.beside(analysis):
            sentence, figures = wording.missed_visits_lead(analysis)
            display.lead(sentence, figures=figures)
            show_filling(analysis)
missed_visit_panel.show()
if analysis:
    show_tables(analysis)
