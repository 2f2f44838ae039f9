"""The scheduled times for records with actual days or dates, beside a picture of those days."""

import math
from argparse import ArgumentTypeError
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

import streamlit as st

from pages.state import uploading
from pages.state.workspace import workspace
from pages.widgets import display
from pages.widgets.messages import CONTROLS
from samon_core.data.choice import NeedsChoice
from samon_core.data.formats.table import Table
from samon_core.data.reading.draft import Draft, Mapping
from samon_core.data.reading.mapping import complete
from samon_core.data.reading.windows import record_times
from samon_core.errors import InputError
from samon_core.notices import kind_of
from samon_core.options import syntax
from samon_core.output.charts.days import record_days
from samon_core.text import counted

_HELP = "Numbers with commas between, baseline first. Dates count as days from each patient's first record."
_NOT_A_SCHEDULE = "Type rising numbers with commas between, such as 0, 28, 56."


@dataclass(frozen=True)
class _Effect:
    """What a schedule does to the records."""

    times: tuple[float, ...]
    set_aside: int | None  # None if the schedule cannot be used


def ask(question: NeedsChoice) -> None:
    """The picture follows what is typed, and a button accepts it."""
    key = f"answer:{hash(str(question))}"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        typed = st.text_input(CONTROLS["windows"], ", ".join(question.suggested), key=key, help=_HELP)
        st.button("Use these", type="primary", on_click=_use, args=(key,))
    _picture(_schedule(typed))


def show(windows: Sequence[float]) -> None:
    """The schedule in use."""
    text = ", ".join(map(syntax.written, windows))
    key = f"map_windows:{text}"
    typed = st.text_input(CONTROLS["windows"], text, key=key, on_change=_use, args=(key,), help=_HELP)
    if not _schedule(typed):
        st.error(f"{_NOT_A_SCHEDULE} The pages still use {text}.")
    _picture(tuple(windows))


def _schedule(text: str) -> tuple[float, ...]:
    """Empty unless the text is rising numbers."""
    try:
        times = syntax.numbers(text.strip(", "))
    except ArgumentTypeError:
        return ()
    is_sound = all(map(math.isfinite, times)) and all(first < second for first, second in pairwise(times))
    return times if is_sound else ()


def _use(key: str) -> None:
    if schedule := _schedule(st.session_state[key]):
        uploading.choose(windows=schedule)


def _picture(schedule: tuple[float, ...]) -> None:
    work = workspace()
    upload = work.upload
    mapping = replace(upload.mapping, windows=schedule or None)
    effect = work.cache(_effect, upload.tables, mapping)
    if not schedule:
        st.error(_NOT_A_SCHEDULE)
    elif effect.set_aside is not None:
        st.markdown(
            f"These times set aside **{effect.set_aside:,}** of {counted(len(effect.times), 'record')}: "
            "in each window, a patient keeps only the nearest."
        )
    if effect.times and upload.draft:
        axis_title = f"Actual time (from the column {upload.draft.mapping.visit})"
        display.chart("days", record_days, effect.times, schedule, axis_title)


def _effect(tables: Sequence[Table], mapping: Mapping) -> _Effect:
    draft = Draft(tables, mapping)
    # A later question does not undo the windows.
    with suppress(InputError):
        complete(draft)
    try:
        times = record_times(draft)
    except InputError:
        times = None
    steps = [step for rows in draft.measured for step in rows.set_aside]
    count = sum(len(index) for reason, index in steps if kind_of(reason) == "not-the-nearest")
    is_used = any(kind_of(note) == "windows" for note in draft.notes)
    return _Effect(() if times is None else tuple(times.tolist()), count if is_used else None)
