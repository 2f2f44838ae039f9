"""Cells merged downwards. They give a label once for many rows, but a measurement belongs to one row."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from samon_core.arrays import Ints
from samon_core.data.formats import margins
from samon_core.notices import Notice
from samon_core.text import listing


class Merge(NamedTuple):
    """The numbers of the first and last row, and the column's place from 0."""

    first: int
    last: int
    place: int


def fill_down(
    name: str, frame: pd.DataFrame, places: Sequence[int], lines: Ints, merges: Sequence[Merge]
) -> tuple[list[str], list[str]]:
    """Fill the frame, whose columns are at `places` in the sheet. Returns the notes and the warnings."""
    notes: list[str] = []
    warnings: list[str] = []
    is_leading = True
    for index, place in enumerate(places):
        if not (own := [merge for merge in merges if merge.place == place]):
            is_leading = False
            continue
        cells = frame.iloc[:, index].to_numpy(dtype=object, copy=True)
        tops, covered = [], 0
        for merge in own:
            top, end = np.searchsorted(lines, [merge.first, merge.last + 1])
            if end - top > 1 and lines[top] == merge.first and cells[top]:
                cells[top:end] = cells[top]
                tops.append(top)
                covered += end - top
        if not tops:
            is_leading = False
            continue
        is_mostly_merged = 2 * covered >= len(cells)
        facts = {
            "file": name,
            "column": str(frame.columns[index]),
            "rows": listing(sorted(lines[tops].tolist())),
        }
        if not (is_mostly_merged or all(cells)):
            warnings.append(Notice("merged-and-left", _LEFT, **facts))
            continue
        frame.isetitem(index, pd.array(cells, dtype="str"))
        if is_mostly_merged and (is_leading or (all(cells) and margins.only_words(list(cells[tops])))):
            notes.append(Notice("merged-cells", _FILLED, file=name, column=facts["column"]))
        else:
            warnings.append(Notice("merged-values", _COPIED, **facts))
    return notes, warnings


_FILLED = "{file}: a merged cell in the column {column} was read for every row that it spans."
_COPIED = (
    "{file}: the merged cells of the column {column} (from row {rows}) were read for every row that they "
    "span. If they hold measurements, unmerge them and give each row its own."
)
_LEFT = (
    "{file}: the merged cells of the column {column} (from row {rows}) were read for their first row only. "
    "If they hold for the others too, unmerge them and fill those in."
)
