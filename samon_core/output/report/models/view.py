"""What a report says of a model beyond what the protocol gives. A model needs no view of its own."""

from collections.abc import Iterator

from samon_core.analyses.tilting.results import Analysis
from samon_core.output.document.blocks import Block, Paragraph
from samon_core.output.sentences.wording import arm_title
from samon_core.output.tables.table import ResultTable


class ModelView:
    def methods(self, analysis: Analysis) -> Iterator[str]:
        """Sentences for the methods section."""
        yield analysis.plan.model.description

    def in_the_jackknife(self, analysis: Analysis) -> str:
        """What each replicate does, as a clause."""
        return "fitted the model again"

    def fit(self, analysis: Analysis, subjects: bool) -> Iterator[Block]:
        """What was fitted."""
        for arm in analysis.fitted:
            yield Paragraph(f"{arm_title(arm.label)}: {arm.spec.model.summary(arm)}.")

    def sheets(self, analysis: Analysis) -> Iterator[tuple[str, ResultTable]]:
        """The same for the workbook, by the sheet's name."""
        yield from ()
