"""The kinds of analysis that a saved file can hold. Each writes and reads a folder of its own."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from samon_core.analyses.composite.results import CompositeAnalysis
from samon_core.analyses.conventional.results import ConventionalAnalysis
from samon_core.analyses.tilting.results import Analysis
from samon_core.data.trial import Trial
from samon_core.output.export.composite import as_json as composite_json
from samon_core.output.export.conventional import as_json as conventional_json
from samon_core.output.export.json_results import analysis_json
from samon_core.saved import composite, conventional, tilting
from samon_core.saved.archive import Folder, Members

TILTING, CONVENTIONAL, COMPOSITE = "tilting", "conventional", "composite"


@dataclass(frozen=True)
class Part:
    result: type  # which has the `trial`
    command: str  # that makes it
    members: Callable[[Any], Members]
    restored: Callable[[Folder, Trial], Any]
    recomputed: Callable[
        ..., Any
    ]  # from the saved data and settings alone; takes workers, executor, progress
    as_json: Callable[[Any], dict[str, Any]]


# By the folder's name.
PARTS = {
    TILTING: Part(Analysis, "analyze", tilting.members, tilting.restored, tilting.recomputed, analysis_json),
    CONVENTIONAL: Part(
        ConventionalAnalysis,
        "compare",
        conventional.members,
        conventional.restored,
        conventional.recomputed,
        conventional_json,
    ),
    COMPOSITE: Part(
        CompositeAnalysis,
        "composite",
        composite.members,
        composite.restored,
        composite.recomputed,
        composite_json,
    ),
}
