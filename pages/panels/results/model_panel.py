"""Whether the model passed its checks, any doubt about it, and the way to the other one."""

import streamlit as st

from pages.state import checks
from pages.state.workspace import workspace
from pages.widgets import display, slow
from pages.widgets.display import literal
from pages.widgets.messages import on_a_page
from samon_core.analyses.tilting.checks.second_opinion import MARKOV_IN_DOUBT
from samon_core.analyses.tilting.results import Analysis
from samon_core.errors import InputError
from samon_core.models.history.model import History
from samon_core.models.markov.model import Markov
from samon_core.notices import kind_of
from samon_core.output.checks import model_checks

_PATIENCE = 0.1  # seconds that the checks may hold a result up
_UNUSED = ("unused-covariate", "unused-auxiliary")
KINDS = (MARKOV_IN_DOUBT, *_UNUSED)  # of the warnings that `finding` shows


def _use(model: str) -> None:
    workspace().form["model"] = model


def extension() -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="model_note"):
        st.caption("This is the history model: our extension, not the published method.", width="content")
        st.button("Use the Markov model", type="tertiary", on_click=_use, args=(Markov.name,))


def _of_kind(analysis: Analysis, *kinds: str) -> list[str]:
    return [on_a_page(text) for text in analysis.warnings if kind_of(text) in kinds]


def _switch() -> None:
    st.button("Use the history model (our extension)", on_click=_use, args=(History.name,), wrap=True)


def finding(analysis: Analysis) -> None:
    """For a page that has no card."""
    if analysis.settings.model == History.name:
        extension()
        return
    doubts, unused = _of_kind(analysis, MARKOV_IN_DOUBT), _of_kind(analysis, *_UNUSED)
    if doubts or unused:
        words, action = st.container(key="model_finding").columns([4, 1], vertical_alignment="center")
        (words.warning if doubts else words.info)(literal(" ".join(doubts + unused)))
        with action:
            _switch()


def is_in_doubt(analysis: Analysis) -> bool:
    check = checks.job_for(analysis.fitted, analysis.settings.seed, patience=_PATIENCE).result
    return bool(_of_kind(analysis, MARKOV_IN_DOUBT) or getattr(check, "failed", ()))


def standing(analysis: Analysis) -> None:
    """The verdict of the checks and the doubt about the Markov model, in one place."""
    job = checks.job_for(analysis.fitted, analysis.settings.seed, patience=_PATIENCE)
    doubts, unused = _of_kind(analysis, MARKOV_IN_DOUBT), _of_kind(analysis, *_UNUSED)
    problems, verdict = [], None
    if checks.is_pending(job):
        slow.pending_check(job, "card")
    elif job.error:
        problems = [f"The model's check did not finish. {job.error}"]
    elif isinstance(job.result, InputError):
        problems = [on_a_page(job.result)]
    elif job.result.failed:
        problems = ["The model fails its checks."]
        verdict = model_checks.sentences(analysis.trial.through(analysis.fitted[0].spec.target), job.result)
    else:
        st.markdown("✓ The model passes its checks.")
    if problems or doubts:
        display.notices([" ".join(problems + doubts)])
    is_markov = analysis.settings.model == Markov.name
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        if not is_markov:
            st.button("Use the Markov model", type="tertiary", on_click=_use, args=(Markov.name,))
        elif doubts or unused or verdict:
            _switch()
        if verdict:
            with st.popover("Why", type="tertiary", key="card_why"):
                for paragraph in verdict:
                    st.markdown(literal(on_a_page(paragraph)))
