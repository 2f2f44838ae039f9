"""Rows of text as a file or a sheet has them, before the table among them is found."""

import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from samon_core.arrays import Ints
from samon_core.data.limits import MOST_CELLS, check_shape

NumberedRow = tuple[int, list[str]]
_CELLS_IN_A_BATCH = 20_000
_INVISIBLE = "[\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]"
# The no-break space, and the full-width letters and digits of East Asian keyboards.
_PLAIN = {0xA0: 0x20} | {code + 0xFEE0: code for code in range(0x21, 0x7F)}


@dataclass(frozen=True, eq=False)
class Grid:
    """The cells lie end to end in one Arrow array, in a fifth of the memory that Python's strings take."""

    cells: pa.Array
    widths: Ints
    lines: Ints

    @cached_property
    def starts(self) -> Ints:
        return np.cumsum(self.widths) - self.widths

    @cached_property
    def filled(self) -> Ints:
        """How many cells of each row are not blank."""
        has_text = pc.not_equal(self.cells, "").to_numpy(zero_copy_only=False)
        blanks = np.flatnonzero(~has_text)
        return self.widths - np.diff(np.searchsorted(blanks, self.starts), append=len(blanks))

    def row(self, index: int) -> list[str]:
        return self.cells.slice(self.starts[index], self.widths[index]).to_pylist()

    def column(self, place: int, rows: Ints) -> pa.Array:
        """The cells at one place in these rows, blank where a row stops short."""
        positions = pa.array(self.starts[rows] + place, mask=self.widths[rows] <= place)
        return self.cells.take(positions).fill_null("")


def grid_of(name: str, rows: Iterable[NumberedRow], most_cells: int = MOST_CELLS) -> Grid:
    pieces, widths, lines = [], [], []
    count = widest = 0
    for cells, batch_widths, batch_lines in _batches(rows):
        count, widest = count + len(batch_widths), max(widest, max(batch_widths, default=0))
        check_shape(name, count, widest, most_cells)
        pieces.append(trimmed(pa.array(cells, pa.large_string())))
        widths.append(np.array(batch_widths, dtype=np.int64))
        lines.append(np.array(batch_lines, dtype=np.int64))
    return Grid(pa.concat_arrays(pieces), np.concatenate(widths), np.concatenate(lines))


def trimmed(cells: pa.Array) -> pa.Array:
    """Text without the differences that cannot be seen, which would split one label into two."""
    if not pc.all(pc.string_is_ascii(cells), min_count=0).as_py():
        coded = pc.replace_substring_regex(cells, _INVISIBLE, "").dictionary_encode()
        plain = [unicodedata.normalize("NFC", t).translate(_PLAIN) for t in coded.dictionary.to_pylist()]
        cells = pa.array(plain, cells.type).take(coded.indices)
    return pc.utf8_trim_whitespace(cells)


def _batches(rows: Iterable[NumberedRow]) -> Iterator[tuple[list[str], list[int], list[int]]]:
    cells: list[str] = []
    widths: list[int] = []
    lines: list[int] = []
    for line, row in rows:
        if row:
            cells += row
            widths.append(len(row))
            lines.append(line)
            if len(cells) >= _CELLS_IN_A_BATCH:
                yield cells, widths, lines
                cells, widths, lines = [], [], []
    yield cells, widths, lines
