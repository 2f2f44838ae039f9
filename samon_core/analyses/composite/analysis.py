"""From a trial with deaths and its settings to the analysis of the composite."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from samon_core.analyses.composite.arm_result import CompositeArm, arm_result
from samon_core.analyses.composite.draws import Draws, run_draws
from samon_core.analyses.composite.fitting import Fitted, Spec
from samon_core.analyses.composite.missing import TooFar
from samon_core.analyses.composite.plan import Plan, make_plan
from samon_core.analyses.composite.results import CompositeAnalysis
from samon_core.analyses.composite.settings import CompositeSettings
from samon_core.analyses.inputs import checked_trial
from samon_core.cache import Cache
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.notices import Notice
from samon_core.text import counted, plain_number
from samon_core.watch import step
from samon_core.workers import Progress

_NARROW = 0.25  # of a standard deviation


def composite(
    data: Trial, *, workers: int | None = None, progress: Progress | None = None, **options: Any
) -> CompositeAnalysis:
    """Compare arms in which patients die: deaths rank below survivors, whose missing scores are varied.

    The method is that of Wang, Scharfstein, Colantuoni, Girard and Yan, Biometrics 73 (2017) 431–440.

    Parameters
    ----------
    data : Trial
        With two or more arms, read with `survival` and `duration`.
    workers : int, optional
        Threads; by default one for each core. Results do not depend on it.
    progress : callable, optional
        Called with the draws done and the draws to do. It may raise, to stop the bootstrap.
    **options
        `delta`, `endpoint`, `residuals`, `plausible_gap`, `survivor_bias`, `exclusions`, `bootstrap`, `level`
        and `seed`.

    Returns
    -------
    CompositeAnalysis
        θ for every pair of δ, with quantiles, the survivors' difference and the warnings to read beside them.

    Raises
    ------
    InputError
        If the data or a setting cannot be analysed.

    Examples
    --------
    >>> import samon_core as samon
    >>> result = samon.composite(samon.load_sample("intensive_care"))
    >>> len(result.delta), float(result.delta[result.central])
    (21, 0.0)
    """
    trial, cache = checked_trial(data, CompositeSettings, options, workers), Cache()
    plan = make_plan(trial, CompositeSettings(**options), cache=cache)
    without_draws = assemble(plan, None, cache=cache)  # a δ that is too large should not wait for them
    if not plan.settings.bootstrap:
        return without_draws
    return assemble(plan, run_draws(plan.recipe, workers=workers, progress=progress), cache=cache)


@step("fitting the survivors' outcomes")
def _fitted(spec: Spec, furthest: float) -> tuple[Fitted, ...]:
    try:
        return tuple(Fitted.of(subjects, spec, furthest) for subjects in spec.subjects())
    except TooFar:
        template = (
            "δ = {delta} is too strong a tilt to compute: it acts on each point of the outcome. Give smaller "
            "values with {--delta}, or leave it out for a grid that suits the data."
        )
        raise InputError(Notice("delta-too-far", template, delta=plain_number(furthest))) from None


@step("ranking the patients")
def assemble(plan: Plan, draws: Draws | None, *, cache: Cache) -> CompositeAnalysis:
    """Compute everything but the draws, which must be this plan's."""
    delta = np.array(plan.delta)
    arms = {}
    for place, fitted in enumerate(cache(_fitted, plan.spec, float(np.abs(delta).max()))):
        if draws and draws.failed(place) > len(draws.is_score) - 2:
            raise InputError(
                f"Under two of the bootstrap's draws of {fitted.subjects.label} had enough survivors seen at "
                "every visit, so there is no interval. Leave a visit or a covariate out, or take more draws."
            )
        arms[fitted.subjects.label] = arm_result(fitted, delta, draws, place, plan.settings.level)
    found = [each for arm in arms.values() for each in _warnings(plan, arm)]
    return CompositeAnalysis(arms, (*plan.warnings, *found), plan, draws)


def _warnings(plan: Plan, arm: CompositeArm) -> Iterator[Notice]:
    if arm.failed_draws:
        template = (
            "{arm}: {failed} of {count} could not be fitted, since too few survivors seen at every visit "
            "were drawn. The intervals are from the rest, and may be too narrow."
        )
        count = counted(plan.settings.bootstrap, "draw")
        yield Notice("failed-draws", template, arm=arm.label, failed=f"{arm.failed_draws:,}", count=count)
    shifts = arm.missing_shift
    if shifts is not None and len(shifts) > 1 and np.abs(shifts).max() < _NARROW * plan.reach.spread:
        template = (
            "{arm}: these δ move the missing scores by at most {shift} points, under a quarter of a standard "
            "deviation. A conclusion that holds over them need not be robust."
        )
        shift = plain_number(float(f"{np.abs(shifts).max():.2g}"))
        yield Notice("narrow-delta", template, arm=arm.label, shift=shift)
