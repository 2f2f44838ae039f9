"""The estimates over α, where the conclusion tips, and how much single subjects matter."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from samon_core.analyses.tilting.results import Analysis
from samon_core.models.estimand import MEAN
from samon_core.output.charts import contour, curves, patients
from samon_core.output.document.blocks import Block, Heading, Paragraph, Table
from samon_core.output.document.pictures import figure
from samon_core.output.numbers import Digits
from samon_core.output.report.tilting import facts, summaries
from samon_core.output.report.tilting.judgement import contour_note
from samon_core.output.sentences import conclusions, tipping, wording
from samon_core.output.sentences.card import central_alpha
from samon_core.output.sentences.wording import arm_name
from samon_core.output.tables import opinion_tables, result_tables, tipping_table, two_way
from samon_core.output.tables.table import Alignment
from samon_core.text import listing

_MOST_STEPS = 12
_GAP = "the unadjusted mean score that α implies for those who left, minus that of those who finished"


def _tabulated(analysis: Analysis) -> tuple[list[int], str]:
    """Indices of α at even steps from the central one, with both ends; and a note if any are left out."""
    alpha, index = np.unique(analysis.alpha, return_index=True)
    stride = next(size for size in (1, 2, 5, 10, 20, 50) if len(alpha) - 1 <= size * _MOST_STEPS)
    places = sorted({0, *range(int(np.abs(alpha).argmin()) % stride, len(alpha), stride), len(alpha) - 1})
    note = f"Interval: {wording.interval_name(analysis.plan)}."
    if len(places) < len(alpha):
        note += f" These are {len(places)} of {len(alpha)} values of α; the workbook has them all."
    return index[places].tolist(), note


def each_arm(analysis: Analysis, subjects: bool) -> Iterator[Block]:
    yield Heading("Each arm over α")
    sentences = [wording.curves(analysis)] if facts.has_benchmark(analysis) else []
    if facts.has_curves(analysis):
        target = wording.target_name(analysis)
        yield Paragraph(
            " ".join([*(sentences or [f"This is the {target}."]), wording.curve_ranges(analysis)])
        )
        opinion = analysis.opinion if facts.arms_with_leavers(analysis) else None
        whose = f" Opinion: {opinion.name}." if opinion else ""
        yield figure(
            f"{wording.sentence_case(target)}, by α",
            curves.sensitivity(analysis, opinion),
            note=f"Bias function: {analysis.bias}.{whose} {curves.key(analysis)}".strip(),
        )
    else:
        yield from map(Paragraph, sentences)
    shown, note = _tabulated(analysis)
    if facts.arms_with_leavers(analysis):
        note += f" The non-completer gap is {_GAP}."
    yield from Table.of(result_tables.curves(analysis, shown), note).by_page()
    if facts.has_benchmark(analysis):
        yield Table.of(result_tables.beside_benchmark(analysis), _about_completers(analysis))


def _about_completers(analysis: Analysis) -> str:
    """The gap is always of plain scores, whatever is estimated."""
    if analysis.estimand.kind == MEAN:
        return ""
    digits = Digits.of(analysis.trial)
    means = [f"{digits(arm.completers_mean)} in {arm_name(label)}" for label, arm in analysis.arms.items()]
    return (
        f"Each column is the {wording.target_name(analysis)}. Non-completer gaps are measured from another "
        f"figure, the completers' unadjusted mean score: {listing(means, None)}."
    )


def _comparison(analysis: Analysis, active: str) -> str:
    return f"{wording.arm_title(active)} minus {arm_name(analysis.control)}"


def _depending_on_alpha(analysis: Analysis) -> list[str]:
    """The active arms whose difference from the control α can move."""
    leavers = set(facts.arms_with_leavers(analysis))
    return [active for active in analysis.contrasts if {active, analysis.control} & leavers]


def tipping_points(analysis: Analysis, subjects: bool) -> Iterator[Block]:
    if not (actives := _depending_on_alpha(analysis)):
        return
    yield Heading("The tipping point")
    for active in actives:
        whom = f"{wording.arm_title(active)}: " if len(analysis.contrasts) > 1 else ""
        yield Paragraph(whom + tipping.paragraph(analysis, active))
        if facts.has_curves(analysis):
            opinion = analysis.opinion if analysis.opinion and analysis.verdict(active) else None
            yield figure(
                f"The difference in {wording.target_name(analysis)}, for every pair of α",
                contour.contour(analysis, active, None, opinion),
                note=contour_note(analysis, active, opinion)
                + (f" Opinion: {opinion.name}." if opinion else ""),
            )
    if analysis.spans_benchmark and any(map(analysis.tipping_point, actives)):
        yield Table.of(tipping_table.for_reading(analysis), tipping_table.KEY)


def differences(analysis: Analysis, subjects: bool) -> Iterator[Block]:
    if not analysis.contrasts:
        return
    yield Heading("The treatment difference over α")
    shown, note = _tabulated(analysis)
    if facts.has_benchmark(analysis):
        estimated = f"{wording.sentence_case(wording.target_name(analysis))}, had everybody stayed."
        interval = f"Interval: {wording.interval_name(analysis.plan)}."
        yield Table.of(result_tables.benchmark(analysis), f"{estimated} {interval}")
    for active in analysis.contrasts:
        name = _comparison(analysis, active)
        if active not in _depending_on_alpha(analysis):
            yield Paragraph(f"{name} is the same at every α, since nobody left either arm.")
            continue
        if facts.has_curves(analysis):
            grid = Table.of(two_way.table(analysis, active), two_way.key(analysis, active))
            numbers: list[Alignment] = ["number" for _ in grid.header[2:]]
            yield replace(grid, alignments=("text", "text", *numbers))
            yield figure(
                f"{name}, with its interval",
                curves.equal_alpha(analysis, active).properties(height=270),
                note=curves.key(analysis, active),
            )
        table = result_tables.contrast(analysis, active, [(index, index) for index in shown])
        yield Table.of(replace(table, title=f"{name}, with the same α in both arms"), note)


def influence(analysis: Analysis, subjects: bool) -> Iterator[Block]:
    yield Heading("Influence of single subjects")
    if not facts.has_jackknife(analysis):
        yield Paragraph("Influence was not assessed: it needs a jackknife, which this analysis did not run.")
        return
    alpha = central_alpha(analysis)
    alphas = dict.fromkeys(analysis.arms, alpha)
    yield Paragraph(conclusions.largest_pull(analysis, alphas, named=subjects))
    note = "A subject's pull is how far the estimate moves when they are left out."
    yield Table.of(summaries.influence(analysis), f"{note} A large pull is no reason to exclude anybody.")
    if not subjects:
        return
    yield Table.of(opinion_tables.pulls(analysis, alphas), "The estimate with the subject, minus without.")
    for label in analysis.arms:
        yield figure(
            f"Who pulls on the estimate in {arm_name(label)}",
            patients.pulls(analysis, label, alpha),
            patients.hardest_pullers(analysis, label, alpha),
            note="Dashed lines stand at half a standard error. Grey lines are a selection of the others.",
        )
