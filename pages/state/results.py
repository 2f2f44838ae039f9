"""The results that the settings now call for, from the cache where it has them."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace

from pages.state import bootstraps, form
from pages.state.jobs import Job
from pages.state.workspace import workspace
from samon_core.analyses.tilting.analysis import assemble
from samon_core.analyses.tilting.checks.comparators import Comparison, scale_limits
from samon_core.analyses.tilting.planning.plan import Plan, plan_arms
from samon_core.analyses.tilting.planning.prepare import prepare
from samon_core.analyses.tilting.results import Analysis
from samon_core.cache import Cache
from samon_core.errors import InputError
from samon_core.resampling.bootstrap import Bootstrap, Recipe, run_bootstrap
from samon_core.resampling.estimates import Earlier, fitted_arms
from samon_core.resampling.interval_kinds import needs_bootstrap, uses_influence, uses_jackknife
from samon_core.workers import Cancelled, Progress, available_cores

_LONGEST_WAIT = 1.0  # seconds that a jackknife may hold a page up
LONGEST_SPINNER = 3.0  # the same, for work without which there is nothing to show


@dataclass(frozen=True)
class Choice:
    """The plan for the interval that can be shown now, and why if it is not the one asked for."""

    plan: Plan
    bootstrap: Bootstrap | None
    stand_in: str | None


def _base_plan() -> Plan:
    work = workspace()
    return work.cache(
        prepare, work.trial, form.settings(work.trial, work.form), work.opened, cache=work.cache
    )


def unwidened_alpha() -> tuple[float, ...]:
    """The grid, automatic or as typed, before any opinion has widened it."""
    work = workspace()
    settings = form.settings(work.trial, work.form).without_opinions()
    return work.cache(prepare, work.trial, settings, work.opened, cache=work.cache).tilting.alpha


def jackknife_seconds(plan: Plan) -> float:
    return workspace().cache(Recipe.seconds_a_draw, plan.recipe(jackknife=True))


def jackknife_wait(plan: Plan) -> float:
    return jackknife_seconds(plan) / available_cores()


def jackknife_purpose(plan: Plan) -> Hashable:
    return plan.specs, plan.tilting


def has_jackknife(plan: Plan) -> bool:
    """Whether it has run, or is quick enough to run while the page waits."""
    if jackknife_purpose(plan) in workspace().slow_jackknives:
        return True
    if plan.model.is_one_step:
        return jackknife_seconds(plan) < _LONGEST_WAIT
    return jackknife_wait(plan) < LONGEST_SPINNER


def choice() -> Choice:
    plan, wanted = _base_plan(), form.interval(workspace().form)
    bootstrap = bootstraps.ready(plan)

    def is_available(name: str) -> bool:
        if uses_influence(name) and not plan.model.is_one_step:
            return False
        if needs_bootstrap(name):
            return bootstrap is not None and (bootstrap.recipe.jackknife or not uses_jackknife(name))
        return not uses_jackknife(name) or has_jackknife(plan)

    best_first = plan.recommended[0], "boot-if-sym", plan.recommended[1]
    name = next(filter(is_available, best_first), plan.quickest_interval)
    stand_in = None
    if wanted != form.BEST and is_available(wanted):
        name = wanted
    elif bootstrap is None and (narrow := bootstraps.too_narrow(plan)):
        stand_in = f"Showing {name} intervals until the {narrow.count:,} draws are extended to the new α."
    elif awaits_interval(plan):
        stand_in = f"Showing {name} intervals until the running job ends."
    elif wanted != form.BEST:
        needed = "bootstrap" if needs_bootstrap(wanted) else "jackknife"
        stand_in = f"Showing {name} intervals: {wanted} needs a {needed} with the present settings."
    elif name == "wald-if" and not plan.imputes:
        stand_in = (
            "Showing wald-if intervals, which tend to be too narrow: this trial's jackknife takes a while."
        )
    elif bootstrap is None and workspace().bootstraps:
        stand_in = f"Showing {name} intervals: the settings have changed since the last bootstrap."
    settings = replace(plan.settings, interval=name, bootstrap=bootstrap.count if bootstrap else 0)
    with_jackknife = uses_jackknife(name) or not plan.model.is_one_step or has_jackknife(plan)
    return Choice(replace(plan, settings=settings, jackknife=with_jackknife), bootstrap, stand_in)


def plan_if_any() -> Plan | None:
    try:
        return choice().plan
    except (InputError, Cancelled):
        return None


def awaits_interval(plan: Plan) -> bool:
    """Whether a bootstrap or a jackknife is running for these settings. A bootstrap will follow the grid."""
    job = workspace().job
    if job and isinstance(job.purpose, Recipe):
        return job.purpose.lacks(plan.recipe(jackknife=job.purpose.jackknife)) is not None
    return job is not None and job.purpose == jackknife_purpose(plan)


def job_is_current(plan: Plan) -> bool:
    job = workspace().job
    return job.purpose_of(plan) == job.purpose if job and job.purpose_of else awaits_interval(plan)


def stops_note() -> str:
    """For a button that starts a job, since only one runs at a time."""
    job = workspace().job
    return f" Starting it stops {job.title[0].lower()}{job.title[1:]} that is running." if job else ""


def next_recipe(plan: Plan) -> Recipe:
    """With a jackknife in each draw, unless that is slow and the chosen interval does without."""
    wanted = form.interval(workspace().form)
    needed = uses_jackknife(plan.recommended[0] if wanted == form.BEST else wanted)
    return plan.recipe(jackknife=needed or (not plan.imputes and jackknife_seconds(plan) < _LONGEST_WAIT / 4))


def start_bootstrap() -> None:
    work = workspace()
    try:
        plan = _base_plan()
    except InputError:
        return  # a setting was spoilt in the same click; the page says how
    recipe, count = next_recipe(plan), work.form["draws"]
    earlier = bootstraps.to_build_on(recipe)
    seconds, draw = bootstraps.seconds(recipe, count, earlier), bootstrap_work(plan, recipe, count, earlier)
    work.start_job(Job("The bootstrap", recipe, seconds, draw))


def bootstrap_work(
    plan: Plan, recipe: Recipe, count: int, earlier: Bootstrap | None
) -> Callable[[Progress], Bootstrap]:
    """What a job does to make these draws, with the jackknife of the data that their intervals need."""
    cache, opened = workspace().cache, workspace().opened
    jackknife = _jackknife_job(plan, opened, cache)

    def run(progress: Progress) -> Bootstrap:
        if recipe.jackknife:
            jackknife(None)
        arms = fitted_arms(recipe.specs, cache=cache, earlier=opened)
        return run_bootstrap(recipe, arms, count, earlier=earlier, progress=progress)

    return run


def _jackknife_job(plan: Plan, opened: Earlier, cache: Cache) -> Callable[[Progress | None], Analysis]:
    plain = replace(plan, settings=replace(plan.settings, interval=None, bootstrap=0), jackknife=True)
    return lambda progress: assemble(plain, None, opened, cache=cache, progress=progress)


def start_jackknife(plan: Plan) -> None:
    work = workspace()
    seconds = jackknife_wait(plan)
    work.begun_jackknife = None if plan.model.is_one_step else jackknife_purpose(plan)
    work.start_job(
        Job("The jackknife", jackknife_purpose(plan), seconds, _jackknife_job(plan, work.opened, work.cache))
    )


def data_changes() -> tuple[str, ...]:
    """Exclusions, rounding and truncation, for the pages that show a fit and no estimate."""
    work = workspace()
    return plan_arms(work.trial, form.settings(work.trial, work.form))[1]


def comparison_purpose(plan: Plan) -> Hashable:
    return (
        "comparators",
        plan.specs,
        scale_limits(plan.trial, plan.tilting.bias),
        plan.tilting,
        plan.settings.seed,
    )


def comparison(plan: Plan) -> Comparison | None:
    """The parametric models with their intervals, if that bootstrap has run on these very settings."""
    return workspace().finished.get(comparison_purpose(plan))
