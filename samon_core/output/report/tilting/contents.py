"""The tilting analysis's sections, in their order."""

from collections.abc import Callable, Iterable

from samon_core.analyses.tilting.results import Analysis
from samon_core.output.document.blocks import Block
from samon_core.output.export import reproduce
from samon_core.output.report import rare_reasons
from samon_core.output.report.chapter import Chapter
from samon_core.output.report.tilting import (
    checks,
    data,
    estimand,
    findings,
    judgement,
    methods,
    model,
    reasons,
    summary,
    workbook,
)
from samon_core.output.report.tilting.privacy import without_identifiers

Section = Callable[[Analysis, bool], Iterable[Block]]

SECTIONS: tuple[Section, ...] = (
    summary.conclusion,
    findings.tipping_points,
    summary.warnings,
    estimand.estimand,
    data.account,
    reasons.reasons,
    methods.methods,
    model.missed_visits,
    model.fit,
    checks.verdict,
    findings.each_arm,
    findings.differences,
    judgement.plausibility,
    findings.influence,
    checks.study,
)


def chapter(analysis: Analysis, subjects: bool) -> Chapter:
    shown = analysis if subjects else without_identifiers(analysis)
    hides_reasons = any(rare_reasons.is_in(name) for name, _ in shown.settings.reason_weights)
    return Chapter(
        shown.trial,
        lambda: [block for section in SECTIONS for block in section(shown, subjects)],
        lambda: workbook.tables(shown, subjects),
        lambda: workbook.lists(shown, subjects),
        reproduce.commands(shown, subjects=subjects),
        methods.references(shown),
        bool(analysis.exclusions),
        analysis.settings.seed,
        ["In place of each withheld reason, put its words as the data have them."] * hides_reasons,
        cites_by_number=True,
    )
