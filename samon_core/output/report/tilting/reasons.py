"""Why subjects left, and how much each reason was taken to tell."""

from collections.abc import Iterator

from samon_core.analyses.tilting.results import Analysis
from samon_core.data.reasons import has_reasons, reasons_for_leaving
from samon_core.output.charts import reasons as charts
from samon_core.output.document.blocks import Block, Heading, Paragraph, Table
from samon_core.output.document.pictures import figure
from samon_core.output.report import provenance, rare_reasons
from samon_core.output.report.tilting import facts
from samon_core.output.sentences import wording
from samon_core.output.tables import reason_tables


def reasons(analysis: Analysis, subjects: bool) -> Iterator[Block]:
    trial, before = analysis.trial, "Before exclusions. " * bool(analysis.exclusions)
    if not has_reasons(trial):
        return
    yield Heading("Reasons for leaving")
    withheld = rare_reasons.KEY * any(map(rare_reasons.is_in, reasons_for_leaving(trial)))
    yield from Table.of(reason_tables.by_arm_and_visit(trial), f"{before}{withheld}".strip()).by_page()
    smallest = 1 if subjects else provenance.SMALLEST_GROUP
    means, note = charts.seen_means(trial, smallest), f"{before}{charts.COURSES_KEY}"
    if len(means) < len(charts.seen_means(trial)):
        note += f" Means of fewer than {smallest} patients are withheld."
    for arm in trial.arms:
        if arm.completers < arm.n and arm.label in set(means["Arm"]):
            title = f"How those who left {wording.arm_name(arm.label)} were doing, by reason"
            yield figure(title, charts.courses(trial, arm.label, smallest, 240), note=note)
    if not wording.reason_weights(analysis.plan):
        yield Paragraph("No reason was given a weight, so the analysis treats all who left alike.")
    elif facts.arms_with_leavers(analysis):
        yield from Table.of(reason_tables.weights(analysis), reason_tables.WEIGHTS_KEY).by_page()
