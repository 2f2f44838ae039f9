"""Whose opinion is being given, with their reasons; and adding, choosing and deleting opinions."""

import textwrap

import streamlit as st

from pages.state import consultation, opinions
from pages.widgets import controls
from pages.widgets.display import literal
from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.results import Analysis


def show(analysis: Analysis, opinion: Opinion) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if len(analysis.opinions) > 1:
            controls.one_of("Working on", "opinion", {each.name: each.name for each in analysis.opinions})
        controls.controlled(
            st.text_input, "Whose opinion is this?", "opinion_name", opinion.name if analysis.opinion else "",
            lambda name: opinions.describe(opinion, name=name), placeholder="A name, for the report",
        )  # fmt: skip
        if analysis.opinion:
            st.button("Add another opinion", on_click=consultation.begin_another, args=(analysis,))
            st.button("Delete this one", on_click=opinions.remove, args=(opinion,))
    if deleted := opinions.last_deleted():
        st.button(literal(f"Undo deleting “{deleted.name}”"), on_click=opinions.undo_removal)
    controls.controlled(
        st.text_area, "Why this range?", "opinion_note", opinion.own_words,
        lambda note: opinions.describe(opinion, note=note), height=68,
        placeholder="For example: most who left placebo did so for lack of effect.",
    )  # fmt: skip


def folded_away(analysis: Analysis, opinion: Opinion) -> None:
    if analysis.opinion:
        st.caption(literal(textwrap.wrap(opinion.name, 18, max_lines=1, placeholder="…")[0]), width="content")
    # A closed popover's boxes would keep their old words, and send them back as changes to the next opinion.
    popover = st.popover("Your name", key="whose", on_change="rerun")
    if popover.open:
        with popover:
            show(analysis, opinion)
