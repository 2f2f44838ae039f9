"""Several analyses of one trial, as they are saved and reported together."""

from typing import Any

from samon_core.analyses.composite.results import CompositeAnalysis
from samon_core.analyses.conventional.results import ConventionalAnalysis
from samon_core.analyses.tilting.results import Analysis
from samon_core.errors import InputError

Result = Analysis | ConventionalAnalysis | CompositeAnalysis
# Where patients died, the analysis that allows for it comes first.
_IN_ORDER = (CompositeAnalysis, Analysis, ConventionalAnalysis)


def together(given: Any) -> tuple[Result, ...]:
    """One result or a list of them, checked and in the order of a report."""
    results = list(given) if isinstance(given, list | tuple) else [given]
    kinds = [type(result) for result in results]
    if not results or not set(kinds) <= set(_IN_ORDER) or len(set(kinds)) < len(kinds):
        raise InputError(
            "Give the result of analyze, compare or composite, or a list with at most one of each."
        )
    if any(result.trial != results[0].trial for result in results):
        raise InputError("These results are of different trials. Save or report each on its own.")
    return tuple(sorted(results, key=lambda result: _IN_ORDER.index(type(result))))
