"""The benchmark result under each way of handling missed visits."""

from dataclasses import replace

from samon_core.cache import Cache
from samon_core.errors import InputError
from samon_core.inference.analysis import assemble
from samon_core.inference.plan import Plan, make_plan
from samon_core.inference.results import Analysis
from samon_core.model.gaps import GAP_METHODS


def compare_gap_methods(plan: Plan, *, cache: Cache) -> dict[str, Analysis | InputError]:
    """At α = 0, all with wald-if so that the intervals compare; or why a method cannot be used."""
    results: dict[str, Analysis | InputError] = {}
    for method in GAP_METHODS:
        settings = replace(plan.settings, gaps=method, alpha=(0.0,), bootstrap=0, interval="wald-if")
        try:
            results[method] = assemble(make_plan(plan.trial, settings), None, cache=cache)
        except InputError as error:
            results[method] = error
    return results
