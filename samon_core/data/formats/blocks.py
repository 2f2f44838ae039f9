"""Tables in blocks, each under a heading row that names it: an arm, say, or a site."""

import re
from dataclasses import dataclass

import numpy as np

from samon_core.arrays import Ints
from samon_core.data.formats import margins
from samon_core.data.formats.grid import Grid

COLUMN = "heading"
_MOST_SHORT_ROWS = 5000
_ROWS_COMPARED = 200


@dataclass(frozen=True, eq=False)
class Blocks:
    """The grid's rows that are headings, in order, and what they say."""

    rows: Ints
    headings: list[str]

    def heading_of(self, rows: Ints) -> list[str]:
        return [self.headings[block] for block in np.searchsorted(self.rows, rows) - 1]


def find_blocks(grid: Grid, header: margins.Row, titles: Ints, body: Ints) -> Blocks | None:
    """The blocks of the rows below the header, if every row has a heading and the headings differ."""
    short = np.flatnonzero(grid.filled[body[:-1]] <= 2)
    if not 0 < len(short) <= _MOST_SHORT_ROWS:
        return None
    short = np.array([place for place in short if margins.only_words(grid.row(body[place]))], dtype=int)
    if not len(short):
        return None
    found = [body[place] for place in short if grid.row(body[place + 1]) == header]
    lone = _without_headers(grid, header, body, short)
    found = sorted({*found, *(row for row in lone if row == body[0])}) if found else lone
    if not found:
        return None
    if found[0] != body[0]:
        if not len(titles) or grid.filled[titles[-1]] > 2:
            return None
        found.insert(0, titles[-1])
    headings = [" ".join(filter(None, grid.row(row))) for row in found]
    return Blocks(np.array(found), headings) if len(set(headings)) > 1 else None


def _without_headers(grid: Grid, header: margins.Row, body: Ints, short: Ints) -> list[int]:
    """Lone words that start a row, and that cannot be a subject who has no values."""
    first = next(place for place, name in enumerate(header) if name)
    others = [grid.row(row) for row in np.delete(body, short)[:_ROWS_COMPARED]]
    column = [row[first] for row in others if len(row) > first and row[first] and row != header]
    lone = [
        body[place]
        for place in short
        if grid.filled[body[place]] == 1
        and any(cells := grid.row(body[place])[: first + 1])
        and not margins.is_like(max(cells), first, others)
    ]
    if all(re.search(r"\d", cell) for cell in column):
        return lone
    # Among names, only a blank line tells a heading from a subject.
    before = {row: grid.lines[body[np.searchsorted(body, row) - 1]] for row in lone}
    return [row for row in lone if row == body[0] or grid.lines[row] - before[row] > 1]
