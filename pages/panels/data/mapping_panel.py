"""Which columns and rows of the user's files hold what: the reader's guess, for the user to change."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from pages.panels.data import survival_panel, windows_panel
from pages.state import uploading
from pages.state.workspace import Upload
from pages.widgets import controls
from pages.widgets.messages import CONTROLS, names_option
from samon_core.data.choice import NeedsChoice
from samon_core.data.reading.draft import NO_ARM_COLUMN, NO_BASELINE_COLUMN, Draft
from samon_core.data.reading.guess_arm import arm_labels
from samon_core.data.reading.guess_long import COMMON_BASELINE
from samon_core.data.reading.reason_column import NO_REASON_COLUMN
from samon_core.data.reading.rows import Rows
from samon_core.data.reading.selection import condition
from samon_core.data.reading.subject_file import NO_SUBJECT_FILE
from samon_core.notices import Notice

_MOST_CHOICES = 200
_MOST_VALUES_TO_FILTER_ON = 60
_SHAPES = {False: "Wide: a row a patient", True: "Long: a row a visit"}
_VALUES = {False: "Scores", True: "Changes: the baseline is added back"}


def show(upload: Upload) -> None:
    draft = upload.draft
    if draft is None:
        return
    if len(upload.tables) > 1 or len(upload.tables[0].sheets) > 1:
        with st.container(horizontal=True):
            _sheets(upload)
            _subject_file(upload, draft)
    with st.container(horizontal=True):
        controls.controlled(
            st.selectbox, "Shape", "map_shape", draft.is_long, uploading.set_shape,
            options=list(_SHAPES), format_func=_SHAPES.get,
        )  # fmt: skip
        _who(draft)
        _reason(draft)
    if draft.is_long:
        _long(draft)
    else:
        _wide(draft)
    _values(draft)
    is_asked = isinstance(upload.problem, NeedsChoice) and upload.problem.option == "windows"
    if draft.mapping.windows and not is_asked:
        windows_panel.show(draft.mapping.windows)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _filters(draft)
        _several(
            "missing", draft.mapping.missing, (), accept_new_options=True, placeholder="Such as -99",
            help="Blanks, NA, N/A, NaN, a dot and .A to .Z always count as missing.",
        )  # fmt: skip
        st.button("Guess again", on_click=uploading.start_again, help="Forgets the choices made here.")
    survival_panel.show(upload, draft)


def _plain(names: Sequence[str]) -> dict[str, str]:
    return {name: name for name in names}


def _saver(option: str, convert: Callable[[Any], Any]) -> Callable[[Any], None]:
    return lambda value: uploading.choose(**{option: convert(value)})


def _one(option: str, value: str | None, choices: Mapping[str, str], **options: Any) -> None:
    controls.controlled(
        st.selectbox, CONTROLS[option], f"map_{option}", value if value in choices else None,
        _saver(option, lambda name: name), options=list(choices), format_func=choices.get,
        placeholder="Choose", **options,
    )  # fmt: skip


def _several(option: str, value: Sequence[str] | None, choices: Sequence[str], **options: Any) -> None:
    chosen = list(value or ())
    controls.controlled(
        st.multiselect, CONTROLS[option], f"map_{option}", chosen, _saver(option, tuple),
        options=list(dict.fromkeys([*choices, *chosen])), **options,
    )  # fmt: skip


def _sheets(upload: Upload) -> None:
    books = [table for table in upload.tables if len(table.sheets) > 1]
    if not books:
        return
    names = list(dict.fromkeys(sheet for table in books for sheet in table.sheets))
    first, *more = dict.fromkeys(table.sheet for table in books)

    def read(*sheets: str) -> None:
        distinct = tuple(dict.fromkeys(sheets))
        uploading.choose(sheet=distinct if len(distinct) > 1 else distinct[0])

    controls.controlled(
        st.selectbox, CONTROLS["sheet"], "map_sheet", first, lambda name: read(name, *more), options=names
    )
    controls.controlled(
        st.multiselect, "Further sheets", "map_more_sheets", more, lambda chosen: read(first, *chosen),
        options=[name for name in names if name != first], placeholder="None",
        help="Each is another arm, or a table of patients such as ADSL.",
    )  # fmt: skip


def _subject_file(upload: Upload, draft: Draft) -> None:
    if len(upload.tables) > 1:
        files = {NO_SUBJECT_FILE: "(none: each is one arm)", **_plain([t.name for t in upload.tables])}
        _one(
            "subject_file", draft.mapping.subject_file or NO_SUBJECT_FILE, files,
            help="A row for each patient, such as ADSL or DM. It is joined on the identifier, and its "
            "columns can be the arm, filters or covariates.",
        )  # fmt: skip


def _values(draft: Draft) -> None:
    """How the outcome's values are to be taken, once that has come up."""
    mapping = draft.mapping
    may_be_changes = mapping.changes is not None or any(names_option(w, "changes") for w in draft.warnings)
    if not may_be_changes and mapping.event is None:
        return
    with st.container(horizontal=True):
        if may_be_changes:
            controls.controlled(
                st.selectbox, CONTROLS["changes"], "map_changes", bool(mapping.changes),
                _saver("changes", bool), options=list(_VALUES), format_func=_VALUES.get,
            )  # fmt: skip
        if mapping.event is not None:
            words = _plain(_event_words(draft)) or {mapping.event: mapping.event, "": "(no word)"}
            controls.controlled(
                st.selectbox, CONTROLS["event"], "map_event", mapping.event,
                _saver("event", lambda word: word or None), options=list(words), format_func=words.get,
                help="The analysis estimates the share of patients who have it.",
            )  # fmt: skip


