"""A question from the reader, with the one control that answers it."""

from collections.abc import Sequence

import streamlit as st

from pages.panels.data import windows_panel
from pages.state import uploading
from pages.state.workspace import workspace
from pages.widgets import controls
from pages.widgets.display import caption, literal
from pages.widgets.messages import CONTROLS, on_a_page
from samon_core.data.choice import NeedsChoice
from samon_core.data.reading import changes
from samon_core.data.reading.draft import NO_ARM_COLUMN
from samon_core.data.reading.selection import condition
from samon_core.text import listing


def show(question: NeedsChoice) -> None:
    with st.container(border=True, key="question"):
        st.warning(literal(on_a_page(question)))
        if question.option == "windows":
            windows_panel.ask(question)
        else:
            with st.container(horizontal=True, vertical_alignment="bottom"):
                _choices(question)
        if not workspace().is_opening:
            caption(f"Until then, the pages still show “{workspace().trial.name}”.")


def _choices(question: NeedsChoice) -> None:
    meanings = {name: question.meanings.get(name, name) for name in question.candidates}
    if question.option == "arm":
        meanings[NO_ARM_COLUMN] = "(one arm only)"
    label, key = CONTROLS.get(question.option, "Your answer"), f"answer:{hash(str(question))}"
    if question.option == "changes":
        for answer, words in meanings.items():
            st.button(words, on_click=uploading.choose, kwargs={"changes": answer == changes.YES})
        return
    if question.several:
        st.multiselect(label, list(meanings), question.suggested, meanings.__getitem__, key=key)
        st.button(
            "Use these", type="primary", disabled=not st.session_state[key],
            on_click=lambda: _answer(question, st.session_state[key]),
        )  # fmt: skip
        return
    controls.controlled(
        st.selectbox, label, "answer", None,
        lambda choice: _answer(question, [] if choice is None else [choice]),
        options=list(meanings), format_func=meanings.get, index=None, placeholder="Choose",
    )  # fmt: skip
    if suggested := question.suggested[:1]:
        words = listing([meanings.get(name, name) for name in suggested])
        st.button(literal(f"Accept: {words}"), type="primary", on_click=_answer, args=(question, suggested))
    if question.option == "sheet" and len(question.candidates) > 1:
        st.button(
            "Read them all", on_click=uploading.choose, kwargs={"sheet": question.candidates},
            help="Each as an arm, or as the data and a table of patients.",
        )  # fmt: skip


def _answer(question: NeedsChoice, chosen: Sequence[str]) -> None:
    if not chosen:
        return
    if question.option == "where":
        conditions = [condition(text) for text in chosen]
        uploading.keep_rows(conditions[0][0], [value for _, value in conditions])
    else:
        uploading.choose(**{question.option: tuple(chosen) if question.several else chosen[0]})
