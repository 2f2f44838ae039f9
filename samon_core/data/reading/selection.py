"""Which rows belong to the trial: those that are not empty, and that pass the user's filters."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from samon_core.data.choice import NeedsChoice
from samon_core.data.reading.draft import Draft
from samon_core.data.reading.filters import at_baseline, scope_of
from samon_core.data.reading.names import names_a_subject
from samon_core.data.reading.rows import Rows
from samon_core.data.reading.subjects import identifiers
from samon_core.errors import InputError
from samon_core.notices import Notice, Option, Private
from samon_core.text import listing

EMPTY = Notice("empty", "Empty")


def condition(text: str) -> tuple[str, str]:
    """'PARAMCD=ACTOT' as a column and a value."""
    column, equals, value = text.partition("=")
    if not equals or not column.strip():
        raise InputError(
            Notice(
                "not-a-filter",
                "The filter {text} is not a column and a value. Give {option}.",
                text=repr(text),
                option=Option("where", "--where COL=VALUE"),
            )
        )
    return column.strip(), value.strip()


_MOST_VALUES = 12


def values_by_column(where: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """A row must match every column, with any of the values given for it."""
    values = defaultdict(list)
    for column, value in where:
        values[column].append(value)
    return dict(values)


def identifies_subjects(column: str, subject_columns: Collection[str]) -> bool:
    """Whether a column is the identifier in use or is named like another, as SUBJID is beside USUBJID."""
    return column in subject_columns or names_a_subject(column)


def filter_reason(column: str, values: Sequence[str], *, private: bool) -> Notice:
    """Why a filter set rows aside. `private` says that its values are identifiers."""
    wanted = " or ".join(value or "blank" for value in values[:_MOST_VALUES])
    if len(values) > _MOST_VALUES:
        wanted += f" or {len(values) - _MOST_VALUES:,} more"
    shown = Private(wanted, tuple(filter(None, values))) if private else wanted
    return Notice("filtered", "{column} is not {values}", column=column, values=shown)


def select_rows(draft: Draft) -> None:
    """Set aside the empty rows, and those that fail a filter."""
    draft.selected = [_without_empty_rows(rows, draft) for rows in draft.selected]
    draft.measured = draft.selected
    for column, values in values_by_column(draft.mapping.where).items():
        _check_values(draft, column, values)
        # An identifier that is inferred later is always named like one.
        private = identifies_subjects(column, draft.mapping.subject or ())
        reason = filter_reason(column, values, private=private)
        for place in range(len(draft.tables)):
            _apply(draft, place, column, values, reason)
        for rows in draft.selected:
            if not len(rows):
                raise InputError(
                    Notice(
                        "no-rows-left",
                        "{file}: in every row, {reason}. Change {--where}.",
                        file=rows.table.name,
                        reason=reason,
                    )
                )


def _apply(draft: Draft, place: int, column: str, values: Sequence[str], reason: Notice) -> None:
    rows = draft.selected[place]
    passes, scope = rows.holding(column, values), scope_of(draft, rows, column, values)
    if scope == "rows":
        draft.leave_out(place, ~passes, reason)
        return
    owners = rows.groups(draft.likely_subject)
    if scope == "subjects":
        draft.leave_out(place, ~np.isin(owners, owners[passes]), reason)
        note = Notice(
            "filter-on-subjects",
            "{column} is filled in once for a subject, so its filter keeps or drops whole subjects.",
            column=column,
        )
    else:
        kept = passes | at_baseline(draft, rows)
        # A subject who would lose every row stays in the trial, with no measurement but a baseline column.
        draft.leave_out(place, ~kept & np.isin(owners, owners[kept]), reason)
        measured = draft.measured[place]
        draft.measured[place] = measured.without(np.isin(measured.index, rows.index[~kept]), reason)
        note = Notice(
            "filter-on-later-rows",
            "The filter on {column} chooses among the rows after the baseline. Those who have no such row "
            "stay in the analysis, as drop-outs.",
            column=column,
        )
    if note not in draft.notes:
        draft.notes.append(note)


def filtered_out(draft: Draft) -> tuple[str, ...]:
    """The identifiers of the subjects who lost every row to a filter."""
    columns = draft.mapping.subject
    if not (columns and draft.mapping.where):
        return ()
    names = []
    for rows in draft.selected:
        everyone = Rows.of(rows.table)
        owners = everyone.groups(columns)
        lost = everyone.only(~np.isin(owners, owners[rows.index]))
        names += identifiers(lost, columns, lost.groups(columns)).tolist()
    return tuple(filter(None, names))


def _without_empty_rows(rows: Rows, draft: Draft) -> Rows:
    suspects = rows
    for column in rows.table.columns:
        if len(suspects):
            suspects = suspects.only(np.asarray(suspects.cells(column) == ""))
    if len(suspects) == len(rows):
        raise InputError(f"{rows.table.name} has only empty rows. Give one row of values for each subject.")
    if len(suspects):
        draft.warnings.append(
            Notice("empty-rows", "{place}: empty, and left out.", place=rows.table.place(suspects.index, 12))
        )
    return rows.without(np.isin(rows.index, suspects.index), EMPTY)


def _check_values(draft: Draft, column: str, values: list[str]) -> None:
    """A mistyped value must not pass for one that merely has no rows."""
    for value in filter(None, values):
        if not any(Rows.of(table).holding(column, [value]).any() for table in draft.tables):
            levels = draft.levels(column)
            raise NeedsChoice(
                Notice(
                    "unknown-filter-value",
                    "{file}: no row has {value} in the column {column}, which holds {values}. Change "
                    "{--where}.",
                    file=draft.name,
                    value=repr(value),
                    column=column,
                    values=listing(levels, 30) or "only blanks",
                ),
                "where",
                [f"{column}={level}" for level in levels or [""]],
            )