def _event_words(draft: Draft) -> list[str]:
    notes = [note for note in draft.notes if isinstance(note, Notice) and note.kind == "event"]
    return sorted(str(note.fields[name]) for note in notes for name in ("one", "zero"))


def _who(draft: Draft) -> None:
    if len(draft.tables) == 1:
        arms = {NO_ARM_COLUMN: "(one arm only)", **_plain(draft.columns)}
        _one("arm", draft.mapping.arm, arms, help="The column that says which treatment a patient had.")
    arms = _plain(arm_labels(draft)[:_MOST_CHOICES])
    _one("control", draft.mapping.control, arms, help="The other arms are compared with it.")
    _several("subject", draft.mapping.subject, draft.columns, placeholder="None: use row numbers")


def _reason(draft: Draft) -> None:
    """Only if a column is left that could hold it."""
    chosen = draft.mapping.reason or NO_REASON_COLUMN
    if columns := list(filter(None, dict.fromkeys([*draft.free_columns, chosen]))):
        _one(
            "reason", chosen, {NO_REASON_COLUMN: "(not recorded)", **_plain(columns)},
            help="The column that says why a patient left. ADSL's DCSREAS and DCDECOD are recognised.",
        )  # fmt: skip


def _wide(draft: Draft) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _several("visits", draft.mapping.visits, draft.columns, help="The columns that hold the outcome.")
        controls.controlled(
            st.checkbox, "No baseline", "map_common", draft.mapping.common_baseline,
            _saver("common_baseline", bool), help="Starts all patients from one common value.",
        )  # fmt: skip


def _long(draft: Draft) -> None:
    mapping, columns = draft.mapping, _plain(draft.columns)
    with st.container(horizontal=True):
        _one("visit", mapping.visit, columns)
        _one("outcome", mapping.outcome, columns)
        baselines = {NO_BASELINE_COLUMN: "(the first visit)", COMMON_BASELINE: COMMON_BASELINE, **columns}
        _one(
            "baseline", COMMON_BASELINE if mapping.common_baseline else mapping.baseline, baselines,
            help="The first visit, or a column that holds the baseline or marks its row with Y.",
        )  # fmt: skip
    visits = draft.levels(mapping.visit)[:_MOST_CHOICES] if mapping.visit in columns else ()
    _several(
        "visit_order", mapping.visit_order, visits,
        help="Rows at other visits are set aside. To move a visit to the end, remove it and add it again.",
    )  # fmt: skip


def _conditions(draft: Draft) -> list[str]:
    """Each value of each column that has only a few."""
    conditions, mapping = [], draft.mapping
    # A filter sees the file's own cells, and these columns no longer hold them.
    rewritten = [mapping.visit] if mapping.windows else []
    if mapping.event is not None:
        rewritten += [mapping.outcome, mapping.baseline, *(mapping.visits or ())]
    for column in (column for column in draft.columns if column not in rewritten):
        values = [Rows.of(table).few_labels(column, _MOST_VALUES_TO_FILTER_ON) for table in draft.tables]
        if "=" not in column and len(distinct := sorted({value for some in values for value in some})) > 1:
            conditions += [f"{column}={value}" for value in distinct]
    return conditions


def _filters(draft: Draft) -> None:
    chosen = [f"{column}={value}" for column, value in draft.mapping.where]
    controls.controlled(
        st.multiselect, CONTROLS["where"], "map_where", chosen,
        _saver("where", lambda texts: tuple(condition(text) for text in texts if text.find("=") > 0)),
        options=list(dict.fromkeys([*_conditions(draft), *chosen])), accept_new_options=True,
        format_func=lambda text: f"{text}(blank)" if text.endswith("=") else text,
        placeholder="All rows; or type a filter, such as ITTFL=Y",
        help="A row must match each column named, with any of the values chosen for it.",
    )  # fmt: skip
