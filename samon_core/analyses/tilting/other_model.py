"""The same analysis under the other outcome model, to set beside it."""

from dataclasses import replace

from samon_core.analyses.tilting.analysis import assemble
from samon_core.analyses.tilting.planning.plan import Plan
from samon_core.analyses.tilting.planning.prepare import prepare
from samon_core.analyses.tilting.results import Analysis
from samon_core.cache import Cache


def with_model(plan: Plan, model: str, *, cache: Cache) -> Analysis:
    """On the plan's grid, with that model's Wald interval and no opinions. Raises InputError."""
    settings = plan.settings.without_opinions().with_options(
        model=model, alpha=(0.0,), bootstrap=0, interval=None
    )
    own = prepare(plan.trial, settings, cache=cache)
    return assemble(replace(own, tilting=replace(own.tilting, alpha=plan.tilting.alpha)), None, cache=cache)
