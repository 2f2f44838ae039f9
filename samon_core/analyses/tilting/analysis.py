"""The whole analysis: from a trial and its settings to curves, intervals and contrasts."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from samon_core.analyses.tilting.arm_result import ArmResult
from samon_core.analyses.tilting.cautions import arm_notes, arm_warnings, contrast_warnings, trial_warnings
from samon_core.analyses.tilting.judgement.gap_curve import gap_from_mean
from samon_core.analyses.tilting.planning.inputs import checked_inputs
from samon_core.analyses.tilting.planning.plan import Plan
from samon_core.analyses.tilting.planning.prepare import prepare
from samon_core.analyses.tilting.planning.settings import Settings
from samon_core.analyses.tilting.results import Analysis
from samon_core.cache import Cache
from samon_core.cluster import Executor
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.models.estimand import Estimand
from samon_core.models.fitted import FittedArm, fit_arm
from samon_core.resampling.bootstrap import Bootstrap, Draws, run_bootstrap
from samon_core.resampling.contrast import Contrast, contrast_limits
from samon_core.resampling.curves import estimate_arm
from samon_core.resampling.intervals import Quantity, interval, magnitude_of, unusable_draws
from samon_core.resampling.jackknife import Jackknife, jackknife_arm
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
    """Analyse a trial, or a DataFrame whose columns need no explaining (see `read_trial`).

    `options` are the fields of `Settings`, and override `settings`. Bootstrap draws that `extend`
    already holds are reused, and an `executor`, such as a dask Client, is sent the data and makes the
    rest. `progress` is called with the draws done and the draws to do.
    """
    trial, settings = checked_inputs(data, settings, options, workers)
    cache = Cache.for_arms(len(trial.arms))
    plan, bootstrap = prepare(trial, settings, cache=cache), None
    if plan.settings.bootstrap:
        bootstrap = run_bootstrap(
            plan.recipe(jackknife=plan.jackknife_in_draws),
            plan.settings.bootstrap,
            cache=cache,
            earlier=extend.bootstrap if extend else None,
            workers=workers,
            executor=executor,
            progress=progress,
        )
    return assemble(plan, bootstrap, cache=cache, workers=workers)


def assemble(
    plan: Plan,
    bootstrap: Bootstrap | None,
    *,
    cache: Cache,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Analysis:
    """Everything but the draws, which must be this plan's. Steps that `cache` holds are not repeated."""
    # A new opinion or margin changes no number, and need not wait for the intervals to be made again.
    neutral = replace(plan.settings, margin=0.0, plausible_gap=None, opinions=(), opinion=None)
    numbers = cache(
        _numbers, replace(plan, settings=neutral), bootstrap, cache=cache, workers=workers, progress=progress
    )
    analysis = replace(numbers, plan=plan)
    cautions = [
        text if opinion == analysis.opinion else f"In the opinion {opinion.name}, {text}"
        for opinion in plan.opinions
        for each in analysis.plausible_ranges(opinion).values()
        for text in each.cautions
    ]
    return replace(analysis, warnings=(*numbers.warnings, *cautions))


def _numbers(
    plan: Plan, bootstrap: Bootstrap | None, *, cache: Cache, workers: int | None, progress: Progress | None
) -> Analysis:
    arms = {}
    for index, model in enumerate(plan.specs):
        draws = bootstrap.draws(index) if bootstrap else None
        fitted, jackknife = cache(fit_arm, model, workers=workers), None
        if plan.jackknife:
            share, held = part_of(progress, index, len(plan.specs)), plan.settings.hold_bandwidths
            jackknife = cache(
                jackknife_arm, fitted, plan.tilting, held, cache=cache, workers=workers, progress=share
            )
        arms[model.arm.label] = _arm_result(fitted, plan, jackknife, draws, cache)
    control = arms[plan.trial.control]
    contrasts = {label: _contrast(arm, control, plan) for label, arm in arms.items() if arm is not control}
    warnings = [*plan.data_warnings, *trial_warnings(plan)]
    warnings += [text for arm in arms.values() for text in arm_warnings(arm, plan)]
    warnings += [text for label in contrasts for text in contrast_warnings(arms[label], control, plan)]
    notes = [*plan.notes]
    notes += [text for arm in arms.values() for text in arm_notes(arm, plan)]
    return Analysis(arms, contrasts, tuple(warnings), tuple(notes), plan, bootstrap, cache)


def _arm_result(
    fitted: FittedArm, plan: Plan, jackknife: Jackknife | None, draws: Draws | None, cache: Cache
) -> ArmResult:
    arm, count = fitted.spec.arm, len(fitted.fillings)
    curves = cache(estimate_arm, fitted, plan.tilting)
    mean = cache(estimate_arm, fitted, replace(plan.tilting, estimand=Estimand())).estimate
    se_jk = jackknife.se if jackknife else None
    quantity = Quantity(curves.estimate, curves.se_if, se_jk, draws, magnitude_of(fitted, plan.tilting))
    lower, upper = interval(quantity, plan.interval, plan.settings.level)
    if not np.isfinite([curves.plug_in, curves.se_if, lower, upper]).all():
        raise InputError(
            f"Arm {arm.label} gives numbers too large to compute. Try a narrower range of α, wider "
            "bandwidths, or outcomes in larger units."
        )
    return ArmResult(
        label=arm.label,
        n=arm.n,
        completers=fitted.completers,
        completers_mean=fitted.completers_mean,
        sigma_h=fitted.sigma("leaving"),
        sigma_f=fitted.sigma("next"),
        plug_in=curves.plug_in,
        estimate=curves.estimate,
        se_if=curves.se_if,
        se_jk=se_jk,
        lower=lower,
        upper=upper,
        noncompleter_gap=gap_from_mean(fitted, mean),
        leave_one_out=jackknife.estimates if jackknife else None,
        imputation_share=(1 + 1 / count) * curves.between / np.maximum(curves.se_if**2, 1e-300)
        if count
        else None,
        monte_carlo_error=np.sqrt(curves.between / count) if count else None,
        draws=draws,
        failed_draws=unusable_draws(quantity, plan.interval),
        fitted=fitted,
        quantity=quantity,
    )


def _contrast(active: ArmResult, control: ArmResult, plan: Plan) -> Contrast:
    limits = contrast_limits(active.quantity, control.quantity, plan.interval, plan.settings.level)
    return Contrast(active.label, control.label, active.estimate - control.estimate[:, None], *limits)
