"""Why patients left, for a trial that records it."""

import streamlit as st

from pages.state.workspace import workspace
from pages.widgets import display
from samon_core.data.reasons import has_reasons
from samon_core.data.trial import Trial
from samon_core.output.charts import reasons as charts
from samon_core.output.tables import reason_tables


def show(trial: Trial) -> None:
    if not has_reasons(trial):
        return
    st.subheader("Why they left", anchor=False)
    for label in display.side_by_side([arm.label for arm in trial.arms if arm.completers < arm.n]):
        display.chart(f"reasons {label}", charts.counts_by_visit, trial, label)
        display.chart(f"courses by reason {label}", charts.courses, trial, label)
    display.caption(charts.COURSES_KEY)
    display.table(
        "reasons",
        workspace().cache(reason_tables.by_arm_and_visit, trial),
        whole=lambda: reason_tables.by_arm_and_visit(trial, every_visit=True),
        whole_label="every visit",
    )
