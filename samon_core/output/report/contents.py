"""A report of one trial's analyses: each one's sections in turn, numbered throughout."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from samon_core.analyses.together import together
from samon_core.output.document.blocks import (
    Block,
    Caution,
    Code,
    Contents,
    Figure,
    Heading,
    Report,
    Table,
    as_prose,
    printable,
    rewritten,
)
from samon_core.output.report import provenance, record
from samon_core.output.report.censor import as_typed
from samon_core.output.report.chapters import chapters


def compose(
    *results: Any, subjects: bool = False, title: str | None = None, author: str | None = None
) -> Report:
    results = together(results)
    trial, footer, own = results[0].trial, provenance.privacy(subjects), chapters(results, subjects)
    blocks = [block for chapter in own for block in chapter.blocks()]
    blocks += [*record.reproduction(own, subjects), *record.references(own)]
    if provenance.is_synthetic(trial):
        blocks, footer = [Caution(provenance.SYNTHETIC), *blocks], f"Synthetic data. {footer}"
    blocks = _with_contents(list(_numbered(blocks)))
    title, author = map(as_prose, as_typed(results, subjects, title, author))
    topic, body = as_prose(f"{provenance.TOPIC}: {trial.name}"), tuple(map(_tidied, blocks))
    return Report(title or topic, footer, body, subtitle=topic if title else "", author=author)


def _with_contents(blocks: list[Block]) -> list[Block]:
    """The contents follow the first section, so that the report opens with its answer."""
    headings = {at: block.text for at, block in enumerate(blocks) if isinstance(block, Heading)}
    second = [*headings, len(blocks)][1]
    return [*blocks[:second], Contents(tuple(headings.values())), *blocks[second:]]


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
