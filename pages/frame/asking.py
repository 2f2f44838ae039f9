"""The question that takes the page's place before unsaved work is replaced or closed."""

import streamlit as st

from pages.frame import keeping
from pages.panels.data import save_panel
from pages.state import replacing
from pages.state.workspace import Workspace, workspace
from pages.widgets import computed, display
from samon_core.text import listing


def is_needed() -> bool:
    return workspace().proposed is not None or workspace().is_closing


def show() -> None:
    work = workspace()
    if work.proposed:
        _replace(work, work.proposed)
    else:
        _close(work)
    if work.is_unsaved and (analysis := computed.analysis()):
        save_panel.show(analysis, "Save it first", "secondary")


def _replace(work: Workspace, new: Workspace) -> None:
    st.header("Open another trial?", anchor=False)
    state = "has work that is not saved" if work.is_unsaved else "is saved"
    display.lead(f"“{work.trial.name}” {state}. Open “{new.name}” in its place?")
    display.caption("The sidebar will offer the way back, until you replace other unsaved work.")
    if work.job:
        display.notices([f"{work.job.title} that is running will be stopped."])
    if work.is_unsaved and work.previous and work.previous.is_unsaved:
        display.notices([f"The earlier unsaved work on “{work.previous.trial.name}” will be lost."])
    with st.container(horizontal=True):
        st.button("Replace it", type="primary", on_click=replacing.accept)
        st.button("Keep working on it", on_click=replacing.decline)


def _close(work: Workspace) -> None:
    st.header("Close this work?", anchor=False)
    display.lead("Closing clears this tab's data and results from memory. There is no way back.")
    if names := keeping.unsaved_names():
        display.notices([f"Work on {listing([f'“{name}”' for name in names])} is not saved."])
    with st.container(horizontal=True):
        st.button("Close it", type="primary", on_click=keeping.close)
        st.button("Keep working on it", on_click=replacing.decline)
