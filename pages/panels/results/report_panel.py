"""What a large trial's report waits for."""

from collections.abc import Hashable
from contextlib import suppress

from pages.state import checks, saving
from pages.state.results import LONGEST_SPINNER
from pages.state.workspace import workspace
from pages.widgets import display, slow
from samon_core.analyses.tilting.checks.model_checks import seconds_to_check
from samon_core.analyses.tilting.results import Analysis
from samon_core.errors import InputError
from samon_core.watch import step


@step("preparing the report")
def _rehearse(*_key: Hashable, analysis: Analysis) -> None:
    """It leaves in the cache all that a report or a workbook has to compute."""
    from samon_core.output.report.contents import compose

    compose(*saving.with_the_others(analysis), subjects=False)
    with suppress(InputError):  # the workbook says why
        analysis.comparators(analysis.comparison.draws if analysis.comparison else 0)


def is_ready(analysis: Analysis) -> bool:
    """A download shows no progress and cannot be stopped, so a large trial's slow parts are done first."""
    if seconds_to_check(analysis.fitted) < LONGEST_SPINNER:
        return True
    job = checks.job_for(analysis.fitted, analysis.settings.seed, patience=0)
    if checks.is_pending(job):
        display.caption("A report holds the model's check, and can be downloaded once that has ended.")
        slow.pending_check(job, "report")
        return False
    workspace().cache(_rehearse, analysis.plan, tuple(saving.held(analysis)), analysis=analysis)
    return True
