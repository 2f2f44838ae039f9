"""The model's checks: their verdict, and the details."""

import streamlit as st

from pages.state import checks, form
from pages.state.workspace import workspace
from pages.widgets import display, slow
from samon_core.analyses.tilting.checks.check_statistics import MARGINS, MARKOV
from samon_core.analyses.tilting.checks.history_checks import HistoryCheck
from samon_core.analyses.tilting.checks.model_checks import AnyCheck
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.models.fitted import FittedArm
from samon_core.output.charts import checks as charts
from samon_core.output.checks import model_checks

_LONGEST_WAIT = 2.0  # seconds that the checks may hold the page up
_DOTS = (
    "A dot is this trial. Its bar holds 19 in 20 of the trials drawn from the model, and the faint top adds "
    "a mismatch too small to matter. A few dots fall outside by chance; a ring marks one that is too far out."
)
_MEMORY = (
    "The model assumes that once a patient's last score is known, the score before it says nothing more (the "
    "Markov assumption). If so, these dots lie near 0, within their bars."
)


def verdict(trial: Trial, arms: tuple[FittedArm, ...]) -> AnyCheck | None:
    """Lead with the verdict, or with why there is none yet."""
    work = workspace()
    with st.spinner("Checking the model…"):
        job = checks.job_for(arms, form.settings(work.trial, work.form).seed, patience=_LONGEST_WAIT)
    if checks.is_pending(job):
        display.lead("The verdict will appear here once the model has been checked.")
        slow.pending_check(job, "verdict")
    elif job.error:
        display.notices([f"The model's check did not finish. {job.error}"])
    elif isinstance(job.result, InputError):
        display.notices([job.result])
    else:
        display.lead(model_checks.verdict(trial, job.result))
        if consequences := model_checks.consequences(trial, job.result):
            with st.container(key="model_consequences", gap="xsmall"):
                display.notices(consequences)
        return job.result
    return None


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
