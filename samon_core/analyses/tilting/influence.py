"""A trial's results with and without single subjects."""

from dataclasses import replace

from samon_core.analyses.exclusions import Exclusion
from samon_core.analyses.tilting.analysis import assemble
from samon_core.analyses.tilting.planning.plan import Plan
from samon_core.analyses.tilting.planning.prepare import prepare
from samon_core.analyses.tilting.results import Analysis
from samon_core.cache import Cache
from samon_core.resampling.interval_kinds import needs_bootstrap


def _on_grid(
    plan: Plan, exclusions: tuple[Exclusion, ...], alpha: tuple[float, ...], cache: Cache
) -> Analysis:
    """With a Wald interval, since a bootstrap serves only the patients that it was drawn from."""
    interval = plan.recommended[1] if plan.jackknife else plan.quickest_interval
    if not needs_bootstrap(plan.interval):
        interval = plan.interval
    settings = replace(
        plan.settings.without_opinions(), bootstrap=0, interval=interval, exclusions=exclusions
    )
    # Not through the settings, which allow fewer α than an extended grid can have.
    own = prepare(plan.trial, replace(settings, alpha=(0.0,)), cache=cache)
    return assemble(replace(own, tilting=replace(own.tilting, alpha=alpha)), None, cache=cache)


def with_and_without(plan: Plan, arm: str, subject: str, *, cache: Cache) -> tuple[Analysis, Analysis]:
    """Both on the plan's grid, and with the same interval."""
    excluded, alpha = plan.settings.exclusions, plan.tilting.alpha
    one_more = (*excluded, Exclusion(subject, "to compare", arm))
    return _on_grid(plan, excluded, alpha, cache), _on_grid(plan, one_more, alpha, cache)


def with_everybody(plan: Plan, alpha: float, *, cache: Cache) -> Analysis:
    """The analysis at one α, with nobody excluded."""
    return _on_grid(plan, (), (alpha,), cache)
