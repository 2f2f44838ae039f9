"""The warnings that must be read with a result."""

import streamlit as st

from pages.state import carry_over, form, opinions
from pages.state.workspace import workspace
from pages.widgets import navigation
from pages.widgets.display import notices
from samon_core.analyses.deaths import DEATHS_AS_DROP_OUTS
from samon_core.analyses.tilting.checks.second_opinion import MARKOV_IN_DOUBT
from samon_core.analyses.tilting.results import Analysis
from samon_core.notices import kind_of
from samon_core.output.sentences import conclusions
from samon_core.text import counted

_NARROW_GRID = "narrow-grid"
# The core gives what is out of reach as signed gaps; the pages say it as the sliders do.
_SAID_OTHERWISE = ("out-of-reach", _NARROW_GRID, MARKOV_IN_DOUBT, DEATHS_AS_DROP_OUTS)


def narrow_grid(analysis: Analysis) -> None:
    if narrow := [text for text in analysis.warnings if kind_of(text) == _NARROW_GRID]:
        notices(narrow)
        st.button("Use the automatic range of α", on_click=form.use_automatic_grid, args=(workspace().form,))


def deaths(analysis: Analysis) -> None:
    if about_deaths := [text for text in analysis.warnings if kind_of(text) == DEATHS_AS_DROP_OUTS]:
        notices(about_deaths)
        navigation.link("trials_with_deaths")


def about_opinions(analysis: Analysis) -> list[str]:
    beyond = [text for each in analysis.opinions for text in conclusions.out_of_reach(analysis, each)]
    return beyond + opinions.other_visit_notes(analysis)


def further(analysis: Analysis) -> list[str]:
    """Those that have no place of their own on the card."""
    return [
        *(text for text in analysis.warnings if kind_of(text) not in _SAID_OTHERWISE),
        *about_opinions(analysis),
        *opinions.unfinished_notes(analysis),
        *carry_over.notes(workspace().trial, workspace().form),
    ]


def show(analysis: Analysis) -> None:
    notices(workspace().not_as_saved + workspace().opening_notes)
    if warnings := further(analysis):
        label = f"⚠ {counted(len(warnings), 'warning')} to read with this result"
        with st.popover(label, key="card_warnings", width="stretch"):
            notices(warnings)
