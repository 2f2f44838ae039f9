"""Step 5: one arm's answer read back, as a picture of those who left and as odds."""

import streamlit as st

from pages.panels.judgement import judgement_panel, plausibility_views
from pages.widgets import display
from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.results import Analysis
from samon_core.data.reasons import has_reasons, reasons_for_leaving
from samon_core.output.charts import read_back
from samon_core.output.sentences import consultation, wording

DETAILS = "single patients, odds and the size of the tilt"
_HEIGHT = 330


def show(analysis: Analysis, opinion: Opinion, label: str) -> None:
    used, trial = analysis.plausible_ranges(opinion)[label], analysis.trial
    display.question(
        f"This is what your range means for {wording.arm_name(label)}. Could that have happened?",
        consultation.read_back(analysis, opinion, label),
    )
    if used.is_possible:
        inputs = trial, analysis.arms[label].fitted, analysis.bias, used.alpha, _HEIGHT
        pictures = [read_back.course, *([read_back.by_reason] if has_reasons(trial) else [])]
        for column, draw in zip(st.columns(len(pictures), gap="medium"), pictures, strict=True):
            with column:
                display.chart(draw.__name__, draw, *inputs, downloads=False)
        st.markdown(
            display.literal(consultation.odds(analysis, opinion, label, judgement_panel.scores(analysis)))
        )
    notes = consultation.reach_notes(analysis, opinion, label)
    display.caption(" ".join(notes + consultation.death_notes(reasons_for_leaving(trial))))


def details(analysis: Analysis, opinion: Opinion, label: str) -> None:
    plausibility_views.tabs(analysis, opinion, plausibility_views.OF_LEAVERS)
