"""The model's checks: at once where they are quick, and otherwise as a job that starts by itself."""

from collections.abc import Hashable

import streamlit as st

from pages.state import form
from pages.state.jobs import Job
from pages.state.workspace import workspace
from pages.widgets import display
from samon_core.analyses.tilting.checks.check_statistics import MARGINS, MARKOV
from samon_core.analyses.tilting.checks.history_checks import HistoryCheck
from samon_core.analyses.tilting.checks.model_checks import AnyCheck, check_model, seconds_to_check
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.models.fitted import ArmSpec, FittedArm
from samon_core.output.charts import checks as charts
from samon_core.output.checks import model_checks
from samon_core.output.numbers import duration

_LONGEST_WAIT = 2.0  # seconds that the checks may hold the page up
_STARTED = "checks_started"
_DOTS = (
    "A dot is this trial. Its bar holds 19 in 20 of the trials drawn from the model, and the faint top adds "
    "a mismatch too small to matter. A few dots fall outside by chance; a ring marks one that is too far out."
)
_MEMORY = (
    "The model assumes that once a patient's last score is known, the score before it says nothing more (the "
    "Markov assumption). If so, these dots lie near 0, within their bars."
)


def _purpose(models: tuple[ArmSpec, ...], seed: int) -> Hashable:
    return "checks", models, seed


def _start(arms: tuple[FittedArm, ...], seed: int) -> None:
    work, purpose = workspace(), _purpose(tuple(arm.spec for arm in arms), seed)
    cache = work.cache
    # Opening a trial brings a new cache, and so forgets a check that was stopped.
    st.session_state[_STARTED] = {id(cache): purpose}
    work.start_job(
        Job(
            "The model check",
            purpose,
            seconds_to_check(arms),
            lambda progress: cache(check_model, arms, seed, progress=progress),
            purpose_of=lambda plan: _purpose(plan.specs, plan.settings.seed),
        )
    )


def _in_background(arms: tuple[FittedArm, ...], seed: int) -> AnyCheck | None:
    work, purpose = workspace(), _purpose(tuple(arm.spec for arm in arms), seed)
    if purpose in work.finished:
        st.session_state.pop(_STARTED, None)
        return work.finished[purpose]
    started = st.session_state.get(_STARTED, {}).get(id(work.cache))
    if work.job and work.job.purpose == purpose:
        display.lead("The model is being checked, and the verdict will appear here.")
    elif work.job and work.job.purpose != started:  # a job that the user asked for is never stopped
        st.session_state.pop(_STARTED, None)
        display.lead(f"The model will be checked when {work.job.title.lower()} has ended.")
    elif started == purpose:
        display.lead("The model's checks were stopped, so there is no verdict.")
        label = f"Check the model (about {duration(seconds_to_check(arms))})"
        st.button(label, on_click=_start, args=(arms, seed))
    else:
        _start(arms, seed)
        st.rerun()  # for the sidebar, which shows the job and was drawn before it began
    return None


def verdict(trial: Trial, arms: tuple[FittedArm, ...]) -> AnyCheck | None:
    """Lead with the verdict, or with why there is none yet."""
    work = workspace()
    seed, check = form.settings(work.trial, work.form).seed, None
    if seconds_to_check(arms) > _LONGEST_WAIT:
        check = _in_background(arms, seed)
    else:
        try:
            with st.spinner("Checking the model…"):
                check = work.cache(check_model, arms, seed)
        except InputError as error:
            display.notices([error])
    if check:
        display.lead(model_checks.verdict(trial, check))
        display.notices(model_checks.consequences(trial, check))
    return check


def details(trial: Trial, check: AnyCheck) -> None:
    display.table("checks", model_checks.summary_table(check))
    display.caption(model_checks.basis(check))
    every = model_checks.statistics_table(trial, check)
    if isinstance(check, HistoryCheck):
        if check.statistics:
            display.table("statistics", every)
        return
    for names, draw, legend in ((MARGINS, charts.mismatches, _DOTS), (MARKOV, charts.memory, _MEMORY)):
        if shown := [name for name in names if check.of(name)]:
            for name in display.side_by_side(shown):
                display.chart(f"check.{name}", draw, trial, check, name)
            display.caption(legend)
    display.folded("Every statistic in numbers", lambda: display.table("statistics", every))
