"""What every page's results rest on: the model, the trial, the bias function, the interval and any job."""

import time

import streamlit as st

from pages.state import consultation, replacing, results
from pages.state.workspace import workspace
from pages.widgets import controls, navigation
from pages.widgets.display import caption, literal
from samon_core.output.sentences import wording
from samon_core.text import counted, listing

_POLL_SECONDS = 0.5
_DOWNLOAD_SECONDS = 3.0
# Each group's name stands beside its pages, not above them, so that a low screen has room for the rest.
_STYLE = """<style>
[data-testid="stSidebarNavItems"] > div { position: relative; padding: .1rem 0 .1rem 4.6rem; margin: 0; }
[data-testid="stSidebarNavItems"] > div + div { border-top: 1px solid #8883; }
[data-testid="stNavSectionHeader"] { position: absolute; left: 0; top: .1rem; margin: 0; padding: 0;
  pointer-events: none; opacity: .75; line-height: 1.75rem; }
[data-testid="stNavSectionHeader"] * { font-size: .8rem; }
[data-testid="stNavSectionHeader"] [data-testid="stIconMaterial"] { display: none; }
[data-testid="stSidebarUserContent"] [data-testid="stMarkdown"] p { margin-bottom: .3rem; }
[data-testid="stSidebarUserContent"] [data-testid="stMarkdown"] > div > div { margin-bottom: 0; }
:is(.st-key-way_back, .st-key-close_work) button { min-height: 1.5rem; text-align: left;
  text-decoration: underline; }
</style>"""
_MODELS = (
    "The Markov model, as published, predicts a patient's next score from the last one. The history model, "
    "our extension, uses all scores so far and any covariates. Goodness of fit compares them."
)


def show(title: str) -> None:
    """A consultation's steps are spared the technical facts; their Details have them."""
    work = workspace()
    st.html(_STYLE)
    trial = work.trial
    size = f"{counted(sum(arm.n for arm in trial.arms), 'patient')}, {counted(len(trial.arms), 'arm')}"
    facts = {"Trial": f"{trial.name}; {size}"}
    if (plan := results.plan_if_any()) is None:
        job_is_current = False
        facts["No results"] = "the data or a setting needs attention"
        if work.cancelled is not None:
            facts["No results"] = "the top of the page says why"
    else:
        job_is_current = results.job_is_current(plan)
        is_in_steps = title == navigation.TITLES["plausibility"] and consultation.is_in_steps()
        is_of_deaths = title == navigation.TITLES["trials_with_deaths"]  # to which none of these applies
        if not (is_in_steps or is_of_deaths):
            facts["Bias function"] = str(plan.tilting.bias)
            facts["Interval"] = wording.interval_name(plan)
        if plan.settings.exclusions:
            facts["Excluded"] = listing([each.subject for each in plan.settings.exclusions], 4)
        if trial.has_gaps and not is_of_deaths:
            facts["Missed visits"] = wording.gap_handling(plan)
    if work.is_unsaved:
        facts["Not saved"] = "see Save and report"
    with st.sidebar:
        with st.container():  # first, so that Cancel is in view on a low screen
            if work.job:
                _job(job_is_current)
            if earlier := work.previous:
                state = " (not saved)" if earlier.is_unsaved else ""
                label = literal(f"Return to “{earlier.trial.name}”{state}")
                st.button(label, key="way_back", type="tertiary", wrap=True, on_click=replacing.go_back)
        controls.one_of("Model", "model", wording.MODEL_NAMES, help=_MODELS)
        st.markdown("\n\n".join(f"**{name}:** {literal(fact)}" for name, fact in facts.items()))
        if work.upload.problem or work.refused:
            st.warning("Your last file or choice of columns is not in use. Data check says why.")
        if work.job_error:
            st.error(literal(work.job_error))
        if work.previous or not work.is_untouched_sample:
            st.button("Close this work", key="close_work", type="tertiary", on_click=replacing.ask_to_close)


@st.fragment(run_every=_POLL_SECONDS)
def _job(is_current: bool) -> None:
    work = workspace()
    job = work.job
    if job is None or not job.running:
        st.rerun()
    st.progress(job.share_done, literal(f"{job.title}: {job.pace}"))
    caption(job.detail)
    st.button("Cancel", on_click=work.cancel_job)
    if not is_current:
        caption("It is for earlier settings, and will be shown only if you go back to them.")
    # Streamlit deletes a download two runs after making it, and a poll is a run: let the browser fetch it.
    time.sleep(max(work.last_download + _DOWNLOAD_SECONDS - time.monotonic(), 0))
