import streamlit as st

from pages.common import display, gap_panel, interval_panel, navigation, results
from pages.common.state import workspace
from samon_core.errors import InputError
from samon_core.inference.gap_methods import compare_gap_methods
from samon_core.inference.results import Analysis
from samon_core.output import imputation_tables, wording
from samon_core.output.charts.imputation import filled_against_seen


def show_filling(analysis: Analysis) -> None:
    filled = [arm for arm in analysis._fitted if arm.fillings]
    for arm in display.side_by_side(filled):
        display.chart(f"filled {arm.spec.arm.label}", filled_against_seen, analysis.trial, arm)
    if filled:
        display.caption(
            "Boxes hold the middle half of the scores, and lines nine tenths. The two may rightly differ: "
            "those who miss a visit need not be like those who come."
        )


def show_tables(analysis: Analysis) -> None:
    cache = workspace().cache
    with st.spinner("Comparing the methods…"):
        compared = cache(compare_gap_methods, analysis._plan, cache=cache)
    display.table("methods", imputation_tables.methods(analysis, compared))
    display.notices(f"{name}: {error}" for name, error in compared.items() if isinstance(error, InputError))
    if analysis._plan.imputes:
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
    if analysis := results.analysis():
        display.lead(wording.missed_visits(analysis))
        interval_panel.cautions(analysis)
        show_filling(analysis)
gap_panel.show()
if analysis:
    show_tables(analysis)
