"""What a report is made of, in no particular file format. All text is literal."""

import re
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any, Literal

from samon_core.output.tables.table import SHORT_CELL, Alignment, ResultTable

ROWS_A_PAGE = 40
# XML forbids most of these, and the marks that override the direction of writing would reverse digits.
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    strong: bool = False


@dataclass(frozen=True)
class Caution:
    """A warning, set apart from the text."""

    text: str


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Fact:
    name: str
    text: str
    tone: Literal["plain", "strong", "caution"] = "plain"


@dataclass(frozen=True)
class Facts:
    """Short statements beside their names, in a frame."""

    rows: tuple[Fact, ...]


@dataclass(frozen=True)
class Contents:
    """Leads to every heading of the report."""

    headings: tuple[str, ...]


@dataclass(frozen=True)
class Table:
    title: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    alignments: tuple[Alignment, ...]
    note: str = ""

    @classmethod
    def of(cls, result: ResultTable, note: str = "") -> "Table":
        """With the digits that the pages show."""
        shown = result.shown()
        rows = tuple(zip(*shown.values(), strict=True))
        return cls(result.title, tuple(shown), rows, result.alignments(), note)

    def by_page(self) -> list["Table"]:
        """If it is too long for a page, a table for each label of its first column, which the title takes."""
        labels = dict.fromkeys(row[0] for row in self.rows)
        if len(self.rows) * -(-max(map(len, labels)) // SHORT_CELL) <= ROWS_A_PAGE:
            return [self]
        rest = replace(self, header=self.header[1:], alignments=self.alignments[1:])
        return [
            replace(
                rest, title=f"{self.title}: {label}", rows=tuple(r[1:] for r in self.rows if r[0] == label)
            )
            for label in labels
        ]


@dataclass(frozen=True)
class Figure:
    title: str
    charts: tuple[dict[str, Any], ...]  # Vega-Lite: one, or two side by side
    note: str = ""


Block = Heading | Paragraph | Caution | Code | Facts | Contents | Table | Figure


@dataclass(frozen=True)
class Report:
    title: str
    footer: str
    blocks: tuple[Block, ...]
    subtitle: str = ""
    author: str = ""


def rewritten(part: Any, change: Callable[[str], str]) -> Any:
    """A report, or any part of one, with every piece of text changed, down to its charts' data."""
    if isinstance(part, str):
        return change(part)
    if isinstance(part, tuple | list):
        return type(part)(rewritten(each, change) for each in part)
    if isinstance(part, dict):
        return {key: rewritten(value, change) for key, value in part.items()}
    if is_dataclass(part) and not isinstance(part, type):
        return replace(part, **{f.name: rewritten(getattr(part, f.name), change) for f in fields(part)})
    return part


def printable(text: str) -> str:
    """Control characters are spelt out, so that labels which differ only in them stay apart."""
    text = text.replace("\r\n", "\n")
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def as_prose(text: str) -> str:
    """On one line, which will not be broken between a number and its sign."""
    text = re.sub(r"[ \t\r\n]+", " ", text)
    return printable(re.sub(r"(?<=\d) %", "\u00a0%", text).replace("α = ", "α\u00a0=\u00a0"))
