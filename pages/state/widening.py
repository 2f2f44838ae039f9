"""A finished bootstrap follows the grid of α: new values are added to it, with the same draws."""

from pages.state import bootstraps, results
from pages.state.jobs import Job
from pages.state.workspace import workspace

_INSTANT = 0.3  # seconds


def follow_the_grid() -> None:
    """It starts by itself, but stops no job of the user's, and does not start again once stopped."""
    work, plan = workspace(), results.plan_if_any()
    if plan is None or (run := bootstraps.too_narrow(plan)) is None:
        return
    needed, begun = run.recipe.at(plan.tilting.alpha), work.begun_widening
    if begun and work.job and work.job.purpose == begun:
        if begun.lacks(needed) == ():
            return
        # Fitting each draw again takes most of the time, so one job for all the new α is quickest.
        work.cancel_job()
        work.begun_widening = None
    # It keeps its other α, for when the opinion narrows again.
    recipe = run.recipe.at(tuple(sorted({*run.recipe.tilting.alpha, *plan.tilting.alpha})))
    seconds = bootstraps.seconds(recipe, run.count, run)
    draw = results.bootstrap_work(plan, recipe, run.count, run)
    has_results = plan.model.is_one_step or results.has_jackknife(plan)  # or else the jackknife goes first
    if seconds < _INSTANT:
        work.keep_bootstrap(draw(lambda done, total: None))
    elif has_results and not work.job and not bootstraps.was_stopped(run):
        work.start_job(Job("The bootstrap's extension", recipe, seconds, draw))
        work.begun_widening = recipe
