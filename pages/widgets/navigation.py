"""The list of pages, and the way into each."""

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from pages.state.workspace import workspace
from samon_core.data.survival import has_survival
from samon_core.data.trial import Trial
from samon_core.locations import app_folder

TITLES = {
    "data_check": "Data check",
    "missed_visits": "Missed visits",
    "bandwidths": "Bandwidths",
    "goodness_of_fit": "Goodness of fit",
    "trials_with_deaths": "Death and scores",
    "sensitivity_curves": "Sensitivity curves",
    "treatment_contrast": "Treatment contrast",
    "plausibility": "Plausibility",
    "other_methods": "Other methods",
    "influential_patients": "Influential patients",
    "simulation_study": "Simulation study",
    "save_and_report": "Save and report",
    "how_it_works": "How it works",
}
_GROUPS = {
    "Data": ("data_check", "missed_visits"),
    "Model": ("bandwidths", "goodness_of_fit"),
    "Results": ("trials_with_deaths", "sensitivity_curves", "treatment_contrast"),
    "Judgement": ("plausibility",),
    "Checks": ("other_methods", "influential_patients", "simulation_study"),
    "Report": ("save_and_report",),
    "Help": ("how_it_works",),
}
_ROUTED = "routed"
_CURRENT = "current_page"


def is_for(name: str, trial: Trial) -> bool:
    """Whether the page has anything to say of this trial. Otherwise it is not listed."""
    needs = {"missed_visits": trial.has_gaps, "other_methods": len(trial.arms) > 1}
    return (needs | {"trials_with_deaths": has_survival(trial)}).get(name, True)


def page(name: str) -> StreamlitPage:
    return st.Page(
        app_folder() / "pages" / f"{name}.py",
        title=TITLES[name],
        default=name == "data_check",
        visibility="visible" if is_for(name, workspace().trial) else "hidden",
    )


def link(name: str) -> None:
    """To a page, unless it is the one being shown."""
    if st.session_state.get(_CURRENT) != name:
        st.page_link(page(name), label=f"{TITLES[name]} →")


def route(*, is_shown: bool = True) -> StreamlitPage:
    st.session_state[_ROUTED] = is_shown  # otherwise no page follows, to take the mark away
    groups = {group: [page(name) for name in names] for group, names in _GROUPS.items()}
    return st.navigation(groups, position="sidebar" if is_shown else "hidden", expanded=True)


def enter(name: str) -> None:
    """Start a page. On a fresh server a deep link runs the page without app.py; this sends it round."""
    if not st.session_state.pop(_ROUTED, False):
        route(is_shown=False)
        st.rerun()
    st.session_state[_CURRENT] = name
    st.header(TITLES[name], anchor=False)
