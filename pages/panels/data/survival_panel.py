"""Where the survival time, the study's length and the died flag are chosen."""

import streamlit as st

from pages.state import uploading
from pages.state.workspace import Upload
from pages.widgets import controls
from pages.widgets.display import literal
from pages.widgets.messages import CONTROLS, SOME_DIED, names_option, on_a_page
from samon_core.data.choice import NeedsChoice
from samon_core.data.reading.draft import Draft
from samon_core.data.reading.survival_names import names_survival
from samon_core.notices import kind_of

_TICKED_FOR = "some_died_in"  # the files
_OPTIONS = ("survival", "duration", "died")


def is_refused(upload: Upload) -> bool:
    """Whether what is wrong with the files is to be said beside these controls."""
    if not (upload.draft and upload.mapping.survival) or isinstance(upload.problem, NeedsChoice):
        return False
    return any(names_option(upload.problem, option) for option in _OPTIONS)


def show(upload: Upload, draft: Draft) -> None:
    """One box to tick, and only if a column is left that could hold the times."""
    mapping = upload.mapping
    columns = list(dict.fromkeys([*mapping.survival_columns, *draft.free_columns]))
    if not (columns := [column for column in columns if column != draft.mapping.reason]):
        return
    files = [source.name for source in upload.sources]

    def tick(is_ticked: bool) -> None:
        st.session_state[_TICKED_FOR] = files if is_ticked else None
        if mapping.survival and not is_ticked:
            uploading.choose(**dict.fromkeys(_OPTIONS))

    is_ticked = bool(mapping.survival) or st.session_state.get(_TICKED_FOR) == files
    if controls.controlled(
        st.checkbox, SOME_DIED, "map_some_died", is_ticked, tick,
        help="With each patient's survival time, deaths can be ranked below survivors. Without it they "
        "count as drop-outs.",
    ):  # fmt: skip
        _choices(upload, sorted(columns, key=lambda column: not names_survival(column)))


def _choices(upload: Upload, columns: list[str]) -> None:
    mapping = upload.mapping

    def choose_survival(column: str) -> None:
        uploading.choose(survival=column, died=None if mapping.died == column else mapping.died)

    with st.container(horizontal=True):
        controls.controlled(
            st.selectbox, CONTROLS["survival"], "map_survival", mapping.survival, choose_survival,
            options=columns, placeholder="Choose",
            help="The column with the time to death. A survivor's is the time last known alive.",
        )  # fmt: skip
        controls.controlled(
            st.number_input, CONTROLS["duration"], "map_duration", mapping.duration,
            lambda length: uploading.choose(duration=length),
            value=None, format="%g", step=1.0, placeholder="Such as 180", disabled=not mapping.survival,
            help="In the unit of the survival times. Those who died later count as survivors.",
        )  # fmt: skip
        flags = {"": "(any time up to the end is a death)"} | {c: c for c in columns if c != mapping.survival}
        controls.controlled(
            st.selectbox, CONTROLS["died"], "map_died", mapping.died or "",
            lambda column: uploading.choose(died=column or None),
            options=list(flags), format_func=flags.get, disabled=not mapping.survival,
            help="A column of 1 and 0, yes and no, or dead and alive. With it, a survivor's time may be "
            "blank, or equal to the study's length.",
        )  # fmt: skip
    if upload.problem and is_refused(upload):
        if kind_of(upload.problem.notice) == "duration-not-given":
            st.info(literal(on_a_page(upload.problem)))
        else:
            still = " The pages still use the earlier choice." if upload.is_open else ""
            st.error(literal(on_a_page(upload.problem) + still))
