import streamlit as st

from pages.panels.judgement import bias_panel, judgement_panel
from pages.panels.judgement.plausibility_views import VIEWS
from pages.panels.results import card_panel, model_panel, warning_panel
from pages.state import opinions
from pages.state.workspace import workspace
from pages.widgets import computed, controls, display, navigation
from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.results import Analysis
from samon_core.output.charts import contour, curves
from samon_core.output.sentences import conclusions, wording
from samon_core.text import listing

_VERDICT_HEIGHT = 125


def show_plot(analysis: Analysis, active: str | None, opinion: Opinion) -> None:
    if active is None:
        display.chart("region", curves.sensitivity, analysis, opinion)
        display.caption(curves.key(analysis))
        return
    display.chart("region", contour.contour, analysis, active, None, opinion, True, 380)
    display.caption(
        f"○ is what the scores before leaving suggest. {contour.key(analysis, active, opinion, True)}"
    )


def show_verdict(analysis: Analysis, active: str | None, opinion: Opinion) -> None:
    """In a box of fixed height, so that the sliders stay under the mouse as the words change."""
    sentence = (
        conclusions.verdict(analysis, active, opinion) if active else conclusions.lone_arm(analysis, opinion)
    )
    if waiting := opinions.unanswered(analysis, opinion):
        answer = f"No verdict yet: say what you believe about {listing([*map(wording.arm_name, waiting)])}."
        sentence = f"As an example only, from the starting values: {sentence}"
    elif active:
        answer = conclusions.short_verdict(analysis, active, opinion)
    else:
        answer = "This trial has one arm, so the answer is a range."
    with st.container(height=_VERDICT_HEIGHT, border=False, key="verdict", gap=None):
        display.lead(answer)
        st.markdown(display.literal(sentence))


def ask(analysis: Analysis, opinion: Opinion) -> None:
    whose = f" ({opinion.name})" if analysis.opinion else ""
    visit = wording.visit_name(analysis.plan.visits[-1])
    question = f"How would those who left have done at {visit}?"
    st.markdown(f"**{display.literal(question)}** {display.literal(whose)}")
    if analysis.trial.outcome.better is None or workspace().form.get("asked_direction"):
        workspace().form["asked_direction"] = True
        controls.direction(f"For {analysis.trial.outcome.name}", st.radio, horizontal=True)
    judgement_panel.show(analysis, opinion)
    if opinions.unanswered(analysis, opinion) or opinions.other_visit_notes(analysis):
        st.button("These ranges are what I believe", on_click=opinions.accept, args=(opinion,))


def consult(analysis: Analysis) -> None:
    opinion = opinions.current(analysis)
    active = controls.active_arm(analysis) if analysis.contrasts else None
    show_verdict(analysis, active, opinion)
    question, plot = st.columns(2, gap="medium")
    with question:
        ask(analysis, opinion)
    with plot:
        with st.container(gap=None):
            if len(analysis.contrasts) > 1:
                card_panel.comparison(analysis, "plotted")
            if model_panel.is_in_doubt(analysis):
                st.markdown(":orange-background[⚠ The model is in doubt: see the result card below.]")
        show_plot(analysis, active, opinion)
        display.notices(
            warning_panel.about_opinions(analysis)
        )  # here, since above they would move the sliders
    card_panel.show(analysis)

    tabs = st.tabs(list(VIEWS), key="plausibility_view", on_change="rerun")
    for tab, draw in zip(tabs, VIEWS.values(), strict=True):
        if tab.open:
            with tab:
                draw(analysis, opinion)


navigation.enter("plausibility")
analysis = computed.analysis()
if analysis is None:
    bias_panel.bias_function()
elif all(arm.noncompleter_gap is None for arm in analysis.arms.values()):
    display.lead("Nobody left this trial, so there is nothing to judge.")
    card_panel.show(analysis)
else:
    consult(analysis)
