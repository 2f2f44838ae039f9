import streamlit as st

from pages.common import (
    bias_panel,
    display,
    interval_panel,
    judgement_panel,
    navigation,
    opinions,
    results,
    widgets,
)
from pages.common.plausibility_views import VIEWS
from samon_core.inference.opinions import Opinion
from samon_core.inference.results import Analysis
from samon_core.output import conclusions
from samon_core.output.charts import contour, curves


def show_plot(analysis: Analysis, active: str | None, opinion: Opinion) -> None:
    if active is None:
        display.chart("region", curves.sensitivity, analysis, opinion)
        return
    display.chart("region", contour.contour, analysis, active, None, opinion, True, 380)
    display.caption(
        f"○ is what the scores before leaving suggest. {conclusions.contour_key(analysis, active, opinion)}"
    )


def consult(analysis: Analysis) -> None:
    opinion = opinions.current(analysis)
    active = widgets.active_arm(analysis) if analysis.contrasts else None
    with st.container():
        display.lead(
            conclusions.verdict(analysis, active, opinion)
            if active
            else conclusions.lone_arm(analysis, opinion)
        )
        interval_panel.cautions(analysis)

    question, plot = st.columns(2, gap="large")
    with question:
        whose = (
            opinion.name if analysis.opinion else "These are starting values: move them to what you believe"
        )
        st.markdown(f"**How would those who left have done?** {display.literal(whose)}.")
        if analysis.trial.outcome.better is None or st.session_state.get("asked_direction"):
            st.session_state["asked_direction"] = True
            widgets.direction(f"For {analysis.trial.outcome.name}", st.radio, horizontal=True)
        judgement_panel.show(analysis, opinion)
    with plot:
        show_plot(analysis, active, opinion)

    tabs = st.tabs(list(VIEWS), key="plausibility_view", on_change="rerun")
    for tab, draw in zip(tabs, VIEWS.values(), strict=True):
        if tab.open:
            with tab:
                draw(analysis, opinion)


navigation.enter("plausibility")
analysis = results.analysis()
if analysis is None:
    bias_panel.bias_function()
elif all(arm.noncompleter_gap is None for arm in analysis.arms.values()):
    display.lead("Nobody left this trial, so there is nothing to judge.", *conclusions.headline(analysis))
    interval_panel.cautions(analysis)
else:
    consult(analysis)
