"""The sections in their order, numbered."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from samon_core.analyses.tilting.results import Analysis
from samon_core.output.document.blocks import (
    Block,
    Caution,
    Code,
    Figure,
    Heading,
    Report,
    Table,
    as_prose,
    printable,
    rewritten,
)
from samon_core.output.report.tilting import (
    checks,
    data,
    facts,
    findings,
    judgement,
    methods,
    model,
    record,
    summary,
)
from samon_core.output.report.tilting.privacy import without_identifiers

Section = Callable[[Analysis, bool], Iterable[Block]]

SECTIONS: tuple[Section, ...] = (
    summary.conclusion,
    summary.warnings,
    data.account,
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


def compose(analysis: Analysis, *, subjects: bool = False) -> Report:
    if not subjects:
        analysis = without_identifiers(analysis)
    synthetic = facts.is_synthetic(analysis.trial)
    blocks: list[Block] = [Caution(facts.SYNTHETIC)] if synthetic else []
    blocks += [block for section in SECTIONS for block in section(analysis, subjects)]
    footer = "Synthetic data. " * synthetic + facts.privacy(subjects)
    title = as_prose(f"Sensitivity to drop-out: {analysis.trial.name}")
    return Report(title, footer, tuple(map(_tidied, _numbered(blocks))))


def _numbered(blocks: Iterable[Block]) -> Iterator[Block]:
    counts: Counter[type] = Counter()
    for block in blocks:
        counts[type(block)] += 1
        if isinstance(block, Heading):
            yield Heading(f"{counts[Heading]}. {block.text}")
        elif isinstance(block, Table | Figure):
            yield replace(block, title=f"{type(block).__name__} {counts[type(block)]}. {block.title}")
        else:
            yield block


def _tidied(block: Block) -> Block:
    """Code and charts keep their line breaks."""
    if isinstance(block, Figure):
        return Figure(as_prose(block.title), rewritten(block.charts, printable), as_prose(block.note))
    return rewritten(block, printable if isinstance(block, Code) else as_prose)
