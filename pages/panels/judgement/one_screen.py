"""The whole consultation at once, for a statistician or a teacher: the verdict moves as the sliders do."""

import streamlit as st

from pages.panels.judgement import judgement_panel, plausibility_views, verdict_panel
from pages.panels.results import card_panel, model_panel, warning_panel
from pages.state import opinions
from pages.widgets import controls, display
from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.results import Analysis
from samon_core.output.sentences import conclusions, wording

_VERDICT_HEIGHT = 125


def _verdict(analysis: Analysis, active: str | None, opinion: Opinion) -> None:
    """In a box of fixed height, so that the sliders stay under the mouse as the words change."""
    if waiting := opinions.unanswered(analysis, opinion, active):
        answer = verdict_panel.not_yet(waiting)
        sentence = (
            "The verdict will move as the sliders do. The report notes any change made once it is seen."
        )
    else:
        opinions.note_verdicts_seen(analysis, [opinion], active)
        answer = "This trial has one arm, so the answer is a range."
        if active:
            answer = conclusions.short_verdict(analysis, active, opinion)
        sentence = verdict_panel.in_full(analysis, active, opinion)
    with st.container(height=_VERDICT_HEIGHT, border=False, key="verdict", gap=None):
        display.lead(answer)
        st.markdown(display.literal(sentence))


def _ask(analysis: Analysis, opinion: Opinion) -> None:
    whose = f" ({opinion.name})" if analysis.opinion else ""
    visit = wording.visit_name(analysis.plan.visits[-1])
    question = f"How would those who left have done at {visit}?"
    st.markdown(f"**{display.literal(question)}** {display.literal(whose)}")
    judgement_panel.direction(analysis)
    judgement_panel.show(analysis, opinion)
    if opinions.unanswered(analysis, opinion) or opinions.in_points_for_other_visits(analysis, opinion):
        st.button("These ranges are what I believe", on_click=opinions.accept, args=(opinion, analysis.arms))


def show(analysis: Analysis, opinion: Opinion) -> None:
    active = controls.active_arm(analysis) if analysis.contrasts else None
    _verdict(analysis, active, opinion)
    question, plot = st.columns(2, gap="medium")
    with question:
        _ask(analysis, opinion)
    with plot:
        with st.container(gap=None):
            if len(analysis.contrasts) > 1:
                card_panel.comparison(analysis, "plotted")
            if model_panel.is_in_doubt(analysis):
                st.markdown(":orange-background[⚠ The model is in doubt: see the result card below.]")
        verdict_panel.plot(analysis, active, opinion)
        # Here, since above they would move the sliders.
        display.notices(warning_panel.about_opinions(analysis))
    card_panel.show(analysis)
    if not opinions.unanswered(analysis, opinion, active):
        verdict_panel.other_methods(analysis, active, opinion)
    plausibility_views.tabs(analysis, opinion, plausibility_views.views(analysis))
