"""A table of results at full precision, with the rounding that people should see."""

import csv
import io
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import pandas as pd

from samon_core.text import plain_number

BLANK = "–"
SHORT_CELL = 18  # letters; such a cell is never wrapped
Alignment = Literal["text", "number", "marks"]
_RANGE = re.compile(r"[−\d. (]+ to [−\d.)]+")


@dataclass(frozen=True, eq=False)
class ResultTable:
    title: str
    frame: pd.DataFrame
    digits: Callable[[float], str] = plain_number  # for columns of decimals that `formats` does not name
    formats: Mapping[str, Callable[[float], str]] = field(default_factory=dict)

    def is_numeric(self, column: str) -> bool:
        return bool(pd.api.types.is_numeric_dtype(self.frame[column]))

    def head(self, rows: int) -> "ResultTable":
        return replace(self, frame=self.frame.head(rows))

    def with_ends(self, column: str, ends: Sequence[Any]) -> "ResultTable":
        """With two columns of numbers in place of one that writes a range as text."""
        frame, place = self.frame.drop(columns=column), self.frame.columns.get_loc(column)
        frame.insert(place, f"{column}, highest", [pair[1] for pair in ends])
        frame.insert(place, f"{column}, lowest", [pair[0] for pair in ends])
        return replace(self, frame=frame)

    def shown(self) -> dict[str, list[str]]:
        """Each column as text."""
        columns = {}
        for name, column in self.frame.items():
            write = self.formats.get(name) or (self.digits if column.dtype.kind == "f" else str)
            columns[name] = [BLANK if pd.isna(value) else write(value) for value in column.tolist()]
        return columns

    def alignments(self) -> tuple[Alignment, ...]:
        """How a page or a report sets each column. Ranges count as numbers; marks are a pattern of visits."""

        def alignment(name: str, cells: list[str]) -> Alignment:
            if name == "Pattern":
                return "marks"
            return "number" if self.is_numeric(name) or all(map(_RANGE.fullmatch, cells)) else "text"

        return tuple(alignment(name, cells) for name, cells in self.shown().items())

    def to_text(self) -> str:
        aligned = []
        for name, cells in self.shown().items():
            width, justify = max(map(len, [name, *cells])), str.rjust if self.is_numeric(name) else str.ljust
            aligned.append([justify(cell, width) for cell in [name, *cells]])
        return "\n".join([self.title, *("  ".join(row).rstrip() for row in zip(*aligned, strict=True))])

    def to_csv(self) -> bytes:
        """With a byte-order mark, which Excel needs to read α as α."""
        text = io.StringIO()
        rows = [list(self.frame.columns), *self.frame.itertuples(index=False)]
        csv.writer(text).writerows([_spreadsheet_cell(cell) for cell in row] for row in rows)
        return text.getvalue().encode("utf-8-sig")


def _spreadsheet_cell(cell: Any) -> Any:
    """An apostrophe stops a spreadsheet from running a label as a formula."""
    if isinstance(cell, str):
        return f"'{cell}" if cell.lstrip()[:1] in ("=", "+", "-", "@") else cell
    return "" if pd.isna(cell) else cell
