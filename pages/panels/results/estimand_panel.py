"""What is estimated, and what the difference is judged against."""

import streamlit as st

from pages.state.workspace import workspace
from pages.widgets import controls
from samon_core.models.estimand import ADJUSTED, AT_LEAST, AT_MOST, CHANGE, MEAN

_ESTIMANDS = {
    MEAN: "The mean",
    CHANGE: "The mean change from baseline",
    ADJUSTED: "The mean, adjusted for baseline",
    AT_MOST: "The share of patients at or below a score",
    AT_LEAST: "The share of patients at or above a score",
}


def show() -> None:
    visits = workspace().trial.visits
    with st.container(horizontal=True):
        kind = controls.one_of(
            "Estimate", "estimand", _ESTIMANDS, width=360, help="Always as if everybody had stayed."
        )
        if kind in (AT_MOST, AT_LEAST):
            controls.number(
                "Score", "threshold", width=160, help="The score that makes a patient a responder."
            )
        earlier = {visit: visit for visit in visits[-2:0:-1]}
        # A select box takes None for "nothing chosen", which here means the last visit.
        typed = workspace().form
        controls.controlled(
            st.selectbox, "At", "target", typed["target"] if typed["target"] in earlier else visits[-1],
            lambda visit: workspace().form.update(target=None if visit == visits[-1] else visit),
            options=[visits[-1], *earlier], width=220,
            help="Those who leave after this visit count as finishing.",
        )  # fmt: skip


def margin() -> None:
    kinds = {"none": "No difference"}
    if workspace().trial.outcome.better:
        kinds |= {"non-inferior": "A non-inferiority margin", "important": "A clinically important benefit"}
    kinds["value"] = "Another difference (active minus control)"
    with st.container(horizontal=True):
        meaning = "The conclusion is drawn by comparing the interval with this."
        if controls.one_of("Judge against", "margin_kind", kinds, width=360, help=meaning) != "none":
            controls.number(
                "Of size", "margin_size", width=160, help="In points; for a share, 0.1 is ten in 100."
            )
