"""What is done about missed visits."""

import streamlit as st

from pages.state.workspace import workspace
from pages.widgets import controls
from samon_core.analyses.tilting.planning.settings import MOST_IMPUTATIONS
from samon_core.models.filling_rule import MATCH_OUTCOME, MATCH_PROPENSITY, PREDICTORS, TRUNCATE

_METHODS = {
    MATCH_OUTCOME: "Fill in, matching on the expected score",
    MATCH_PROPENSITY: "Fill in, matching on the chance of missing",
    TRUNCATE: "Treat as drop-out",
}


def method() -> str:
    meaning = "For patients who skipped a visit and came back. The R package samon matches on the chance."
    return controls.one_of("Missed visits", "gaps", _METHODS, help=meaning, width=360)


def show() -> None:
    typed = workspace().form
    with st.container(horizontal=True):
        is_unused = method() == TRUNCATE
        controls.field(
            st.number_input, "Imputations", "imputations", min_value=2, max_value=MOST_IMPUTATIONS, step=5,
            width=160, disabled=is_unused, help="More make the result depend less on the seed.",
        )  # fmt: skip
    controls.controlled(
        st.multiselect, "Predictors", "gap_predictors", list(typed["gap_predictors"]),
        lambda names: workspace().form.update(gap_predictors=tuple(names)),
        options=list(PREDICTORS), format_func=PREDICTORS.get, disabled=is_unused,
        placeholder="None: any donor will do", help="What makes two patients similar.",
    )  # fmt: skip
