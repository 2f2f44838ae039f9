"""The closer looks at the foot of the Plausibility page."""

from collections.abc import Callable

import numpy as np
import streamlit as st

from pages.panels.judgement import bias_panel, opinion_list, verdict_panel, weights_panel
from pages.state import opinions
from pages.state.workspace import workspace
from pages.widgets import controls, display
from samon_core.analyses.tilting.judgement import leavers
from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.results import Analysis
from samon_core.data.reasons import has_reasons
from samon_core.output.charts import curves, patients
from samon_core.output.sentences import conclusions, wording
from samon_core.output.tables import result_tables
from samon_core.text import plain_number

View = Callable[[Analysis, Opinion], None]


def _with_leavers(analysis: Analysis) -> dict[str, str]:
    return {label: label for label in opinions.arms_to_judge(analysis)}


def kept(analysis: Analysis, opinion: Opinion) -> None:
    opinion_list.show(analysis, opinion)
    verdict_panel.whole_panel(analysis, controls.active_arm(analysis) if analysis.contrasts else None)
    verdict_panel.tables(analysis)


def reasons(analysis: Analysis, opinion: Opinion) -> None:
    st.markdown("How much does each reason tell about how a patient went on? One setting, for all opinions.")
    weights_panel.in_words(analysis)
    display.folded("The weights as numbers", lambda: weights_panel.in_numbers(analysis))


def picture(analysis: Analysis, opinion: Opinion) -> None:
    trial, cache = analysis.trial, workspace().cache
    with st.container(horizontal=True, gap="medium"):
        label = controls.one_of("Arm", "pictured_arm", _with_leavers(analysis), width=200)
        visits = analysis.plan.visits
        visit = controls.one_of("Last seen at", "pictured_visit", dict(enumerate(visits[:-1])), width=160)
        fitted = analysis.arms[label].fitted
        seen = fitted.spec.arm.values[fitted.spec.arm.seen[:, visit], visit]
        scores = np.unique(np.quantile(seen, np.linspace(0, 1, 21), method="nearest")).tolist()
        wanted = workspace().form.get("pictured_score", np.median(seen))
        score = min(scores, key=lambda each: abs(each - wanted))
        if len(scores) > 1:
            controls.controlled(
                st.select_slider, "With a score of", f"pictured_score:{hash(tuple(scores))}", score,
                lambda new: workspace().form.update(pictured_score=new), options=scores,
                format_func=plain_number,
            )  # fmt: skip
        controls.alpha_slider(analysis, label)
    alpha = controls.chosen_alpha(analysis, label)
    st.markdown(display.literal(conclusions.implied_gap(analysis, label, alpha)))
    left, right = st.columns(2, gap="medium")
    with left:
        outcome = cache(leavers.next_outcome, fitted, visit, score)
        display.chart("next score", patients.next_outcome, trial, label, visit, outcome, analysis.bias, alpha)
    with right:
        display.chart("course", patients.trajectories, trial, fitted, analysis.bias, alpha)
    key = (
        "Grey is those who stayed. Colour is what α assumes of those who left: at 0, their next score is "
        f"like that of stayers who had the same {wording.shared_record(analysis.plan)}."
    )
    if analysis.plan.model.uses_covariates:
        key += " The bars are the model's, for a patient who is typical of those with this last score."
    display.caption(key)


def points_and_alpha(analysis: Analysis, opinion: Opinion) -> None:
    plot, sliders = st.columns([2, 1], gap="medium")
    with plot:
        display.chart("gaps", curves.noncompleter_gaps, analysis, opinion)
    with sliders:
        ranges = analysis.plausible_ranges(opinion)
        is_drawn = any(each.is_possible and opinion.covers(label) for label, each in ranges.items())
        thick = "The thick part of a curve is its plausible range. " if is_drawn else ""
        display.caption(f"{thick}Pick an α for the table of odds.")
        for label in _with_leavers(analysis):
            controls.alpha_slider(analysis, label)
    chosen = {label: controls.chosen_alpha(analysis, label) for label in _with_leavers(analysis)}
    display.table("odds", result_tables.odds(analysis.trial, analysis.bias, chosen))
    display.caption(
        f"Take two patients with the same {wording.shared_record(analysis.plan)}. The ratio is the odds of "
        "leaving of the one heading for the higher score, over the odds of the one heading for the lower. "
        "At α = 0 it is always 1."
    )


def scale(analysis: Analysis, opinion: Opinion) -> None:
    sliders, plot = st.columns([2, 1], gap="medium")
    with sliders:
        bias_panel.bias_function()
        display.caption("Your answer in points or odds stays as it is; the α that stand for it change.")
    with plot:
        display.chart("bias", curves.bias_function, analysis.trial, analysis.bias)


OF_LEAVERS: dict[str, View] = {"Picture those who left": picture, "Points, odds and α": points_and_alpha}


def views(analysis: Analysis) -> dict[str, View]:
    of_reasons = {"Reasons for leaving": reasons} if has_reasons(analysis.trial) else {}
    return {
        "Keep and compare opinions": kept,
        **OF_LEAVERS,
        **of_reasons,
        "Where on the scale it matters": scale,
    }


def tabs(analysis: Analysis, opinion: Opinion, shown: dict[str, View]) -> None:
    """Only the open one is drawn."""
    for tab, draw in zip(
        st.tabs(list(shown), key="plausibility_view", on_change="rerun"), shown.values(), strict=True
    ):
        if tab.open:
            with tab:
                draw(analysis, opinion)
