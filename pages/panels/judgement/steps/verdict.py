"""Step 6: the verdict, its plot, and the case in which it fails."""

import streamlit as st

from pages.panels.judgement import opinion_list, verdict_panel
from pages.panels.results import card_panel, model_panel, warning_panel
from pages.state import consultation, opinions
from pages.state.consultation import Step
from pages.widgets import controls, display
from pages.widgets.display import literal
from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.results import Analysis
from samon_core.output.charts import read_back
from samon_core.output.sentences import consultation as sentences
from samon_core.output.sentences import wording
from samon_core.text import counted

DETAILS = "the result card, warnings and every figure"


def _active(analysis: Analysis) -> str | None:
    return controls.active_arm(analysis) if analysis.contrasts else None


def _limits(analysis: Analysis, opinion: Opinion, active: str | None) -> list[str]:
    """In a few words. The result card, under Details, has them in full."""
    arms = [analysis.control, *filter(None, [active])]
    limits = [note for arm in arms for note in sentences.reach_notes(analysis, opinion, arm)]
    if model_panel.is_in_doubt(analysis):
        limits.append("The model is in doubt.")
    if analysis.exclusions:
        limits.append(f"This is after excluding {counted(len(analysis.exclusions), 'patient')}.")
    if any(arm in opinions.in_points_for_other_visits(analysis, opinion) for arm in arms):
        limits.append("The range was given for another visit.")
    ranges = analysis.plausible_ranges(opinion)
    if any(analysis.arms[arm].has_few_donors(*ranges[arm].alpha) for arm in arms if ranges[arm].is_possible):
        limits.append("Some of these cases rest on few patients' scores, and are less sure than they look.")
    return limits


def _words(analysis: Analysis, opinion: Opinion, active: str | None) -> None:
    first, *others = sentences.verdict(analysis, active, opinion)
    display.question(first)
    for sentence in others:
        st.markdown(literal(sentence))
    if limits := _limits(analysis, opinion, active):
        display.notices([" ".join(limits)])
    warning_panel.deaths(analysis)
    if warnings := warning_panel.further(analysis):
        display.caption(
            f"⚠ Details, at the foot, has {counted(len(warnings), 'warning')} about this analysis."
        )
    if opinion.revised:
        display.caption("This opinion was changed after its verdict was seen, and the report says so.")
    else:
        display.caption("If you change a range now, the report will say that you had seen the verdict.")


def show(analysis: Analysis, opinion: Opinion) -> None:
    active = _active(analysis)
    words, plot = st.columns([2, 3], gap="medium")
    if len(analysis.contrasts) > 1:
        with words:
            card_panel.comparison(analysis, "plotted")
    if waiting := opinions.unanswered(analysis, opinion, active):
        with words:
            display.question(verdict_panel.not_yet(waiting))
            label = literal(f"Answer for {wording.arm_name(waiting[0])}")
            st.button(label, type="primary", on_click=consultation.go, args=(Step.RANGE, waiting[0]))
        return
    opinions.note_verdicts_seen(analysis, [opinion], active)
    with words:
        _words(analysis, opinion, active)
    with plot:
        if active:
            verdict_panel.plot(analysis, active, opinion)
        elif (used := analysis.plausible_ranges(opinion)[analysis.control]).is_possible:
            display.chart(
                "course", read_back.course, analysis.trial, analysis.fitted[0], analysis.bias, used.alpha
            )


def afterwards(analysis: Analysis, opinion: Opinion) -> None:
    """Other people's answers wait, like the verdict, until this person has given theirs."""
    opinion_list.show(analysis, opinion)
    if not opinions.unanswered(analysis, opinion, _active(analysis)):
        verdict_panel.other_methods(analysis, _active(analysis), opinion)
        verdict_panel.whole_panel(analysis, _active(analysis))


def details(analysis: Analysis, opinion: Opinion) -> None:
    if not opinions.unanswered(analysis, opinion, active := _active(analysis)):
        st.markdown(literal(verdict_panel.in_full(analysis, active, opinion)))
    card_panel.show(analysis)
    verdict_panel.tables(analysis)
