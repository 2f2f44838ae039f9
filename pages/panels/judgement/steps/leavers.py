"""Step 1: who left, why, and how they were doing."""

import streamlit as st

from pages.state import opinions
from pages.widgets import controls, display
from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.judgement.typical import MOST_LEAVERS
from samon_core.analyses.tilting.results import Analysis
from samon_core.data.reasons import has_reasons, reasons_for_leaving
from samon_core.output.charts import consultation, data
from samon_core.output.sentences import wording
from samon_core.output.tables import reason_tables

DETAILS = "everybody who left"


def show(analysis: Analysis, opinion: Opinion) -> None:
    visit, arms = wording.visit_name(analysis.plan.visits[-1]), opinions.arms_to_judge(analysis)
    display.question(
        "How were patients doing when they left?",
        f"Nobody knows how they were at {visit}. You will be asked what you believe, before any result is "
        "shown.",
    )
    shown = arms if len(arms) <= 2 else [controls.arm_shown(arms)]
    for column, label in zip(st.columns(len(shown), gap="medium"), shown, strict=True):
        with column:
            inputs = analysis, label, 390 if shown == arms else 340, len(shown) == 1
            display.chart(f"typical {label}", consultation.typical_patients, *inputs, downloads=False)
    reasons = reasons_for_leaving(analysis.trial) if has_reasons(analysis.trial) else []
    key = f"Each coloured line is one typical patient who left{' for that reason' if reasons else ''}."
    key += " Brackets say how many there were."
    if len(reasons) > MOST_LEAVERS:
        key += " Rarer reasons are not drawn."
    display.caption(key)


def details(analysis: Analysis, opinion: Opinion) -> None:
    if has_reasons(analysis.trial):
        display.table("reasons", reason_tables.by_arm_and_visit(analysis.trial))
    for label in display.side_by_side(analysis.trial.labels):
        display.chart(f"attendance {label}", data.patterns, analysis.trial, label)
