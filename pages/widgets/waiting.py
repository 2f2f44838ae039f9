"""Work that holds a page up: its progress and a way to cancel it, once it has lasted a few seconds."""

import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import TypeVar

import streamlit as st

from pages.state import form
from pages.state.workspace import workspace
from pages.widgets import display
from samon_core.analyses.tilting import warm_up
from samon_core.analyses.tilting.planning.arms import suggested_rounding
from samon_core.errors import InputError
from samon_core.output.progress import UNNOTICED, status
from samon_core.watch import Cancelled, Watch, step, watched

Files = TypeVar("Files")
_REDRAW = 0.5  # seconds
_HAS_READ = "has_read"


def _question() -> Hashable:
    """What is being computed. A change of trial or setting is a new request."""
    work = workspace()
    try:
        return work.trial, form.settings(work.trial, work.form)
    except InputError:
        return work.trial


def _cancel() -> None:
    workspace().cancelled = _question()


def _go_on() -> None:
    workspace().cancelled = None


def offer_rounding(key: str) -> None:
    """The quickest remedy, where the outcome has more values than rounding would leave."""
    work = workspace()
    values = work.trial.distinct_values
    if len(values) < 2 or not form.is_markov(work.form) or work.form["round_to"]:
        return
    step = float(suggested_rounding(work.trial))
    if len(values) > 2 * (values[-1] - values[0]) / step:
        st.button(
            f"Round the outcome to {step:g}, which is quicker",
            key=f"round.{key}",
            on_click=work.form.update,
            kwargs={"round_to": step},
        )


class _PageWatch(Watch):
    """Streamlit ends a run that has been overtaken when it next draws, so drawing is also what stops work."""

    def __init__(self, name: str, on_cancel: Callable[[], None] | None) -> None:
        super().__init__()
        self._name, self._on_cancel = name, on_cancel
        self._place, self._next_drawing = st.empty(), time.monotonic() + UNNOTICED
        self._bar: st.delta_generator.DeltaGenerator | None = None

    @cached_property
    def _is_cancelled(self) -> bool:
        """It says so on the page, the first time that it is asked."""
        if workspace().cancelled is None or workspace().cancelled != _question():
            return False
        with self._place.container(key="cancelled"):
            st.info("You cancelled the calculation, so there are no results for these settings.")
            with st.container(horizontal=True):
                st.button("Calculate after all", on_click=_go_on)
                offer_rounding("cancelled")
        return True

    def at_checkpoint(self) -> None:
        if not self.steps:
            return
        if self._on_cancel and self._is_cancelled:
            raise Cancelled
        if time.monotonic() >= self._next_drawing:
            self._draw()
            self._next_drawing = time.monotonic() + _REDRAW

    def _draw(self) -> None:
        if self._bar is None:
            with self._place.container(
                key=f"waiting_{self._name}", horizontal=True, vertical_alignment="center"
            ):
                self._bar = st.empty()
                st.button("Cancel", key=f"cancel_{self._name}", on_click=self._on_cancel)
        self._bar.progress(self.steps[-1].share_done, display.literal(status(self.steps)))

    def wipe(self) -> None:
        if self._bar is not None:
            self._place.empty()


@contextmanager
def shown() -> Iterator[None]:
    """Around all of a run. After Cancel, a page ends where it would have had to compute."""
    if not st.session_state.pop(_HAS_READ, False):
        st.empty()  # in the reading bar's place: a page that moves is built anew, and loses what is typed
    watch = _PageWatch("computing", _cancel)
    with watched(watch), suppress(Cancelled):
        yield
    watch.wipe()


def reading(read: Callable[[Files], None], files: Files) -> None:
    """For an uploader's callback, which comes before the run. Cancel leaves the open trial as it was."""
    with watched(watch := _PageWatch("reading", None)), step("reading the file"):
        read(files)
    st.session_state[_HAS_READ] = True
    watch.wipe()


def until_compiled() -> None:
    if not warm_up.is_compiled() and (thread := warm_up.start_warm_up()).is_alive():
        with st.spinner(warm_up.COMPILING, show_time=True):
            thread.join()
