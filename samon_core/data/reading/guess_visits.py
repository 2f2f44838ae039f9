"""Find the outcome columns of wide data and their order in time, or ask."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from samon_core.arrays import Floats
from samon_core.data.cells import numbers_in
from samon_core.data.choice import NeedsChoice
from samon_core.data.formats.table import Table
from samon_core.data.reading import likeness
from samon_core.data.reading.false_visits import doubt_about
from samon_core.data.reading.names import VisitName, names_a_covariate, names_a_time, visit_name, words_in
from samon_core.data.reading.rows import Rows
from samon_core.errors import InputError
from samon_core.notices import Notice
from samon_core.text import listing

_FEWEST_ROWS_TO_SPOT_A_COUNTER = 8


def guess_visits(
    rows: Rows, taken: Collection[str], missing: Sequence[str], in_words: Sequence[str] = ()
) -> tuple[str, ...]:
    """The one series of numeric columns that are named for times, baseline first.

    `in_words` are columns of two words, such as Yes and No, which serve if there is no series of numbers.
    """
    table = rows.table
    free = [column for column in table.columns if column not in taken]
    numeric = [column for column in free if holds_numbers(table.frame[column], missing)]
    found = _series(free, numeric) or _series(free, in_words)
    if not found and len(numeric) < 2:
        raise InputError(
            f"{table.name} has fewer than two columns of outcome values (its columns are "
            f"{listing(table.columns)}). Give one column of numbers for the baseline and one for each "
            "later visit."
        )
    if len(found) == 1:
        doubt = _doubt(table, found[0], numeric)
    elif found:
        doubt = f"there is more than one series of columns ({listing([s[0].column + ' …' for s in found])})"
    else:
        doubt = "the column names do not say"
    visits = tuple(name.column for name in found[0]) if found else ()
    suggested = visits
    if doubt is None:
        others = [c for c in numeric if c not in visits and not names_a_covariate(c)]
        values = {column: rows.numbers(column, missing)[0] for column in (*visits, *others)}
        doubt, suggested = _doubt_from_values(values, visits, table.columns)
    if doubt is None:
        return visits
    candidates = [column for column in free if column in numeric or column in visits]
    raise NeedsChoice(
        Notice(
            "which-visits",
            "{file}: it is not clear which columns are the visits, because {doubt}. List them in time order, "
            "baseline first, with {--visits}. The columns of numbers are {columns}.",
            file=table.name,
            doubt=doubt,
            columns=listing(candidates, 40),
        ),
        "visits",
        candidates,
        suggested,
    )


def series_in(table: Table, free: Sequence[str], missing: Sequence[str]) -> list[tuple[str, ...]]:
    """Each group of columns of numbers that share a stem and are named for times, in time order."""
    timed = [column for column in free if visit_name(column)]
    numeric = [column for column in timed if holds_numbers(table.frame[column], missing)]
    return [tuple(name.column for name in series) for series in _series(free, numeric)]


def holds_numbers(column: pd.Series, missing: Sequence[str]) -> bool:
    """A few cells of text do not rule a column out: they are reported when it is read."""
    values, unreadable = numbers_in(column, missing)
    return bool(np.isfinite(values).sum() >= max(unreadable.sum(), 1))


def _series(free: Sequence[str], numeric: Sequence[str]) -> list[list[VisitName]]:
    """Groups of columns with one stem. An empty or spoilt column stays in, so that no visit goes unseen."""
    by_stem = defaultdict(list)
    for name in filter(None, map(visit_name, free)):
        by_stem[name.stem.casefold()].append(name)
    # A column called just "baseline" belongs to whichever series there is.
    bare = by_stem.get("", [])
    if len(bare) == 1 and bare[0].clock == "baseline":
        by_stem.pop("")
        for names in by_stem.values():
            if not names_a_covariate(names[0].stem) or len(names) > 1:
                names.append(replace(bare[0], stem=names[0].stem))
    return [
        sorted(names, key=lambda name: (name.time, name.clock != "baseline"))
        for names in by_stem.values()
        if len(names) > 1 and any(name.column in numeric for name in names)
    ]


def _doubt(table: Table, series: list[VisitName], numeric: Sequence[str]) -> str | None:
    """Why the series might not be the visits in order, or None."""
    first, visits = series[0], [name.column for name in series]
    numbered = [name for name in series if name.clock != "baseline"]
    others = [column for column in numeric if column not in visits and not _counts_rows(table.frame[column])]
    stem = set(words_in(first.stem))
    alike = [column for column in others if stem & set(words_in(column))]
    others = [column for column in others if not names_a_covariate(column)]
    if len({name.time for name in series}) < len(series) or len({name.clock for name in numbered}) > 1:
        return f"the names {listing(visits)} do not give one order in time"
    if len({name.column.count("-") + name.column.count("−") for name in numbered}) > 1:
        return "some of them may be visits before the baseline"
    if strays := alike or [column for column in others if names_a_time(column)]:
        return f"{listing(strays)} may belong with {listing(visits)}"
    if first.time > 0 and (others or first.time > 1):
        return f"{first.column} may not be the baseline"
    if _counts_rows(table.frame[first.column]):
        return f"{first.column} looks like the subjects' numbers"
    return None


def _doubt_from_values(
    values: dict[str, Floats], visits: tuple[str, ...], columns: Sequence[str]
) -> tuple[str | None, tuple[str, ...]]:
    """Why the data speak against a series whose names are in order, and the visits to suggest instead."""
    series, last = np.column_stack([values[visit] for visit in visits]), values[visits[-1]]
    for place, visit in enumerate(visits):
        if doubt := doubt_about(series, place):
            return f"{visit} {doubt}", tuple(other for other in visits if other != visit)
    span = range(min(map(columns.index, visits)), max(map(columns.index, visits)) + 2)

    def belongs(column: str) -> bool:
        own = values[column]
        if likeness.is_another_measure(own, last, values[visits[-2]]):
            return False
        is_beside = columns.index(column) in span
        loses_more = (
            is_beside and np.isnan(own).sum() > np.isnan(last).sum() and likeness.goes_with(own, last)
        )
        return likeness.is_on_the_scale(own, last) and (likeness.is_missing_with(own, last) or loses_more)

    if strays := [column for column in values if column not in visits and belongs(column)]:
        in_order = sorted([*visits, *strays], key=columns.index)
        is_as_named = [column for column in in_order if column in visits] == list(visits)
        doubt = f"{listing(strays)} has values like those of {listing(visits)}, and may be a visit too"
        return doubt, tuple(in_order) if is_as_named else (*visits, *strays)
    return None, visits


def _counts_rows(column: pd.Series) -> bool:
    steps = np.diff(numbers_in(column)[0])
    return len(column) >= _FEWEST_ROWS_TO_SPOT_A_COUNTER and bool((steps == 1).all())
