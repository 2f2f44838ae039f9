"""The answer, and what must be read with it."""

from collections.abc import Iterator

from samon_core.analyses.tilting.results import Analysis
from samon_core.notices import kind_of
from samon_core.output.document.blocks import Block, Caution, Heading, Paragraph, Table
from samon_core.output.numbers import Digits
from samon_core.output.report.models.views import view_of
from samon_core.output.report.tilting import facts
from samon_core.output.report.tilting.checks import failure
from samon_core.output.report.tilting.findings import tipping_point
from samon_core.output.report.tilting.judgement import verdicts
from samon_core.output.sentences import conclusions, wording
from samon_core.output.sentences.card import central_alpha
from samon_core.output.tables import opinion_tables, result_tables
from samon_core.text import counted, listing, plain_number


def conclusion(analysis: Analysis, subjects: bool) -> Iterator[Block]:
    yield Heading("Conclusion")
    yield from (Paragraph(sentence, strong=True) for sentence in _headline(analysis))
    if not facts.has_benchmark(analysis):
        yield Paragraph("The benchmark, α = 0, is not among the values analysed.")
    if not facts.arms_with_leavers(analysis):
        yield Paragraph("Nobody analysed left early, so no result depends on α.")
    else:
        yield from (Paragraph(tipping_point(analysis, active)) for active in analysis.contrasts)
        if not analysis.contrasts and facts.has_curves(analysis):
            yield Paragraph(wording.curve_ranges(analysis))
        for opinion in analysis.opinions:
            yield from map(Paragraph, verdicts(analysis, opinion))
    yield Paragraph(f"{wording.ALPHA_MEANING} Its size depends on the bias function, here {analysis.bias}.")
    yield Paragraph(f"These results come from {view_of(analysis).name(analysis)}.")
    yield _estimates(analysis)
    yield from (Caution(each) for each in analysis.warnings if kind_of(each) == "markov-in-doubt")
    if analysis.interval != (best := analysis.plan.recommended[0]):
        narrow = ", which tend to be too narrow" * (analysis.interval == "wald-if")
        yield Caution(
            f"The intervals are {analysis.interval}{narrow}. Those recommended for a report are {best}, "
            "from a bootstrap."
        )
    yield from failure(analysis)
    if analysis.warnings:
        yield Paragraph(f"Read these results with the {counted(len(analysis.warnings), 'warning')} below.")


def _headline(analysis: Analysis) -> list[str]:
    if facts.has_benchmark(analysis):
        return conclusions.headline(analysis)
    alpha, digits = central_alpha(analysis), Digits.of_estimates(analysis)
    if analysis.contrasts:
        return [conclusions.difference(analysis, active, alpha, alpha) for active in analysis.contrasts]
    at = analysis.index_of(alpha)
    means = [f"{digits(arm.estimate[at])} in {wording.arm_name(name)}" for name, arm in analysis.arms.items()]
    target = wording.target_name(analysis)
    return [f"With α = {plain_number(alpha)}, the {target} would have been {listing(means)}."]


def _estimates(analysis: Analysis) -> Table:
    note = (
        f"{wording.sentence_case(wording.target_name(analysis))}, had everybody stayed. "
        f"Interval: {wording.interval_name(analysis.plan)}."
    )
    if facts.has_benchmark(analysis):
        return Table.of(result_tables.benchmark(analysis), note)
    alphas = dict.fromkeys(analysis.arms, central_alpha(analysis))
    return Table.of(opinion_tables.with_and_without({"Estimate (interval)": analysis}, alphas), note)


def warnings(analysis: Analysis, subjects: bool) -> Iterator[Block]:
    yield Heading("Warnings and notes")
    if not analysis.warnings:
        yield Paragraph("There is no warning about the data or the estimates.")
    yield from map(Caution, analysis.warnings)
    yield from map(Paragraph, analysis.notes)
