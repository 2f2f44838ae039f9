"""The tilting analysis's sections, in their order."""

from collections.abc import Callable, Iterable

from samon_core.analyses.tilting.results import Analysis
from samon_core.output.document.blocks import (
    Block,
)
from samon_core.output.report.tilting import (
    checks,
    data,
    estimand,
    findings,
    judgement,
    methods,
    model,
    reasons,
    record,
    summary,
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
    record.reproduction,
    methods.references,
)


def blocks(analysis: Analysis, subjects: bool) -> list[Block]:
    shown = analysis if subjects else without_identifiers(analysis)
    return [block for section in SECTIONS for block in section(shown, subjects)]
