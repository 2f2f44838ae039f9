"""The finished bootstraps that have a plan's draws, whatever α they were analysed at."""

from pages.state.workspace import workspace
from samon_core.analyses.tilting.planning.plan import Plan
from samon_core.resampling.bootstrap import Bootstrap, Recipe
from samon_core.workers import available_cores


def _worth(run: Bootstrap) -> tuple[bool, int]:
    """One with a jackknife serves every interval; then the longer the better."""
    return run.recipe.jackknife, run.count


def _with_lacking(plan: Plan) -> dict[Bootstrap, tuple[float, ...]]:
    recipes = {jackknife: plan.recipe(jackknife=jackknife) for jackknife in (True, False)}
    lacking = {run: run.lacks(recipes[run.recipe.jackknife]) for run in workspace().bootstraps}
    return {run: alpha for run, alpha in lacking.items() if alpha is not None}


def ready(plan: Plan) -> Bootstrap | None:
    """The best of those that have all the plan's α, cut down to them."""
    run = max((run for run, lacking in _with_lacking(plan).items() if not lacking), key=_worth, default=None)
    return run and workspace().cache(Bootstrap.at, run, plan.tilting.alpha)


def too_narrow(plan: Plan) -> Bootstrap | None:
    """The best of all, if it lacks some of the plan's α."""
    lacking = _with_lacking(plan)
    run = max(lacking, key=lambda run: (_worth(run), -len(lacking[run])), default=None)
    return run if run and lacking[run] else None


def was_stopped(run: Bootstrap) -> bool:
    """Whether adding α to these draws was begun, and is neither running nor done."""
    begun, job = workspace().begun_widening, workspace().job
    return begun is not None and run.lacks(begun) is not None and not (job and job.purpose == begun)


def to_build_on(recipe: Recipe) -> Bootstrap | None:
    """The longest run of this recipe's draws."""
    lacking = {run: alpha for run in workspace().bootstraps if (alpha := run.lacks(recipe)) is not None}
    return max(lacking, key=lambda run: (run.count, -len(lacking[run])), default=None)


def seconds(recipe: Recipe, count: int, earlier: Bootstrap | None) -> float:
    """For what the earlier run does not hold."""
    held, lacking = (min(earlier.count, count), earlier.lacks(recipe)) if earlier else (0, None)
    widening = held * recipe.at(lacking).seconds_a_draw() if lacking else 0.0
    return (widening + (count - held) * recipe.seconds_a_draw()) / available_cores()
