"""The answer, and what must be read with it."""

from collections.abc import Iterator

from samon_core.analyses.tilting.results import Analysis
from samon_core.output.document.blocks import Block, Caution, Facts, Heading, Paragraph
from samon_core.output.report.models.views import view_of
from samon_core.output.report.tilting import facts
from samon_core.output.report.tilting.judgement import verdicts
from samon_core.output.report.tilting.result_card import card_rows
from samon_core.output.sentences import belief, wording


def conclusion(analysis: Analysis, subjects: bool) -> Iterator[Block]:
    yield Heading("Conclusion")
    yield Facts(tuple(card_rows(analysis)))
    if analysis.interval != (best := analysis.plan.recommended[0]):
        narrow = ", which tend to be too narrow" if analysis.interval == "wald-if" else ""
        yield Caution(
            f"The intervals are {analysis.interval}{narrow}. Those recommended for a report are {best}, "
            "from a bootstrap."
        )
    if not facts.has_benchmark(analysis):
        yield Paragraph("The benchmark, α = 0, is not among the values analysed.")
    if not facts.arms_with_leavers(analysis):
        yield Paragraph("Nobody analysed left early, so no result depends on α.")
    else:
        if not analysis.contrasts and facts.has_curves(analysis):
            target = wording.target_name(analysis)
            yield Paragraph(f"The {target} depends on α. {wording.curve_ranges(analysis)}")
        for opinion in analysis.opinions:
            yield from map(Paragraph, verdicts(analysis, opinion))
        for active in analysis.contrasts:
            if len(belief.counting(analysis, active)) > 1:
                limits = [*belief.left_out(analysis, active), *belief.cut_short(analysis, active)]
                yield Paragraph(" ".join([belief.answer(analysis, active), *limits]))
        yield from map(Caution, belief.revised(analysis))
    yield Paragraph(f"{wording.ALPHA_MEANING} Its size depends on the bias function, here {analysis.bias}.")
    closing = f"These results come from {view_of(analysis).name(analysis)}."
    if wording.reason_weights(analysis.plan):
        closing += " The weights for the reasons for leaving are an extension of the published method."
    if analysis.warnings:
        count = len(analysis.warnings)
        closing += f" Read them with the {f'{count:,} warnings' if count > 1 else 'warning'} below."
    yield Paragraph(closing)


def warnings(analysis: Analysis, subjects: bool) -> Iterator[Block]:
    yield Heading("Warnings and notes")
    if not analysis.warnings:
        yield Paragraph("There is no warning about the data or the estimates.")
    yield from map(Caution, analysis.warnings)
    yield from map(Paragraph, analysis.notes)
