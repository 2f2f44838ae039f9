"""Where the trial comes from: a sample, or files that the user maps to arms and visits."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from pages.common import widgets
from pages.common.display import caption, literal
from pages.common.messages import on_a_page
from pages.common.state import Upload, workspace
from samon_core.data.build import build_trial
from samon_core.data.choice import NeedsChoice
from samon_core.data.mapping import NO_ARM_COLUMN, arm_labels, complete_mapping
from samon_core.data.samples import SAMPLES
from samon_core.data.table import Source, read_table
from samon_core.errors import InputError


def show() -> None:
    work = workspace()
    samples, files = st.columns(2, gap="medium")
    with samples:
        widgets.controlled(
            st.selectbox, "Try a sample trial", "sample", work.sample,
            lambda key: work.open_sample(key) if key else None,
            options=list(SAMPLES), format_func=lambda key: SAMPLES[key].title, placeholder="Choose a sample",
        )  # fmt: skip
        if work.sample:
            caption(SAMPLES[work.sample].description)
    key = f"files:{work.uploads_cleared}"
    files.file_uploader(
        "Or open your own: one file, or one for each arm",
        accept_multiple_files=True,
        key=key,
        on_change=lambda: _receive(st.session_state[key]),
        help="A row for each patient and a column for each visit. The data stay in this computer's memory.",
    )
    upload = work.upload
    if upload.problem:
        say = st.warning if isinstance(upload.problem, NeedsChoice) else st.error
        say(literal(f"{on_a_page(upload.problem)} Until then, the pages still show “{work.trial.name}”."))
    if upload.tables:
        with st.expander("Which columns hold what", expanded=True):
            _mapping(upload)


def _receive(files: Sequence[Any]) -> None:
    work = workspace()
    if not files:
        work.upload.problem = None
        return
    try:
        tables = tuple(read_table(Source(file.name, file.getvalue())) for file in files)
    except InputError as error:
        work.upload = Upload(problem=error)
        return
    # Adding the second arm's file to the first's continues the same piece of work.
    is_same_work = work.upload.is_open and work.upload.tables[0].name == tables[0].name and len(tables) > 1
    work.upload = Upload(tables, is_open=is_same_work)
    _open()


def _open() -> None:
    work = workspace()
    upload = work.upload
    try:
        trial = build_trial(upload.tables, upload.mapping)
    except InputError as error:
        upload.problem = error
        return
    work.open(trial, keep_settings=upload.is_open)
    upload.problem, upload.is_open = None, True


def _remap(**changes: Any) -> None:
    upload = workspace().upload
    upload.mapping = replace(upload.mapping, **changes)
    _open()


def _mapping(upload: Upload) -> None:
    try:
        shown, _ = complete_mapping(upload.tables, upload.mapping)
    except InputError:
        shown = upload.mapping
    columns = list(upload.tables[0].columns)
    with st.container(horizontal=True):
        if len(upload.tables) == 1:
            widgets.controlled(
                st.selectbox, "Arm", "map_arm", shown.arm, lambda arm: _remap(arm=arm, control=None),
                options=[NO_ARM_COLUMN, *columns], format_func=lambda name: name or "(one arm only)",
                placeholder="Choose the column", help="The column that says which treatment a patient had.",
            )  # fmt: skip
        widgets.controlled(
            st.selectbox, "Control arm", "map_control", shown.control, lambda label: _remap(control=label),
            options=arm_labels(upload.tables, shown.arm), placeholder="Choose the arm",
            help="The other arms are compared with it.",
        )  # fmt: skip
        widgets.controlled(
            st.multiselect, "Patient identifier", "map_subject", list(shown.subject or ()),
            lambda names: _remap(subject=tuple(names)), options=columns, placeholder="None: use row numbers",
        )  # fmt: skip
    widgets.controlled(
        st.multiselect, "Visits, in order, baseline first", "map_visits", list(shown.visits or ()),
        lambda names: _remap(visits=tuple(names)), options=columns, help="The columns that hold the outcome.",
    )  # fmt: skip
