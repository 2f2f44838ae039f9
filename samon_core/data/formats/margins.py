"""Tell a table's header, and the titles and footers around it, from its data.

A subject taken for any of these would be lost, so a doubtful row stays in and fails later with its line.
"""

import math
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from samon_core.data.cells import is_missing, number_in

Row = list[str]
_MOST_TITLES = 50
_SUMMARY = re.compile(
    r"((grand )?totals?|sum|mean|average|median|summe|gesamt|mittelwert|moyenne|media|promedio):?", re.I
)
# These may be a subject's name or initials, so they count only beside a summary that cannot.
_MINOR_SUMMARY = re.compile(r"(n|count|s\.?[de]\.?|std\.? ?(dev)?\.?|min(imum)?|max(imum)?):?", re.I)


def count_titles(head: Sequence[Row]) -> int:
    """How many of the first rows stand above the table."""
    fullest = max(map(_filled, head))
    usual_width = Counter(map(len, head)).most_common(1)[0][0]
    start = 0
    for index, row in enumerate(head[:_MOST_TITLES]):
        above, below = head[start], head[index + 1 :]
        if not is_header(row, below):
            lone_words = all(_filled(title) == 1 or title[0].startswith("#") for title in head[:index])
            return index if lone_words and fullest > 1 and not _has_names(head[:index], fullest) else start
        if only_words(row):
            misfit = len(above) > len(row) == usual_width > 1 or above[0].startswith("# ")
            if _filled(row) > _filled(above) or (misfit and _filled(row) >= usual_width - 1):
                start = index
        elif _filled(row) >= 2 * _filled(above) and _rising(_numbers(row)) and not could_be_a_subject(row):
            start = index
        elif 2 * _filled(above) > fullest and index > start:
            break
    return start


def is_header(row: Row, below: Sequence[Row]) -> bool:
    """Whether the row names the columns, as against holding a subject."""
    words = {place: cell for place, cell in enumerate(row) if _is_word(cell)}
    if not words or len(words) == len(row):
        return bool(words)
    others = [other for other in below if other != row and _numbers(other)]
    return not any(is_like(word, place, others) for place, word in words.items())


def could_be_a_subject(header: Row) -> bool:
    """Whether a header's numbers look more like scores than like the times of visits."""
    numbers = _numbers(header)
    return len(numbers) > 1 and not (_rising(numbers) and numbers[0] <= 1)


def gives_units(row: Row) -> bool:
    """Whether a row under the header holds only the likes of "(mg)", or a rule of dashes."""
    rule = not row[0] or row[0].startswith("--")
    return all(
        re.fullmatch(r"\(\D+\)|\[\D+\]", cell) or (rule and not cell.strip("-")) for cell in row if cell
    )


def count_footnotes(tail: Sequence[Row], set_apart: int) -> int:
    """How many of the last rows are remarks. The last `set_apart` rows follow a blank line."""
    data = [row for row in tail if _numbers(row)]
    for count, row in enumerate(reversed(tail)):
        place, first = _first(row)
        prose = _filled(row) == 1 or count < set_apart or first.startswith("#") or ": " in first
        if not data or not prose or _numbers(row) or not _is_word(first) or is_like(first, place, data):
            return count
    return 0


def count_summaries(tail: Sequence[Row]) -> int:
    """How many of the last rows are totals or means of those above."""
    labels = []
    for row in reversed(tail):
        place, first = _first(row)
        repeated = sum(other[place : place + 1] == [first] for other in tail) > 1
        if repeated or not (_SUMMARY.fullmatch(first) or _MINOR_SUMMARY.fullmatch(first)):
            break
        labels.append(first)
    while labels and not _SUMMARY.fullmatch(labels[-1]) and labels[-1].casefold() not in ("n", "count"):
        labels.pop()
    return len(labels) if any(map(_SUMMARY.fullmatch, labels)) else 0


def counts_time(row: Row) -> bool:
    """Whether a row of numbers could be the times of the visits."""
    numbers = _numbers(row)
    return len(numbers) == _filled(row) and _rising(numbers) and numbers[0] in (0, 1)


def _has_names(rows: Sequence[Row], fullest: int) -> bool:
    """Whether the last of these rows could be a header all the same, such as "#,arm,v0" or R's "v0"."""
    return bool(rows) and _filled(rows[-1]) >= max(2, fullest - 1)


def _rising(numbers: Sequence[float]) -> bool:
    return len(numbers) > 1 and all(a < b for a, b in pairwise(numbers))


def _number(cell: str) -> float:
    return number_in(cell.replace(",", "."))


def _numbers(row: Row) -> list[float]:
    return [number for number in map(_number, row) if not math.isnan(number)]


def _is_word(cell: str) -> bool:
    return math.isnan(_number(cell)) and not is_missing(cell)


def only_words(row: Row) -> bool:
    return all(_is_word(cell) for cell in row if cell)


def _filled(row: Row) -> int:
    return len(row) - row.count("")


def _first(row: Row) -> tuple[int, str]:
    return next((place, cell) for place, cell in enumerate(row) if cell)


def is_like(word: str, place: int, rows: Sequence[Row]) -> bool:
    shape = _shape(word)
    return any(_shape(row[place]) == shape for row in rows if place < len(row))


def _shape(cell: str) -> str:
    return re.sub(r"[0-9]+", "0", cell)
