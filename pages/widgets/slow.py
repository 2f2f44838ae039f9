"""Work that may be too long for a page to wait for, and is then done as a job."""

import time
from collections.abc import Callable, Hashable
from typing import TypeVar

import streamlit as st

from pages.state import checks, results
from pages.state.jobs import Job
from pages.state.workspace import workspace
from pages.widgets import display
from samon_core.analyses.tilting.planning.plan import Plan
from samon_core.output.numbers import duration
from samon_core.output.progress import UNNOTICED
from samon_core.workers import Progress

Result = TypeVar("Result")
_POLL_SECONDS = 1.0
_DOWNLOAD_SECONDS = 3.0


def pending_check(job: Job, key: str) -> None:
    """The model's check, which the sidebar does not show. The page is drawn again when it ends."""
    if not checks.is_declined(job):
        _until_ended(job, key)
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.caption("The model is unchecked: you cancelled its check.", width="content")
        st.button("Check it", key=f"check.{key}", on_click=checks.allow, args=(job,))


@st.fragment(run_every=_POLL_SECONDS)
def _until_ended(job: Job, key: str) -> None:
    # Streamlit deletes a download two runs after making it, and a poll is a run: let the browser fetch it.
    time.sleep(max(workspace().last_download + _DOWNLOAD_SECONDS - time.monotonic(), 0))
    if not job.running or checks.is_declined(job):
        st.rerun()
    display.caption(f"The model is being checked: {job.pace}.")
    if job.seconds >= UNNOTICED:
        st.button(
            "Cancel the check", key=f"cancel.{key}", type="tertiary", on_click=checks.decline, args=(job,)
        )


def on_request(
    title: str, plan: Plan, purpose_of: Callable[[Plan], Hashable], seconds: float, work: Callable[[], Result]
) -> Result | None:
    """The result, at once if it is quick. Otherwise None, and a button, until its job has run."""
    space, purpose = workspace(), purpose_of(plan)
    if purpose in space.finished:
        return space.finished[purpose]
    if seconds < results.LONGEST_SPINNER:
        with st.spinner("Computing…", show_time=True):
            return work()

    def start() -> None:
        space.start_job(Job(title, purpose, seconds, lambda _: work(), purpose_of))

    if space.job and space.job.purpose == purpose:
        display.caption(f"{title} is running, and will appear here.")
    else:
        st.button(f"Run {title[0].lower()}{title[1:]} (about {duration(seconds)})", on_click=start)
        if note := results.stops_note():
            display.caption(note)
    return None


def by_itself(
    title: str,
    plan: Plan,
    purpose_of: Callable[[Plan], Hashable],
    seconds: float,
    work: Callable[[Progress | None], Result],
) -> Result | None:
    """As `on_request`, but without a button."""
    space, purpose = workspace(), purpose_of(plan)
    if purpose in space.finished:
        return space.finished[purpose]
    if seconds < results.LONGEST_SPINNER:
        with st.spinner("Computing…", show_time=True):
            return work(None)
    as_a_job(title, purpose, purpose_of, seconds, work)
    return None


def as_a_job(
    title: str,
    purpose: Hashable,
    purpose_of: Callable[[Plan], Hashable],
    seconds: float,
    work: Callable[[Progress], object],
) -> None:
    """It starts unasked: once, and only if that stops no other job. Its result goes into `finished`."""
    space = workspace()

    def start() -> None:
        space.start_job(Job(title, purpose, seconds, work, purpose_of))
        space.begun_unasked = purpose

    if space.job and space.job.purpose == purpose:
        display.notices(
            notes=[f"{title} is running. The sidebar shows its progress, and it will appear here."]
        )
    elif not space.job and space.begun_unasked != purpose:
        start()
        st.rerun()  # for the sidebar, which shows the job and was drawn before it began
    else:
        st.button(f"Run {title[0].lower()}{title[1:]} (about {duration(seconds)})", on_click=start)
        display.caption(results.stops_note())


def await_jackknife(plan: Plan) -> None:
    """For a model that has no interval without it. It starts by itself, but stops no job of the user's."""
    work, purpose = workspace(), results.jackknife_purpose(plan)
    wait = duration(results.jackknife_wait(plan))
    if results.awaits_interval(plan):
        display.notices(
            notes=[
                f"The history model's intervals need a jackknife, which takes about {wait} on this trial. "
                "The sidebar shows its progress, and the results will appear here."
            ]
        )
        return
    if work.job and work.job.purpose != work.begun_jackknife:
        reason = f"It will start when the running job has ended.{results.stops_note()}"
    elif purpose == work.begun_jackknife:
        reason = "It was stopped."
    else:
        results.start_jackknife(plan)
        st.rerun()  # for the sidebar, which shows the job and was drawn before it began
    display.notices(notes=[f"The history model has no results until its jackknife has run. {reason}"])
    st.button(f"Run jackknife (about {wait})", on_click=results.start_jackknife, args=(plan,))
