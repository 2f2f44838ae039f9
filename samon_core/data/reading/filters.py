"""What a filter means in long data, where its column may be filled on only some of a subject's rows.

Taken row by row, a flag that is blank at baseline would remove all who left straight after it, and a field
on a subject's first row would remove every later visit.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from samon_core.arrays import Bools
from samon_core.data.reading import adam
from samon_core.data.reading.draft import Draft
from samon_core.data.reading.names import names_a_baseline, names_a_visit_column
from samon_core.data.reading.rows import Rows
from samon_core.data.reading.visit_labels import in_time_order, kind_of

Scope = Literal["rows", "subjects", "later rows"]


def scope_of(draft: Draft, rows: Rows, column: str, values: Sequence[str]) -> Scope:
    """Whether the filter chooses rows, whole subjects, or only among the rows after the baseline."""
    subject = draft.likely_subject
    if not subject or not all(values) or rows.count(subject) == len(rows):
        return "rows"
    owners, passes, filled = rows.groups(subject), rows.holding(column, values), ~rows.blank(column)
    mixed = np.isin(owners, owners[passes]) & np.isin(owners, owners[~passes])
    if not mixed.any():
        return "rows"
    start, is_flag = at_baseline(draft, rows), adam.is_flag(draft, column)
    if rows.is_constant(column, subject):
        is_first = np.isin(np.arange(len(rows)), np.unique(owners, return_index=True)[1])
        is_once = np.bincount(owners[filled]).max() == 1
        if (start | _before_baseline(draft, rows))[filled].all() and column != draft.column("ABLFL"):
            return "subjects"
        if is_once and (not is_flag or (not start.any() and is_first[filled].all() and not _has_base(draft))):
            return "subjects"
    if not start.any():
        return "later rows" if is_flag and _has_base(draft) else "rows"
    unflagged = ~np.isin(owners, owners[start & passes])
    spares_baseline = (start & mixed).any() and unflagged[start & mixed].mean() > 0.5
    return (
        "later rows"
        if spares_baseline and (is_flag or not filled[start].any() or _has_base(draft))
        else "rows"
    )


def at_baseline(draft: Draft, rows: Rows) -> Bools:
    """The rows that seem to hold the baseline, as far as can be told before the mapping is complete."""
    flag = draft.given.baseline or draft.column("ABLFL")
    if flag and adam.is_flag(draft, flag):
        return adam.flagged(rows, flag)
    if not (visit := _likely_visit(draft)):
        return np.zeros(len(rows), dtype=bool)
    labels = rows.levels(visit)
    first = [label for label in labels if kind_of(label) == "baseline"]
    if not first and not _has_base(draft) and not draft.given.common_baseline:
        scheduled = [label for label in labels if kind_of(label) == "scheduled"]
        first = list(draft.given.visit_order or in_time_order(scheduled) or scheduled)[:1]
    return rows.holding(visit, first)


def _before_baseline(draft: Draft, rows: Rows) -> Bools:
    if not (visit := _likely_visit(draft)):
        return np.zeros(len(rows), dtype=bool)
    return rows.holding(visit, [label for label in rows.levels(visit) if kind_of(label) == "screening"])


def _likely_visit(draft: Draft) -> str | None:
    named = draft.given.visit or draft.column("AVISIT", "AVISITN", "VISIT")
    return named or next(filter(names_a_visit_column, draft.columns), None)


def _has_base(draft: Draft) -> bool:
    """Whether a column gives the baseline, so that it is known without its own row."""
    if given := draft.given.baseline:
        return not adam.is_flag(draft, given)
    return given is None and bool(draft.column("BASE") or any(map(names_a_baseline, draft.columns)))
