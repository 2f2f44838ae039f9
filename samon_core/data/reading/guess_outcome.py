"""Find the outcome column of long data, or ask."""

import re

import numpy as np
import pandas as pd

from samon_core.data.choice import NeedsChoice
from samon_core.data.reading import redcap
from samon_core.data.reading.draft import Draft
from samon_core.data.reading.guess_long import require_a_column
from samon_core.data.reading.guess_visits import holds_numbers
from samon_core.data.reading.names import (
    names_a_baseline,
    names_a_change,
    names_a_covariate,
    names_a_site,
    names_a_visit_column,
    names_an_arm,
    names_an_outcome,
    names_elapsed_time,
    visit_name,
    words_in,
)
from samon_core.data.reading.rows import Rows
from samon_core.data.reading.text_outcome import words_of
from samon_core.data.reading.visit_labels import in_time_order, kind_of
from samon_core.notices import Notice
from samon_core.text import listing

_FEWEST_ROWS = 20  # to tell row numbers from scores


def settle_outcome(draft: Draft) -> None:
    if draft.mapping.outcome is not None:
        return
    standard = _standard_outcome(draft)
    found = [standard] if standard else measurements(draft)
    in_words = [] if standard else _changing_words(draft)
    if draft.mapping.changes and (changes := list(filter(names_a_change, measurements(draft)))):
        found = changes
    if draft.mapping.event is not None:
        found = [
            c for c in _changing_words(draft) if draft.selected[0].holding(c, [draft.mapping.event]).any()
        ]
    elif len(found) == 1 and in_words and _is_unlikely(draft, found[0], in_words):
        found = [*in_words, *found]
    if len(found) != 1 or (names_a_change(found[0]) and not draft.mapping.changes):
        require_a_column(draft, "outcome")
        candidates = found or [*in_words, *numeric_columns(draft)] or draft.free_columns
        raise NeedsChoice(
            Notice(
                "which-outcome-column",
                "{file} has a row for each visit, and it is not clear which column is the outcome. Choose "
                "from {columns} with {--outcome}.",
                file=draft.name,
                columns=listing(candidates, 40),
            ),
            "outcome",
            candidates,
            [c for c in found if any(is_baseline_of(draft, b, c) for b in baseline_columns(draft))][:1],
        )
    draft.settle(
        Notice("outcome-column", "The outcome is in the column {column}.", column=found[0]), outcome=found[0]
    )


def numeric_columns(draft: Draft) -> list[str]:
    frame, missing = draft.tables[0].frame, draft.mapping.missing
    return [c for c in draft.free_columns if not names_an_arm(c) and holds_numbers(frame[c], missing)]


def measurements(draft: Draft) -> list[str]:
    """Columns of numbers that change within a subject, and are not fixed by the visit."""
    return [
        column
        for column in numeric_columns(draft)
        if not (names_elapsed_time(column) or names_a_visit_column(column) or names_a_site(column))
        and not redcap.is_bookkeeping(column)
        and _changes(draft, column)
        and not _names_rows(draft.selected[0], column)
        and not ("age" in words_in(column) and _only_rises(draft, column))
    ]


def baseline_columns(draft: Draft) -> list[str]:
    """Named as a baseline or for time 0. A baseline weight counts only where weight is the outcome."""
    outcome = set(words_in(draft.mapping.outcome or ""))
    return [
        column
        for column in numeric_columns(draft)
        if names_a_baseline(column) or ((name := visit_name(column)) and name.time == 0)
        if not names_a_change(column) and (not names_a_covariate(column) or outcome & set(words_in(column)))
    ]


def is_baseline_of(draft: Draft, baseline: str, outcome: str) -> bool:
    """Whether a column of changes shows that the two belong together."""
    rows = draft.selected[0]
    difference = rows.numbers(outcome)[0] - rows.numbers(baseline)[0]
    for column in filter(names_a_change, draft.free_columns):
        error = np.abs(rows.numbers(column)[0] - difference)
        if column != outcome and np.isfinite(error).any() and np.nanmax(error) < 1e-6:
            return True
    return False


def _standard_outcome(draft: Draft) -> str | None:
    """ADaM's AVAL or SDTM's --STRESN, unless the results are all in words beside it."""
    named = [c for c in draft.columns if re.fullmatch(r"AVAL|..STRESN", c.upper())]
    found = draft.column("AVAL") or next(iter(named), None)
    return found if found and (draft.levels(found) or not _changing_words(draft)) else None


def _is_unlikely(draft: Draft, column: str, in_words: list[str]) -> bool:
    """Whether the one column of numbers may not be the outcome, with these columns of words beside it."""
    return any(map(names_an_outcome, in_words)) or names_a_covariate(column) or _only_rises(draft, column)


def _changes(draft: Draft, column: str) -> bool:
    """Whether it changes within a subject, and is not fixed by the visit."""
    return not any(
        all(rows.is_constant(column, within) for rows in draft.selected)
        for within in (draft.mapping.subject or (), [draft.mapping.visit or ""])
    )


def _changing_words(draft: Draft) -> list[str]:
    """Columns of a few words that could be an outcome."""
    return [
        column
        for column in draft.free_columns
        if not names_an_arm(column) and not names_a_visit_column(column) and not redcap.is_bookkeeping(column)
        if len(words_of(draft, [column])) > 1 and _changes(draft, column)
    ]


def _names_rows(rows: Rows, column: str) -> bool:
    """Whether its values are whole, all different and close-packed, as R's row names are in any order."""
    values = rows.numbers(column)[0]
    if len(rows) < _FEWEST_ROWS or (values != np.round(values)).any() or rows.count([column]) < len(rows):
        return False
    is_unnamed = bool(re.fullmatch(r"column \d+|unnamed: \d+|x|v1|\.+1|row ?names?|index", column.casefold()))
    return is_unnamed or bool(np.ptp(values) < 3 * len(rows))


def _only_rises(draft: Draft, column: str) -> bool:
    """Whether it rises as an age or a count of days does: a little, or by the same steps for everybody."""
    rows = draft.selected[0]
    labels = [
        label
        for label in rows.levels(draft.mapping.visit or "")
        if kind_of(label) in ("baseline", "scheduled")
    ]
    order = in_time_order(labels) or labels
    frame = pd.DataFrame(
        {
            "subject": rows.groups(draft.mapping.subject or ()),
            "place": pd.Index(order).get_indexer(rows.labels(draft.mapping.visit or "")),
            "value": rows.numbers(column)[0],
        }
    )
    steps = frame[frame["place"] >= 0].dropna().sort_values("place").groupby("subject")["value"].diff()
    is_slight = steps.mean() * (len(order) - 1) < frame["value"].std() / 2
    is_regular = steps.groupby(frame["place"]).std().max() <= steps.mean() / 4
    return not (steps < 0).any() and bool(is_slight or is_regular)
