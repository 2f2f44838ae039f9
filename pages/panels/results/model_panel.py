"""Which model a result comes from, any doubt about that, and the way to the other one."""

import streamlit as st

from pages.state.workspace import workspace
from pages.widgets.display import literal
from pages.widgets.messages import on_a_page
from samon_core.analyses.tilting.checks.second_opinion import MARKOV_IN_DOUBT
from samon_core.analyses.tilting.results import Analysis
from samon_core.models.history.model import History
from samon_core.models.markov.model import Markov
from samon_core.notices import kind_of

_UNUSED = ("unused-covariate", "unused-auxiliary")
KINDS = (MARKOV_IN_DOUBT, *_UNUSED)  # of the warnings that are shown here, and so nowhere else


def _use(model: str) -> None:
    workspace().form["model"] = model


def extension() -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="model_note"):
        st.caption("This is the history model: our extension, not the published method.", width="content")
        st.button("Use the Markov model", type="tertiary", on_click=_use, args=(Markov.name,))


def finding(analysis: Analysis) -> None:
    if analysis.settings.model == History.name:
        extension()
        return
    doubts = [on_a_page(text) for text in analysis.warnings if kind_of(text) == MARKOV_IN_DOUBT]
    unused = [on_a_page(text) for text in analysis.warnings if kind_of(text) in _UNUSED]
    if doubts or unused:
        words, action = st.container(key="model_finding").columns([5, 1], vertical_alignment="center")
        (words.warning if doubts else words.info)(literal(" ".join(doubts + unused)))
        action.button("Use the history model (our extension)", on_click=_use, args=(History.name,), wrap=True)
