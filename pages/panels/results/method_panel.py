"""The conventional analyses' own settings, and the numbers behind their plot."""

from functools import partial

import streamlit as st

from pages.state import compared
from pages.state.workspace import workspace
from pages.widgets import controls, display
from samon_core.analyses.conventional.covariances import COVARIANCES, UNSTRUCTURED
from samon_core.analyses.conventional.imputation import RULES
from samon_core.analyses.conventional.results import ConventionalAnalysis
from samon_core.analyses.side_by_side import SideBySide
from samon_core.output.charts import method_map
from samon_core.output.sentences import methods_compared as words
from samon_core.output.sentences.wording import arm_name, sentence_case
from samon_core.output.tables import method_tables


def _set_delta(label: str, delta: float) -> None:
    typed = workspace().form
    typed["delta"] = typed["delta"] | {label: delta}


def _reset() -> None:
    workspace().form.update(delta={}, covariance=UNSTRUCTURED)


def way_back() -> None:
    """Where there is no result, since these settings may be the cause."""
    if compared.choices() != {"covariance": UNSTRUCTURED, "delta": ()}:
        st.button("Go back to the unstructured covariance and no δ", on_click=_reset)


def delta(result: ConventionalAnalysis, active: str) -> None:
    meaning = "Added to each imputed score after leaving, in the outcome's units. Nothing is fitted again."
    with st.container(horizontal=True):
        rules = {rule: sentence_case(words.NAMES[rule]) for rule in RULES}
        rule = controls.one_of("Rule", "delta_rule", rules, width=280)
        for label in (result.control, *result.actives):
            controls.controlled(
                st.number_input, f"δ in {arm_name(label)}", f"delta:{label}",
                float(workspace().form["delta"].get(label, 0)), partial(_set_delta, label),
                format="%g", step=1.0, width=190, help=meaning,
            )  # fmt: skip
    st.markdown(display.literal(words.tipping_delta(result, active, rule)))
    if result.has_jackknife:
        display.chart("delta", method_map.delta_plot, result, active, rule)
        display.caption(method_map.delta_key(result, active, rule))
        display.table("delta grid", method_tables.delta_grid(result, active, rule))


def numbers(both: SideBySide, active: str) -> None:
    result, names = both.conventional, {name: sentence_case(words) for name, words in COVARIANCES.items()}
    meaning = (
        "Of a patient's visits. If it cannot be fitted, the next that can is used, and the page says so."
    )
    controls.one_of("Covariance", "covariance", names, width=360, help=meaning)
    display.caption(words.model_used(result))
    display.table("methods", method_tables.methods(result, active))
    if both.ours:
        display.table("ours adjusted", method_tables.ours(both, active))
    display.table("least-squares means", method_tables.by_visit(result))
    display.table("differences by visit", method_tables.by_visit(result, differences=True))
