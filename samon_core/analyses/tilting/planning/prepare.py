"""The parts of a plan that depend on the fitted arms."""

from dataclasses import replace

import numpy as np

from samon_core.analyses.tilting.judgement.gap_curve import GapCurve
from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.judgement.plausible import PlausibleRange, extended_grid, plausible_range
from samon_core.analyses.tilting.planning.plan import Plan, make_plan
from samon_core.analyses.tilting.planning.settings import Settings
from samon_core.cache import Cache
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.models.bias import BiasFunction
from samon_core.models.estimand import ADJUSTED, Estimand
from samon_core.models.fitted import ArmSpec, fit_arm
from samon_core.models.tilting import LARGEST_TILT, Tilting
from samon_core.resampling.curves import Estimator
from samon_core.text import listing


def prepare(trial: Trial, settings: Settings, *, cache: Cache) -> Plan:
    """The plan, with the baseline adjustment worked out and the α grid widened to hold every opinion."""
    plan = make_plan(trial, settings)
    tilting = plan.tilting
    if tilting.estimand.kind == ADJUSTED:
        tilting = replace(tilting, estimand=cache(baseline_adjustment, plan.specs, cache=cache))
    ranges = [each for opinion in plan.opinions for each in plausible_ranges(plan, opinion, cache).values()]
    if ends := [end for each in ranges if each.is_possible for end in each.alpha]:
        furthest = LARGEST_TILT / plan.rise if plan.rise else np.inf
        tilting = replace(tilting, alpha=extended_grid(tilting.alpha, min(ends), max(ends), furthest))
    return replace(plan, tilting=tilting)


def baseline_adjustment(models: tuple[ArmSpec, ...], *, cache: Cache) -> Estimand:
    """The pooled within-arm slope of φ at α = 0 on the baseline, and the baseline mean of all arms."""
    products = squares = 0.0
    for model in models:
        fitted = cache(fit_arm, model)
        estimator = Estimator(Tilting(BiasFunction(0, 1), (0.0,)), fitted.scale)
        phi = np.mean([estimator.contributions(fit)[1][:, 0] for fit in fitted.fits], axis=0)
        baseline = fitted.fit.data.baseline
        if np.ptp(baseline) > 0:
            products += (baseline - baseline.mean()) @ phi
            squares += len(baseline) * baseline.var()
    centre = float(np.concatenate([model.arm.values[:, 0] for model in models]).mean())
    return Estimand(ADJUSTED, slope=float(products / squares) if squares else 0.0, centre=centre)


def gap_curve(plan: Plan, label: str, cache: Cache) -> GapCurve:
    fitted = cache(fit_arm, plan.specs[plan.trial.labels.index(label)])
    return cache(GapCurve, fitted, plan.tilting.bias, plan.rise)


def plausible_ranges(plan: Plan, opinion: Opinion, cache: Cache) -> dict[str, PlausibleRange]:
    judgements = dict(opinion.ranges)
    if set(judgements) != set(plan.trial.labels):
        raise InputError(
            f"The opinion {opinion.name} is about {listing(list(judgements)) or 'no arm'}. "
            f"Give it one range for each arm: {listing(plan.trial.labels)}."
        )
    return {
        label: cache(plausible_range, gap_curve(plan, label, cache), judgements[label], cache=cache)
        for label in plan.trial.labels
    }
