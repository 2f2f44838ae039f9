"""Column widths, for the formats that have a page to fill."""

import numpy as np

from samon_core.output.report.blocks import Table

_LETTERS_A_LINE = 100
_PADDING = 2.5
_BOLD = 1.15
_LONGEST_UNBROKEN = 18


def shares(table: Table) -> list[float]:
    """Of the page's width. Numbers and short cells stay on one line; headings and long cells may wrap."""
    wishes = []
    for heading, alignment, *cells in zip(table.header, table.alignments, *table.rows, strict=True):
        longest = max(map(len, cells), default=0) * (1.5 if alignment == "marks" else 1)
        word = min(max(map(len, heading.split(" "))) * _BOLD, _LONGEST_UNBROKEN)
        least = max(min(longest, _LONGEST_UNBROKEN) if alignment == "text" else longest, word)
        wishes.append((least, longest, len(heading) * _BOLD / 1.6, len(heading) * _BOLD))
    # Each wish is met in turn, as far as there is room: whole cells, then headings on two lines, then on one.
    widths, *wanted = np.maximum.accumulate(np.transpose(wishes)) + _PADDING
    for wish in wanted:
        extra = np.maximum(wish - widths, 0)
        widths = widths + extra * np.clip((_LETTERS_A_LINE - widths.sum()) / max(extra.sum(), 1), 0, 1)
    widths += max(_LETTERS_A_LINE - widths.sum(), 0) / len(widths)
    return (widths / widths.sum()).tolist()
