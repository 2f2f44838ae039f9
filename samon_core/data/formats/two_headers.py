"""A header of two rows, of which the upper names groups of columns: HAMD over its visits, then QOL."""

import re
from collections import Counter

from samon_core.data.formats.margins import Row


def repeats_names(header: Row) -> bool:
    names = list(filter(None, header))
    return len(set(names)) < len(names)


def joined_names(upper: Row, lower: Row) -> Row | None:
    """Both rows as one, if the lower repeats names and the upper tells them all apart."""
    if not repeats_names(lower):
        return None
    width = max(len(upper), len(lower))
    upper, lower = ([*row, *[""] * (width - len(row))] for row in (upper, lower))
    counts = Counter(filter(None, lower))
    starts = [p for p, group in enumerate(upper) if group and (p == 0 or group != upper[p - 1])]
    names = [name or group for group, name in zip(upper, lower, strict=True)]
    unjoined = {place for place, name in enumerate(lower) if counts[name] > 1}
    for start, end in zip(starts, [*starts[1:], width], strict=False):
        repeated = unjoined.intersection(range(start, end))
        last = max(repeated, default=-1)
        for place in range(start, end):
            # After its repeated names a group may have a visit of its own, or end before Age and Sex.
            if (
                repeated
                and lower[place]
                and (place <= last or upper[place] or re.search(r"\d", lower[place]))
            ):
                names[place] = f"{upper[start]} {lower[place]}"
        unjoined -= repeated
    return None if unjoined or repeats_names(names) else names
