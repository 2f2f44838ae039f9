"""Column widths, for the formats that have a page to fill."""

import numpy as np

from samon_core.output.document.blocks import Table
from samon_core.output.tables.table import SHORT_CELL

_LETTERS_A_LINE = 100
_PADDING = 2.5
_BOLD = 1.15
_LETTER_WIDTH = {"text": 1.0, "number": 1.15, "marks": 1.4}


def layout(table: Table) -> tuple[list[float], float]:
    """Each column's share of the page, and the scale of type at which no number or short cell wraps."""
    wishes = []
    for heading, alignment, *cells in zip(table.header, table.alignments, *table.rows, strict=True):
        longest = max(map(len, cells), default=0) * _LETTER_WIDTH[alignment]
        word = min(max(map(len, heading.split(" "))) * _BOLD, SHORT_CELL)
        least = max(min(longest, SHORT_CELL) if alignment == "text" else longest, word)
        wishes.append((least, longest, len(heading) * _BOLD / 1.6, len(heading) * _BOLD))
    # Each wish is met in turn, as far as there is room: whole cells, then headings on two lines, then on one.
    widths, *wanted = np.maximum.accumulate(np.transpose(wishes)) + _PADDING
    for wish in wanted:
        extra = np.maximum(wish - widths, 0)
        widths = widths + extra * np.clip((_LETTERS_A_LINE - widths.sum()) / max(extra.sum(), 1), 0, 1)
    widths += max(_LETTERS_A_LINE - widths.sum(), 0) / len(widths)
    return (widths / widths.sum()).tolist(), min(1.0, round(float(_LETTERS_A_LINE / widths.sum()), 2))
