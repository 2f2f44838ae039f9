"""The conventional analyses that the settings now call for."""

from collections.abc import Callable, Hashable

from pages.state.results import LONGEST_SPINNER
from pages.state.workspace import workspace
from samon_core.analyses.conventional import analysis
from samon_core.analyses.conventional.fits import Fits, Spec, fit_all
from samon_core.analyses.conventional.results import ConventionalAnalysis
from samon_core.analyses.conventional.settings import ComparisonSettings
from samon_core.analyses.side_by_side import settings_like
from samon_core.analyses.tilting.planning.plan import Plan
from samon_core.errors import InputError
from samon_core.workers import Progress, available_cores


def choices() -> dict[str, Hashable]:
    """The settings that are the comparison's own."""
    work = workspace()
    delta = tuple((arm, work.form["delta"][arm]) for arm in work.trial.labels if work.form["delta"].get(arm))
    return {"covariance": work.form["covariance"], "delta": delta}


def settings(plan: Plan) -> ComparisonSettings:
    return settings_like(plan.settings, **choices())


def spec(plan: Plan) -> Spec:
    """Raises InputError where these methods do not apply."""
    work = workspace()
    return work.cache(analysis.plan, work.trial, settings(plan))[0]


def purpose(plan: Plan) -> Spec | None:
    try:
        return spec(plan)
    except InputError:
        return None


def _fitted(spec: Spec, progress: Progress | None) -> Fits | InputError:
    """A refusal is kept as a result is, so that the fit is not tried again on every run."""
    try:
        return fit_all(spec, progress=progress)
    except InputError as error:
        return error


def fitting(spec: Spec) -> Callable[[Progress | None], Fits | InputError]:
    cache = workspace().cache
    return lambda progress: cache(_fitted, spec, progress=progress)


def seconds(spec: Spec) -> float:
    return spec.seconds() / available_cores()


def assembled(plan: Plan, fits: Fits) -> ConventionalAnalysis:
    work = workspace()
    return work.cache(analysis.assemble, work.trial, settings(plan), fits)


def is_pending(plan: Plan) -> bool:
    """Whether it takes long enough to be run only on its own page, and has not been."""
    wanted = purpose(plan)
    return wanted is not None and wanted not in workspace().finished and seconds(wanted) >= LONGEST_SPINNER


def if_ready(plan: Plan) -> ConventionalAnalysis | None:
    """For a page that will not wait for it."""
    work, wanted = workspace(), purpose(plan)
    if wanted is None or is_pending(plan):
        return None
    fits = work.finished.get(wanted) or fitting(wanted)(None)
    return assembled(plan, fits) if isinstance(fits, Fits) else None
