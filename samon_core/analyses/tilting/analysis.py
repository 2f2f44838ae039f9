"""The whole analysis: from a trial and its settings to curves, intervals and contrasts."""

from dataclasses import replace
from typing import Any

import pandas as pd

from samon_core.analyses.tilting import cautions
from samon_core.analyses.tilting.arm_result import ArmResult, arm_result
from samon_core.analyses.tilting.checks.second_opinion import markov_warnings
from samon_core.analyses.tilting.planning.inputs import checked_inputs
from samon_core.analyses.tilting.planning.plan import Plan
from samon_core.analyses.tilting.planning.prepare import prepare
from samon_core.analyses.tilting.planning.settings import Settings
from samon_core.analyses.tilting.results import Analysis
from samon_core.cache import Cache
from samon_core.cluster import Executor
from samon_core.data.trial import Trial
from samon_core.notices import Notice, Typed
from samon_core.resampling.bootstrap import Bootstrap, run_bootstrap
from samon_core.resampling.contrast import Contrast, contrast_limits
from samon_core.resampling.estimates import ArmEstimates, Earlier, arm_estimates, fitted_arms
from samon_core.watch import step
from samon_core.workers import Progress, part_of


def analyze(
    data: Trial | pd.DataFrame,
    settings: Settings | None = None,
    *,
    extend: Analysis | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Analysis:
    """Estimate each arm's mean had everybody stayed, and the differences between arms, at every α.

    The method is that of Scharfstein and colleagues, Biometrics 74 (2018) 207–219.

    Parameters
    ----------
    data : Trial or DataFrame
        A DataFrame must need no data options; otherwise pass it through `read_trial`.
    settings : Settings, optional
        How to analyse it. The defaults are those of `Settings()`.
    extend : Analysis, optional
        An earlier result whose bootstrap draws are reused, if it differs at most in their number and in α.
    workers : int, optional
        Threads; by default one for each core. Results do not depend on it.
    executor : dask Client or concurrent.futures executor, optional
        It is sent the patient data, and makes the bootstrap's draws.
    progress : callable, optional
        Called with the draws done and the draws to do. It may raise, to stop the bootstrap.
    **options
        Fields of `Settings`, which override `settings`.

    Returns
    -------
    Analysis
        Estimates and intervals by α, with the warnings that must be read beside them.

    Raises
    ------
    InputError
        If the data or a setting cannot be analysed.

    Examples
    --------
    >>> import samon_core as samon
    >>> result = samon.analyze(samon.load_sample("bipolar"), alpha=[-5, 0, 5])
    >>> result.arms["Placebo"].estimate.round(1).tolist()
    [37.5, 43.5, 48.3]
    """
    trial, settings = checked_inputs(data, settings, options, workers)
    cache = Cache.for_arms(len(trial.arms))
    plan, bootstrap = prepare(trial, settings, cache=cache), None
    if plan.settings.bootstrap:
        bootstrap = run_bootstrap(
            plan.recipe(jackknife=plan.jackknife_in_draws),
            fitted_arms(plan.specs, cache=cache, workers=workers),
            plan.settings.bootstrap,
            earlier=extend.bootstrap if extend else None,
            workers=workers,
            executor=executor,
            progress=progress,
        )
    return assemble(plan, bootstrap, cache=cache, workers=workers)


def assemble(
    plan: Plan,
    bootstrap: Bootstrap | None,
    earlier: Earlier = (),
    *,
    cache: Cache,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Analysis:
    """Compute everything but the draws, which must be this plan's. What `earlier` holds is not repeated."""
    # A new opinion or margin changes no number, and need not wait for the intervals to be made again.
    neutral = replace(plan, settings=replace(plan.settings.without_opinions(), margin=0.0))
    numbers = cache(_computed, neutral, bootstrap, earlier, cache=cache, workers=workers, progress=progress)
    return _with_opinions(replace(numbers, plan=plan))


def restore(plan: Plan, estimates: tuple[ArmEstimates, ...], bootstrap: Bootstrap | None) -> Analysis:
    """The analysis that has these results, as read from a file. None is estimated or drawn again."""
    return _with_opinions(_put_together(plan, estimates, bootstrap, Cache.for_arms(len(estimates))))


def _computed(
    plan: Plan,
    bootstrap: Bootstrap | None,
    earlier: Earlier,
    *,
    cache: Cache,
    workers: int | None,
    progress: Progress | None,
) -> Analysis:
    aids: dict[str, Any] = {"cache": cache, "earlier": earlier, "workers": workers}
    estimates = tuple(
        arm_estimates(
            fitted,
            plan.tilting,
            jackknife=plan.jackknife,
            progress=part_of(progress, at, len(plan.specs)),
            **aids,
        )
        for at, fitted in enumerate(fitted_arms(plan.specs, **aids))
    )
    return _put_together(plan, estimates, bootstrap, cache)


@step("the intervals and warnings")
def _put_together(
    plan: Plan, estimates: tuple[ArmEstimates, ...], bootstrap: Bootstrap | None, cache: Cache
) -> Analysis:
    arms = {
        each.fitted.label: arm_result(each, bootstrap.draws(index) if bootstrap else None, plan)
        for index, each in enumerate(estimates)
    }
    control = arms[plan.trial.control]
    contrasts = {label: _contrast(arm, control, plan) for label, arm in arms.items() if arm is not control}
    warnings = [*plan.data_warnings, *markov_warnings(plan, estimates, cache), *cautions.trial_warnings(plan)]
    warnings += cautions.reach_warnings(list(arms.values()), plan)
    warnings += [each for arm in arms.values() for each in cautions.arm_warnings(arm, plan)]
    warnings += [
        each for label in contrasts for each in cautions.contrast_warnings(arms[label], control, plan)
    ]
    notes = [*plan.notes, *(each for arm in arms.values() for each in cautions.arm_notes(arm, plan))]
    return Analysis(arms, contrasts, tuple(warnings), tuple(notes), plan, bootstrap, cache)


def _contrast(active: ArmResult, control: ArmResult, plan: Plan) -> Contrast:
    limits = contrast_limits(active.quantity, control.quantity, plan.interval, plan.settings.level)
    return Contrast(active.label, control.label, active.estimate - control.estimate[:, None], *limits)


def _with_opinions(analysis: Analysis) -> Analysis:
    """With a warning wherever an opinion asks for what the data cannot give."""
    found = [
        caution
        if opinion == analysis.opinion
        else Notice(
            caution.kind, "In the opinion {name}, {caution}", name=Typed(opinion.name), caution=caution
        )
        for opinion in analysis.opinions
        for label, each in analysis.plausible_ranges(opinion).items()
        if opinion.covers(label)
        for caution in each.cautions
    ]
    return replace(analysis, warnings=(*analysis.warnings, *found))
