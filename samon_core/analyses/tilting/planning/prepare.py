"""The parts of a plan that depend on the fitted arms."""

from dataclasses import replace

import numpy as np

from samon_core.analyses.grids import AUTO, alpha_grid
from samon_core.analyses.tilting.judgement.gap_curve import GapCurve
from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.judgement.plausible import PlausibleRange, extended_grid, plausible_range
from samon_core.analyses.tilting.judgement.reach import automatic_ends, outcome_spread
from samon_core.analyses.tilting.planning.plan import Plan, make_plan
from samon_core.analyses.tilting.planning.settings import DEFAULT_ALPHA, Settings
from samon_core.cache import Cache
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.models.covariates import covariate_matrix
from samon_core.models.estimand import ADJUSTED, Estimand
from samon_core.models.fitted import FittedArm
from samon_core.models.tilting import LARGEST_TILT, Tilting
from samon_core.resampling.estimates import Earlier, fitted_arms
from samon_core.text import composed, listing
from samon_core.watch import step


def prepare(trial: Trial, settings: Settings, earlier: Earlier = (), *, cache: Cache) -> Plan:
    """The plan, with its baseline adjustment and its grid of α, widened to hold every opinion."""
    plan = make_plan(trial, settings)
    tilting = plan.tilting
    if tilting.estimand.kind == ADJUSTED:
        tilting = replace(tilting, estimand=_adjustment(plan, earlier, cache))
    if settings.alpha == AUTO:
        arms = fitted_arms(plan.specs, cache=cache, earlier=earlier)
        tilting = replace(
            tilting, alpha=cache(_automatic_grid, tuple(gap_curve(plan, arm, cache) for arm in arms))
        )
    ranges: list[PlausibleRange] = []
    for opinion in plan.opinions:
        arms = fitted_arms(plan.specs, cache=cache, earlier=earlier)
        ranges += plausible_ranges(plan, arms, opinion, cache).values()
    if ends := [end for each in ranges if each.is_possible for end in each.alpha]:
        furthest = LARGEST_TILT / plan.rise if plan.rise else np.inf
        tilting = replace(tilting, alpha=extended_grid(tilting.alpha, min(ends), max(ends), furthest))
    return replace(plan, tilting=tilting)


@step("choosing the range of α")
def _automatic_grid(curves: tuple[GapCurve, ...]) -> tuple[float, ...]:
    ends = automatic_ends(curves, outcome_spread([curve.fitted for curve in curves]))
    return alpha_grid(*ends) if ends else DEFAULT_ALPHA


def _adjustment(plan: Plan, earlier: Earlier, cache: Cache) -> Estimand:
    # Another processor would round the slope differently, and a saved bootstrap would then not be this
    # plan's.
    if tuple(each.fitted.spec for each in earlier) == plan.specs and (
        earlier[0].tilting.estimand.kind == ADJUSTED and earlier[0].tilting.bias == plan.tilting.bias
    ):
        return earlier[0].tilting.estimand
    arms = fitted_arms(plan.specs, cache=cache, earlier=earlier)
    return cache(baseline_adjustment, arms, Tilting(plan.tilting.bias, (0.0,)))


def baseline_adjustment(arms: tuple[FittedArm, ...], benchmark: Tilting) -> Estimand:
    """The pooled within-arm regression of the contributions on the baseline and the covariates.

    The estimand centres each at its mean over all arms. Terms that are aliased share their slope.
    """
    terms, contributions = [], []
    for fitted in arms:
        data = fitted.fit.data
        terms.append(np.column_stack([data.baseline, covariate_matrix(data.columns, data.n)]))
        contributions.append(
            np.mean([fit.estimate(benchmark).contributions[:, 0] for fit in fitted.fits], axis=0)
        )
    within = np.concatenate([np.where(np.ptp(x, axis=0) > 0, x - x.mean(axis=0), 0) for x in terms])
    spreads = np.where(within.any(axis=0), within.std(axis=0), 1)
    slopes = (
        np.linalg.lstsq(within / spreads, np.concatenate(contributions), rcond=1e-7)[0] / spreads
    ).tolist()
    centres = np.concatenate(terms).mean(axis=0).tolist()
    return Estimand(ADJUSTED, 0.0, slopes[0], centres[0], tuple(slopes[1:]), tuple(centres[1:]))


def gap_curve(plan: Plan, fitted: FittedArm, cache: Cache) -> GapCurve:
    return cache(GapCurve, fitted, plan.tilting.bias, plan.rise)


def plausible_ranges(
    plan: Plan, arms: tuple[FittedArm, ...], opinion: Opinion, cache: Cache
) -> dict[str, PlausibleRange]:
    labels = {composed(label): label for label in plan.trial.labels}
    judgements = {labels.get(composed(arm), arm): judgement for arm, judgement in opinion.ranges}
    if set(judgements) != set(plan.trial.labels):
        raise InputError(
            f"The opinion {opinion.name} is about {listing(list(judgements)) or 'no arm'}. "
            f"Give it one range for each arm: {listing(plan.trial.labels)}."
        )
    return {
        arm.label: cache(plausible_range, gap_curve(plan, arm, cache), judgements[arm.label], cache=cache)
        for arm in arms
    }
