"""Where the trial comes from: a sample, or files that the user maps to arms and visits."""

import pandas as pd
import streamlit as st

from pages.panels.data import mapping_panel, question_panel, survival_panel
from pages.state import predictors, replacing, uploading
from pages.state.workspace import Upload, workspace
from pages.widgets import controls, display
from pages.widgets.display import caption, literal
from pages.widgets.messages import names_option, on_a_page
from samon_core.data.cells import labels_in
from samon_core.data.choice import NeedsChoice
from samon_core.data.reading.samples import SAMPLES
from samon_core.notices import kind_of
from samon_core.output.tables.table import ResultTable
from samon_core.text import counted, listing

_RAW_ROWS, _RAW_COLUMNS = 10, 100
_MAPPING = "Which columns hold what"
_ADD_ADSL = "The arms as randomised seem not to be in this file. Add ADSL here, or DM for SDTM data."


def show() -> None:
    """Beside an open trial."""
    work = workspace()
    samples, files = st.columns(2, gap="medium")
    with samples:
        controls.controlled(
            st.selectbox, "Try a sample trial", "sample", work.sample, replacing.open_sample,
            options=list(SAMPLES), format_func=lambda key: SAMPLES[key].title, placeholder="Choose a sample",
        )  # fmt: skip
        if work.sample:
            caption(SAMPLES[work.sample].description)
        elif work.upload.sources:
            caption(f"Now open: {_file_names(work.upload)}.")
    with files:
        _uploader("Or open your own: one file, or several chosen together")
    still = f"The pages still show “{work.trial.name}”."
    _refusal(still)
    if isinstance(work.upload.problem, NeedsChoice):
        question_panel.show(work.upload.problem)
    # Those two are said beside their controls.
    elif work.upload.problem and not (predictors.refused() or survival_panel.is_refused(work.upload)):
        st.error(literal(f"{on_a_page(work.upload.problem)} {still}"))
    _files(work.upload, is_folded=False)


def show_opening() -> None:
    """In place of every page, while new files' questions are open."""
    work = workspace()
    upload, problem = work.upload, work.upload.problem
    st.header("Open a trial", anchor=False)
    needed = "an answer" if isinstance(problem, NeedsChoice) else "a correction"
    display.lead(f"SAMON needs {needed} before it can analyse {_file_names(upload)}.")
    if isinstance(problem, NeedsChoice):
        question_panel.show(problem)
    elif problem:
        st.error(literal(on_a_page(problem)))
    ask_for_the_arms(upload)
    _files(upload, is_folded=isinstance(problem, NeedsChoice))
    _refusal("That file is not in use.")
    other, back = st.columns(2, gap="medium", vertical_alignment="center")
    with other:
        _uploader("Or open another file instead")
    back.button("Cancel, and return to the trial that was open", on_click=replacing.go_back)


def ask_for_the_arms(upload: Upload) -> None:
    """Above any result, since a trial whose arms are pooled has none worth reading."""
    if _lacks_its_arms(upload):
        with st.container(border=True, key="add_subjects"):
            st.info(_ADD_ADSL)
            _adder()


def _file_names(upload: Upload) -> str:
    return listing([source.name for source in upload.sources])


def _uploader(label: str) -> None:
    controls.uploader(
        label,
        "files",
        uploading.receive,
        accept_multiple_files=True,
        help="Wide, long or ADaM data, as text, Excel, SAS, Stata, SPSS, R or Parquet; or a saved "
        "analysis. Several files are one arm each, or the data and a table of patients such as ADSL. "
        "The data stay in this computer's memory.",
    )


def _refusal(consequence: str) -> None:
    work = workspace()
    if work.refused:
        st.error(literal(f"{on_a_page(work.refused)} {consequence}"))
        st.button("Dismiss", on_click=setattr, args=(work, "refused", None))


def _files(upload: Upload, *, is_folded: bool) -> None:
    if not upload.tables:
        return
    if is_folded:
        display.folded(_MAPPING, lambda: mapping_panel.show(upload))
    else:
        with st.expander(_MAPPING, expanded=True):
            mapping_panel.show(upload)
    display.folded("The first rows, as they are in the file", lambda: _raw_tables(upload))
    if not _lacks_its_arms(upload):
        display.folded("Add a file to this trial: another arm, or a table of patients", _adder)


def _lacks_its_arms(upload: Upload) -> bool:
    """Whether this is a lone CDISC file whose arms are to be found in ADSL or DM."""
    draft, problem = upload.draft, upload.problem
    if not draft or len(upload.tables) > 1 or not draft.column("USUBJID"):
        return False
    if problem:
        return kind_of(problem.notice) == "which-arm-column" or names_option(problem, "subject_file")
    return any(kind_of(note) == "one-arm" for note in draft.notes)


def _adder() -> None:
    controls.uploader(
        "A table with a row for each patient, such as ADSL; or another arm, which is named after its file",
        "more files",
        uploading.add,
        accept_multiple_files=True,
    )


def _raw_tables(upload: Upload) -> None:
    st.html("<style>[class*=st-key-raw] :is(th, td) { white-space: nowrap; }</style>")
    for place, table in enumerate(upload.tables):
        first = table.frame.iloc[:_RAW_ROWS, :_RAW_COLUMNS]
        frame = pd.DataFrame({name: labels_in(column) for name, column in first.items()})
        frame.insert(0, f"({table.line_word})", table.lines[:_RAW_ROWS], allow_duplicates=True)
        size = f"{counted(len(table.frame), 'row')}, {counted(len(table.columns), 'column')}"
        with st.container(key=f"raw{place}"):
            display.table(f"raw{place}", ResultTable(f"{table.name}: {size}", frame))
