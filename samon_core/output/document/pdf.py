"""PDF, set by typst in memory. The template gets the report as data, so no text is ever read as markup."""

import json
from dataclasses import asdict
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

import typst

from samon_core.output.document import pictures
from samon_core.output.document.blocks import Block, Caution, Figure, Report, Table, rewritten
from samon_core.output.document.columns import layout
from samon_core.watch import tracked
from samon_core.workers import aside

Document = TypeVar("Document")
_FONT = "Libertinus Serif"  # comes with typst
_NO_FONT = (
    "The computer that made this file has no font for some letters, which appear as their Unicode numbers "
    "in square brackets."
)


@cache
def _fonts() -> typst.Fonts:
    """typst's own, and the system's for the scripts that those lack."""
    return typst.Fonts()


def _compiled(source: bytes, data: Any, **options: Any) -> bytes:
    return typst.compile(source, font_paths=_fonts(), sys_inputs={"data": json.dumps(data)}, **options)


def _without_a_font(letters: list[str]) -> list[str]:
    """typst draws an empty box for such a letter without a word, except in an archival PDF."""
    try:
        _compiled(b"#json(bytes(sys.inputs.data))", " ".join(letters), pdf_standards=["a-2b"], timestamp=0)
    except typst.TypstError:
        half = len(letters) // 2
        return _without_a_font(letters[:half]) + _without_a_font(letters[half:]) if half else letters
    return []


def legible(document: Document) -> tuple[Document, str | None]:
    """Two arms' labels must not both come out as a row of boxes. With a caution if one would have."""
    letters: set[str] = set()

    def note(text: str) -> str:
        letters.update(text)
        return text

    rewritten(document, note)
    if not (lacking := _without_a_font(sorted(letter for letter in letters if not letter.isascii()))):
        return document, None
    numbers = {ord(letter): f"[{ord(letter):04X}]" for letter in lacking}
    return rewritten(document, lambda text: text.translate(numbers)), _NO_FONT


def picture(chart: dict[str, Any]) -> tuple[str, float]:
    return pictures.svg(chart, _FONT)


def from_template(name: str, data: dict[str, Any]) -> bytes:
    return aside(partial(_compiled, Path(__file__).with_name(name).read_bytes(), data))


def _as_data(block: Block) -> dict[str, Any]:
    kind = {"kind": type(block).__name__}
    if isinstance(block, Figure):
        drawn = list(map(picture, block.charts))
        return kind | {"title": block.title, "note": block.note, "pictures": drawn}
    return kind | asdict(block) | ({"layout": layout(block)} if isinstance(block, Table) else {})


def write(report: Report) -> bytes:
    report, caution = legible(report)
    cautions = [Caution(f"{caution} The Word and HTML reports keep the letters.")] if caution else []
    blocks = [_as_data(block) for block in tracked((*cautions, *report.blocks))]
    return from_template("report.typ", vars(report) | {"blocks": blocks})
