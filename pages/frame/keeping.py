"""Finding a tab's work again after a reload or a lost connection, or saying that it has gone."""

import secrets
import threading
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pages.state import saving
from pages.state.keeper import Keeper, Kept
from pages.state.workspace import Workspace, use, workspace
from pages.widgets import navigation

_KEPT_STATE = ("workspace", "tour")
_KEY, _QUESTION, _LOST = "work_key", "key_question", "work_lost"
_GONE = (
    "**The work that was open in this tab has gone.** SAMON was restarted, or the tab was away so long that "
    "its memory was freed. If you saved the analysis, start again and open its file on Data check."
)
_ELSEWHERE = (
    "**This work is open in another tab,** and only one tab can use it. Go on there; or close that tab and "
    "reload this one."
)
_STYLE = "<style>div:has(> .st-key-keeping), .st-key-keeping { display: none; }</style>"
_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


@st.cache_resource(show_spinner=False)
def _keeper() -> Keeper:
    keeper = Keeper(runtime.get_instance().is_active_session)
    threading.Thread(target=keeper.sweep_every_minute, name="samon-keeper", daemon=True).start()
    return keeper


def _session() -> str:
    context = get_script_run_ctx()
    return context.session_id if context else ""


def _tell_browser(*, key: str | None = None, question: str | None = None, unsaved: bool = False) -> Any:
    """Returns the browser's latest answer."""
    st.html(_STYLE)
    data = {"key": key, "question": question, "unsaved": unsaved}
    with st.container(key="keeping"):
        _rerun_on_reconnecting()
        script = st.components.v2.component("samon_keeping", js=_SCRIPT)
        return script(key="browser", data=data, on_answer_change=lambda: None).get("answer")


@st.fragment(run_every="1h")
def _rerun_on_reconnecting() -> None:
    """Streamlit reruns a page that reconnects only if it has a timer. Otherwise it would stay as it was."""


def _start_afresh() -> None:
    st.session_state[_KEY] = Keeper.new_key()
    st.session_state.pop(_LOST, None)


def _ask_for_key() -> None:
    # A browser that reconnects repeats its old answer, so each session asks its own question.
    question = st.session_state.setdefault(_QUESTION, secrets.token_hex(8))
    answer = _tell_browser(question=question)
    if not isinstance(answer, dict) or answer.get("question") != question:
        return
    if answer.get("is_copy"):
        st.session_state[_LOST] = _ELSEWHERE
    elif not (key := answer.get("key")):
        _start_afresh()
    elif kept := _keeper().claim(str(key), _session()):
        st.session_state.update({_KEY: key, **kept.state})
    else:
        st.session_state[_LOST] = _GONE
    st.rerun()


def _workspaces() -> tuple[Workspace, ...]:
    tour = st.session_state.get("tour")
    return *workspace().with_earlier(), *(tour.own.with_earlier() if tour else ())


def _keep() -> bool:
    workspaces = _workspaces()
    state = {name: st.session_state[name] for name in _KEPT_STATE if name in st.session_state}
    return _keeper().keep(st.session_state[_KEY], Kept(_session(), state, workspaces))


def has_work() -> bool:
    """Whether this tab's work is at hand. Until it is, no page may be drawn."""
    if st.context.url is None:  # there is no browser
        saving.note_changes()
        return True
    if _KEY in st.session_state and not _keep():
        for name in (_KEY, *_KEPT_STATE):
            st.session_state.pop(name, None)
        st.session_state[_LOST] = _ELSEWHERE
    if _KEY not in st.session_state:
        navigation.route(is_shown=False)  # first, or the browser's answer would lead to the first page
    if lost := st.session_state.get(_LOST):
        _tell_browser()
        st.header("SAMON", anchor=False)
        st.warning(lost)
        st.button("Start again with a sample trial", type="primary", on_click=_start_afresh)
        return False
    if _KEY not in st.session_state:
        _ask_for_key()
        return False
    saving.note_changes()
    _tell_browser(key=st.session_state[_KEY], unsaved=any(work.is_unsaved for work in _workspaces()))
    return True


def unsaved_names() -> list[str]:
    """The trials that closing would lose."""
    return [work.trial.name for work in _workspaces() if work.is_unsaved]


def close() -> None:
    """Drop all of this tab's work from memory."""
    for work in _workspaces():
        work.cancel_job()
    st.session_state.pop("tour", None)
    use(Workspace())
    if context := get_script_run_ctx():
        context.uploaded_file_mgr.remove_session_files(context.session_id)
