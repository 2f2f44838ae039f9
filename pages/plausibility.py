from functools import partial

import streamlit as st

from pages.panels.judgement import bias_panel, one_screen
from pages.panels.judgement.steps import sequence
from pages.panels.results import card_panel
from pages.state import consultation, opinions
from pages.widgets import computed, controls, display, navigation
from samon_core.analyses.tilting.results import Analysis
from samon_core.output.report.sheet import sheet_pdf


def show_ways(analysis: Analysis) -> None:
    """Beside the page's title."""
    with st.container(horizontal=True, horizontal_alignment="right", vertical_alignment="center", key="ways"):
        display.download(
            "↓ Paper sheet", "sheet", f"{analysis.trial.name} questions", "pdf", partial(sheet_pdf, analysis),
            help="Steps 1 to 4 on one page, with no result on it, for an expert who answers on paper.",
        )  # fmt: skip
        controls.field(
            st.toggle, "All on one screen", "one_screen",
            help="For a statistician or a class. The results are in view, and move as the sliders do.",
        )  # fmt: skip


navigation.enter("plausibility")
analysis = computed.analysis()
if analysis is None:
    bias_panel.bias_function()
elif not opinions.arms_to_judge(analysis):
    display.lead("Nobody left this trial, so there is nothing to judge.")
    card_panel.show(analysis)
else:
    show_ways(analysis)
    (sequence if consultation.is_in_steps() else one_screen).show(analysis, opinions.current(analysis))
