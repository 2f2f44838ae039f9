"""Which α are plausible, in whose opinion, and what follows."""

from collections.abc import Iterator
from dataclasses import replace

from samon_core.analyses.tilting.judgement.opinions import GapRange, Opinion
from samon_core.analyses.tilting.results import Analysis
from samon_core.output.charts import contour, curves, panel
from samon_core.output.document.blocks import Block, Caution, Heading, Paragraph, Table
from samon_core.output.document.pictures import figure
from samon_core.output.report.tilting import facts
from samon_core.output.sentences import belief, conclusions, wording
from samon_core.output.sentences.card import central_alpha
from samon_core.output.sentences.wording import arm_name
from samon_core.output.tables import belief_table, opinion_tables
from samon_core.text import plain_number


def verdicts(analysis: Analysis, opinion: Opinion) -> list[str]:
    return [
        f"{opinion.name}{f', on {arm_name(active)}' * (len(analysis.contrasts) > 1)}: "
        f"{belief.verdict(analysis, active, opinion)}"
        for active in analysis.contrasts or analysis.arms
    ]


def contour_note(analysis: Analysis, active: str, opinion: Opinion | None, in_points: bool = False) -> str:
    """The pages' key, after what the ○ stands on in a report."""
    key = contour.key(analysis, active, opinion, in_points)
    if not analysis.spans_benchmark:
        return key
    return f"○ is {'what the scores before leaving suggest' if in_points else 'α = 0 in both arms'}. {key}"


def plausibility(analysis: Analysis, subjects: bool) -> Iterator[Block]:
    yield Heading("Plausibility")
    if not (leavers := facts.arms_with_leavers(analysis)):
        yield Paragraph("Nobody analysed left early, so there is nothing to judge.")
        return
    alpha = central_alpha(analysis)
    yield Paragraph(" ".join(conclusions.implied_gap(analysis, label, alpha) for label in leavers))
    drawn, note = [curves.bias_function(analysis.trial, analysis.bias)], f"Bias function: {analysis.bias}."
    if facts.has_curves(analysis):
        shown = analysis.opinion if analysis.opinion and analysis.opinion.covers(*leavers) else None
        drawn.append(curves.noncompleter_gaps(analysis, shown))
        if shown and any(analysis.plausible_ranges()[label].is_possible for label in leavers):
            note += f" The thick part of a curve is the plausible range. Opinion: {shown.name}."
    yield figure("What α means on the outcome's scale", *drawn, note=note)
    if not analysis.opinions:
        yield Paragraph("No opinion of which α are plausible was recorded, so there is no verdict.")
        return
    yield Table.of(opinion_tables.ranges(analysis, analysis.opinions))
    if analysis.contrasts:
        table = opinion_tables.verdicts(analysis, analysis.opinions)
        yield Table.of(replace(table, frame=table.frame.drop(columns="Reasons")))
    for opinion in analysis.opinions:
        yield from _opinion(analysis, opinion)
    if len(analysis.opinions) > 1 and any(each.covers(arm) for each in analysis.opinions for arm in leavers):
        yield figure("All the opinions", panel.ranges(analysis), note=panel.ranges_key(analysis))
    for active in analysis.contrasts:
        yield from _belief(analysis, active)


def _belief(analysis: Analysis, active: str) -> Iterator[Block]:
    if not (counted := belief.counting(analysis, active)):
        return
    if len(counted) > 1 and facts.has_curves(analysis):
        title = f"All the opinions on {arm_name(active)}, and where the conclusion changes"
        yield figure(title, panel.boxes(analysis, active, 320), note=panel.boxes_key(analysis, active))
    yield Paragraph(" ".join([belief.answer(analysis, active), *belief.caveats(analysis, active)]))
    yield Table.of(belief_table.beliefs(analysis, active), belief.key(analysis, active))


def _as_given(analysis: Analysis, opinion: Opinion) -> str:
    """The tables hold the range that was used, which may be narrower, or was given in other terms."""
    sentences = [f"The opinion “{opinion.name}”."]
    for label, given in opinion.ranges:
        if label not in facts.arms_with_leavers(analysis) or not opinion.covers(label):
            continue
        if isinstance(given, GapRange):
            gap = conclusions.gap_text(analysis, given.low, given.high)
            view = f"those who left would have ended {gap} than those who finished"
        else:
            low, high = (plain_number(float(f"{ratio:.3g}")) for ratio in (given.low, given.high))
            view = (
                f"a patient heading for {plain_number(given.score)} has {low} to {high} "
                f"times the odds of leaving of one heading for {plain_number(given.against)}"
            )
        sentences.append(f"In {arm_name(label)}, {view}.")
    # Only a person's own words are reasons; the caveats follow them.
    return " ".join(
        [*sentences, *["Reasons:"] * bool(opinion.own_words.strip()), opinion.note.strip()]
    ).strip()


def _opinion(analysis: Analysis, opinion: Opinion) -> Iterator[Block]:
    yield Paragraph(_as_given(analysis, opinion))
    yield from map(Caution, conclusions.out_of_reach(analysis, opinion))
    if not analysis.contrasts:
        yield Paragraph(belief.verdict(analysis, analysis.control, opinion))
    for active in analysis.contrasts:
        whom = f"{wording.arm_title(active)}: " * (len(analysis.contrasts) > 1)
        if not opinion.covers(analysis.control, active):
            yield Paragraph(whom + belief.verdict(analysis, active, opinion))
            continue
        yield Paragraph(whom + conclusions.short_verdict(analysis, active, opinion), strong=True)
        # Several opinions share one plot.
        if facts.has_curves(analysis) and belief.counting(analysis, active) == [opinion]:
            yield figure(
                f"The plausible range in the opinion “{opinion.name}”",
                contour.contour(analysis, active, None, opinion, True, 300),
                note=contour_note(analysis, active, opinion, True),
            )
