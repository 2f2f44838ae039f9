"""The benchmark result under each way of handling missed visits."""

from dataclasses import replace

from samon_core.analyses.tilting.analysis import assemble
from samon_core.analyses.tilting.planning.plan import Plan
from samon_core.analyses.tilting.planning.prepare import prepare
from samon_core.analyses.tilting.results import Analysis
from samon_core.cache import Cache
from samon_core.errors import InputError
from samon_core.models.filling_rule import GAP_METHODS


def compare_missed_visit_methods(plan: Plan, *, cache: Cache) -> dict[str, Analysis | InputError]:
    """At α = 0, all with the quickest interval so that they compare; or why a method cannot be used."""
    results: dict[str, Analysis | InputError] = {}
    for method in GAP_METHODS:
        settings = replace(
            plan.settings.without_opinions(),
            gaps=method,
            alpha=(0.0,),
            bootstrap=0,
            interval=plan.quickest_interval,
        )
        try:
            results[method] = assemble(prepare(plan.trial, settings, cache=cache), None, cache=cache)
        except InputError as error:
            results[method] = error
    return results
