"""PDF, set by typst in memory. The template gets the report as data, so no text is ever read as markup."""

import json
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path
from typing import Any

import typst

from samon_core.output.document import pictures
from samon_core.output.document.blocks import Block, Caution, Figure, Report, Table, rewritten
from samon_core.output.document.columns import layout

_FONT = "Libertinus Serif"  # comes with typst
_NO_FONT = (
    "The computer that made this file has no font for some letters, which appear as their Unicode numbers "
    "in square brackets. The Word and HTML reports keep the letters."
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


def _legible(report: Report) -> Report:
    """Two arms' labels must not both come out as a row of boxes."""
    letters: set[str] = set()

    def note(text: str) -> str:
        letters.update(text)
        return text

    rewritten(report, note)
    if not (lacking := _without_a_font(sorted(letter for letter in letters if not letter.isascii()))):
        return report
    numbers = {ord(letter): f"[{ord(letter):04X}]" for letter in lacking}
    report = rewritten(report, lambda text: text.translate(numbers))
    return replace(report, blocks=(Caution(_NO_FONT), *report.blocks))


def _as_data(block: Block) -> dict[str, Any]:
    kind = {"kind": type(block).__name__}
    if isinstance(block, Figure):
        drawn = [pictures.svg(chart, _FONT) for chart in block.charts]
        return kind | {"title": block.title, "note": block.note, "pictures": drawn}
    return kind | asdict(block) | ({"layout": layout(block)} if isinstance(block, Table) else {})


def write(report: Report) -> bytes:
    report = _legible(report)
    data = vars(report) | {"blocks": list(map(_as_data, report.blocks))}
    return _compiled(Path(__file__).with_name("report.typ").read_bytes(), data)
