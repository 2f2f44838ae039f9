from collections.abc import Callable
from functools import partial

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from pages.panels.data import save_panel
from pages.panels.results import card_panel, report_panel
from pages.state import compared, deaths, opinions, saving
from pages.state.workspace import workspace
from pages.widgets import computed, controls, display, navigation
from samon_core.analyses.tilting.results import Analysis
from samon_core.data.formats.table import Source
from samon_core.data.reading.samples import sample_files
from samon_core.errors import InputError
from samon_core.output.export import reproduce
from samon_core.output.report.files import render
from samon_core.output.report.workbook import to_workbook

_REPORTS = {"pdf": "PDF report", "docx": "Word report", "html": "HTML report"}


def show_opening() -> None:
    def receive(file: UploadedFile | None) -> None:
        try:
            if file:
                saving.open_saved(Source(file.name, file.getvalue()))
        except InputError as error:
            st.session_state["not opened"] = f"{error} The open analysis is unchanged."

    controls.uploader("Open a saved analysis, in place of this one", "saved file", receive)
    if problem := st.session_state.pop("not opened", None):
        st.error(display.literal(problem))


def show_reports(analysis: Analysis) -> None:
    st.subheader("Report", anchor=False)
    cover = saving.cover()
    with st.container(horizontal=True):
        controls.field(st.text_input, "Study title", "report_title", placeholder=analysis.trial.name)
        controls.field(st.text_input, "Author", "report_author")
    workspace().form.setdefault("report_subjects", False)
    subjects = controls.field(
        st.checkbox, "Include data on single patients", "report_subjects",
        help="Their identifiers, scores and pulls. Without this, a report holds summaries alone.",
    )  # fmt: skip
    if not report_panel.is_ready(analysis):
        return
    results = saving.with_the_others(analysis)
    makers: dict[str, tuple[str, Callable[[], bytes]]] = {
        kind: (label, partial(render, results, kind, subjects=subjects, **cover))
        for kind, label in _REPORTS.items()
    }
    makers["xlsx"] = "All tables, as a workbook", partial(to_workbook, results, subjects=subjects, **cover)
    seen = partial(opinions.note_verdicts_seen, analysis, analysis.opinions)
    with st.container(horizontal=True):
        for ending, (label, make) in makers.items():
            display.download(
                label, "report", analysis.trial.name, ending, make, type="secondary", on_click=seen
            )
    display.caption(
        "A report takes a few seconds. Single charts and tables can be downloaded on their pages."
    )


def show_code(analysis: Analysis) -> None:
    st.subheader("Reproduce these numbers", anchor=False)
    display.caption("Run either in the folder that holds the data.")
    if sample := workspace().sample:
        with st.container(horizontal=True):
            for path, holds in zip(sample_files(sample), ("data", "reasons for leaving"), strict=False):
                display.download(f"↓ The sample's {holds}", path.stem, path.stem, "csv", path.read_bytes)
    commands = reproduce.commands(analysis)
    if other_methods := compared.if_ready(analysis.plan):
        commands.append(reproduce.sibling_command("compare", other_methods))
    if of_deaths := deaths.if_any():
        commands.append(reproduce.sibling_command("composite", of_deaths))
    st.code(reproduce.on_lines(commands), language=None, wrap_lines=True)
    st.code(reproduce.python_snippet(analysis), language="python", wrap_lines=True)


navigation.enter("save_and_report")
with st.container():
    if analysis := computed.analysis():
        display.lead(
            "This analysis has changes that are not saved. Save them before you close the tab or stop SAMON."
            if saving.has_unsaved_changes()
            else "Nothing has changed since this analysis was opened or saved."
        )
        card_panel.show(analysis)
left, right = st.columns(2, gap="large")
with right:
    show_opening()
if analysis:
    with left:
        save_panel.show(analysis, "Save the analysis", "primary")
    analysis = saving.whole(analysis)
    show_reports(analysis)
    show_code(analysis)
