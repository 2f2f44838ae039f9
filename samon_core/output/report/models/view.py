"""What a report says of a model beyond what the protocol gives. A model needs no view of its own."""

from collections.abc import Iterator

from samon_core.analyses.tilting.results import Analysis
from samon_core.output.document.blocks import Block, Paragraph
from samon_core.output.sentences.wording import arm_title
from samon_core.output.tables.table import ResultTable


class ModelView:
    same_past = "the same last outcome"  # what makes two subjects alike

    def name(self, analysis: Analysis) -> str:
        """With whose it is, for the first page."""
        return f"the {analysis.plan.model.name} model"

    def origin(self) -> str:
        """The opening of the methods, which cites the paper as [1] and the R package as [2]."""
        return (
            "The analysis is the global sensitivity analysis of Scharfstein and colleagues [1], computed "
            "with SAMON for Python, an implementation independent of their R package [2]."
        )

    def methods(self, analysis: Analysis) -> Iterator[str]:
        """Sentences for the methods section."""
        yield analysis.plan.model.description

    def in_the_jackknife(self, analysis: Analysis) -> str:
        """What each replicate does, as a clause."""
        return "fitted the model again"

    def limit_of_goodness(self, analysis: Analysis) -> str:
        """A sentence, if the goodness of fit is not that of the whole model."""
        return ""

    def fit(self, analysis: Analysis, subjects: bool) -> Iterator[Block]:
        """What was fitted."""
        for arm in analysis.fitted:
            yield Paragraph(f"{arm_title(arm.label)}: {arm.spec.model.summary(arm)}.")

    def sheets(self, analysis: Analysis) -> Iterator[tuple[str, ResultTable]]:
        """The same for the workbook, by the sheet's name."""
        yield from ()
