"""The kinds of analysis that a report can hold."""

from collections.abc import Sequence

from samon_core.analyses.conventional.results import ConventionalAnalysis
from samon_core.analyses.tilting.results import Analysis
from samon_core.analyses.together import Result
from samon_core.output.report import composite, conventional
from samon_core.output.report.chapter import Chapter
from samon_core.output.report.tilting import contents as tilting


def chapters(results: Sequence[Result], subjects: bool) -> list[Chapter]:
    """`subjects` lets them show single subjects' identifiers and data."""
    ours = next((result for result in results if isinstance(result, Analysis)), None)

    def chapter(result: Result) -> Chapter:
        if isinstance(result, Analysis):
            return tilting.chapter(result, subjects)
        if isinstance(result, ConventionalAnalysis):
            return conventional.chapter(result, ours, subjects)
        return composite.chapter(result, subjects)

    return list(map(chapter, results))
