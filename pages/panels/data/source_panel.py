"""Where the trial comes from: a sample, or files that the user maps to arms and visits."""

import pandas as pd
import streamlit as st

from pages.panels.data import mapping_panel, question_panel
from pages.state import predictors, uploading
from pages.state.workspace import Upload, workspace
from pages.widgets import controls, display
from pages.widgets.display import caption, literal
from pages.widgets.messages import on_a_page
from samon_core.data.cells import labels_in
from samon_core.data.choice import NeedsChoice
from samon_core.data.reading.samples import SAMPLES
from samon_core.output.tables.table import ResultTable
from samon_core.text import counted

_RAW_ROWS, _RAW_COLUMNS = 10, 100
_MAPPING = "Which columns hold what"


def show() -> None:
    work = workspace()
    samples, files = st.columns(2, gap="medium")
    with samples:
        controls.controlled(
            st.selectbox, "Try a sample trial", "sample", work.sample,
            lambda key: work.open_sample(key) if key else None,
            options=list(SAMPLES), format_func=lambda key: SAMPLES[key].title, placeholder="Choose a sample",
        )  # fmt: skip
        if work.sample and not work.upload.problem:
            caption(SAMPLES[work.sample].description)
    key = f"files:{work.uploads_cleared}"
    files.file_uploader(
        "Or open your own: one file, or one for each arm",
        accept_multiple_files=True,
        key=key,
        on_change=lambda: uploading.receive(st.session_state[key]),
        help="Wide, long or ADaM data, as text, Excel, SAS, Stata, SPSS, R or Parquet; or a saved "
        "analysis. The data stay in this computer's memory.",
    )
    upload = work.upload
    if isinstance(upload.problem, NeedsChoice):
        question_panel.show(upload.problem)
    elif upload.problem and not predictors.refused():  # which is said beside its controls
        st.error(
            literal(f"{on_a_page(upload.problem)} Until then, the pages still show “{work.trial.name}”.")
        )
    if not upload.tables:
        return
    if isinstance(upload.problem, NeedsChoice) and not upload.is_open:
        display.folded(_MAPPING, lambda: mapping_panel.show(upload))
    else:
        with st.expander(_MAPPING, expanded=True):
            mapping_panel.show(upload)
    display.folded("The first rows, as they are in the file", lambda: _raw_tables(upload))


def _raw_tables(upload: Upload) -> None:
    st.html("<style>[class*=st-key-raw] :is(th, td) { white-space: nowrap; }</style>")
    for place, table in enumerate(upload.tables):
        first = table.frame.iloc[:_RAW_ROWS, :_RAW_COLUMNS]
        frame = pd.DataFrame({name: labels_in(column) for name, column in first.items()})
        frame.insert(0, f"({table.line_word})", table.lines[:_RAW_ROWS], allow_duplicates=True)
        size = f"{counted(len(table.frame), 'row')}, {counted(len(table.columns), 'column')}"
        with st.container(key=f"raw{place}"):
            display.table(f"raw{place}", ResultTable(f"{table.name}: {size}", frame))
