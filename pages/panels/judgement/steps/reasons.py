"""Step 2: which reasons for leaving tell nothing about how a patient was doing, and which tell most."""

import streamlit as st

from pages.panels.judgement import weights_panel
from pages.widgets import display
from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.results import Analysis
from samon_core.output.charts import consultation

DETAILS = "the weights as numbers"


def show(analysis: Analysis, opinion: Opinion) -> None:
    display.question(
        "How much does each reason tell you about how a patient would have gone on?",
        "Think of what their scores so far do not show. This is one setting for the whole panel: a change "
        "here applies to everybody's opinion.",
    )
    answers, picture = st.columns([3, 2], gap="small")
    with answers:
        weights_panel.in_words(analysis)
    with picture:
        display.chart("last scores", consultation.last_scores, analysis, 350, downloads=False)


def details(analysis: Analysis, opinion: Opinion) -> None:
    weights_panel.in_numbers(analysis)
