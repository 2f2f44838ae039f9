"""A guided tour. It has a workspace of its own, so the user's work is there again afterwards."""

from dataclasses import dataclass
from typing import Literal

import streamlit as st

from pages.state.workspace import Workspace, use, workspace
from pages.widgets import navigation
from pages.widgets.display import caption, literal

_SAMPLE = "schizophrenia"
_NEXT_PAGE = "tour_page"  # a button's callback cannot change the page itself
STEPS = {
    "data_check": "Most of this trial's placebo arm left early, so much rests on patients whom nobody saw "
    "at the end. Scroll down to see how they were doing when they left.",
    "bandwidths": "To guess a missing score, the model looks at patients whose last score was similar. "
    "The data decide how similar; there is nothing that you need to set.",
    "goodness_of_fit": "Before trusting the model with what was not seen, check that it reproduces what was.",
    "sensitivity_curves": "Each curve is an arm's mean had everybody stayed. Moving right assumes that those "
    "who left were heading for higher scores, which on the PANSS is worse.",
    "treatment_contrast": "Each point of the plot is one assumption for each arm. The conclusion changes at "
    "the black line. Click on either side of it.",
    "plausibility": "Now you are the clinician. Click through the numbered steps, and say how much worse "
    "those who left would have done. The verdict comes last.",
    "influential_patients": "Last, check that the estimates do not hang on one patient: look for a dot "
    "beyond the dashed lines.",
}


@dataclass
class Tour:
    own: Workspace  # the user's, put by
    step: int = 0


def _go(step: int) -> None:
    st.session_state[_NEXT_PAGE] = list(STEPS)[step]


def _start() -> None:
    st.session_state["tour"] = Tour(workspace())
    use(Workspace(_SAMPLE))
    _go(0)


def offer() -> None:
    if "tour" not in st.session_state:
        st.button("Take a tour of a sample trial", type="primary", on_click=_start)
        caption("Your trial and settings are kept, and come back when the tour ends.")


def _end(keep: Workspace, drop: Workspace) -> None:
    drop.cancel_job()
    use(keep)
    st.session_state.pop("tour", None)
    st.session_state[_NEXT_PAGE] = "how_it_works"


def _end_with_choice(keep: Workspace, other: Workspace) -> None:
    """The trial that was not chosen becomes the way back, unless it is a sample as it opens."""
    if not other.is_untouched_sample or other.previous:
        keep.put_by(other)
    _end(keep, other)


def _choose_trial(tour: Tour) -> None:
    st.markdown("You opened another trial during the tour. Which do you want to go on with?", width="stretch")
    st.button(
        literal(f"Keep {workspace().trial.name}"), on_click=_end_with_choice, args=(workspace(), tour.own)
    )
    st.button(
        literal(f"Go back to {tour.own.trial.name}"), on_click=_end_with_choice, args=(tour.own, workspace())
    )


def show(title: str) -> None:
    """The note for the page with this title, if a tour is under way."""
    if name := st.session_state.pop(_NEXT_PAGE, None):
        st.switch_page(navigation.page(name))
    tour: Tour | None = st.session_state.get("tour")
    if tour is None:
        return
    titles = [navigation.TITLES[name] for name in STEPS]
    note = "This page is not on the tour."
    if title in titles:  # it may have been reached from the sidebar
        tour.step = titles.index(title)
        note = list(STEPS.values())[tour.step]
    with st.container(border=True, key="tour_note"):
        if workspace().sample != _SAMPLE:
            _choose_trial(tour)
            return
        words, buttons = st.columns([5, 2], vertical_alignment="center")
        words.markdown(f"**Tour, {tour.step + 1} of {len(STEPS)}.** {note}")
        is_last = tour.step == len(STEPS) - 1
        with buttons, st.container(horizontal=True, horizontal_alignment="right", gap="xsmall"):
            st.button("Back", disabled=tour.step == 0, on_click=_go, args=(tour.step - 1,))
            st.button("Next", type="primary", disabled=is_last, on_click=_go, args=(tour.step + 1,))
            kind: Literal["primary", "secondary"] = "primary" if is_last else "secondary"
            st.button("End tour", type=kind, on_click=_end, args=(tour.own, workspace()))
