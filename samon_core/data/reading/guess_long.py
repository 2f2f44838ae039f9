"""Tell long data from wide and find its visit column, or ask."""

from samon_core.data.choice import NeedsChoice
from samon_core.data.reading.draft import Draft
from samon_core.data.reading.guess_visits import series_in
from samon_core.data.reading.names import (
    names_a_visit_column,
    names_elapsed_time,
)
from samon_core.errors import InputError
from samon_core.notices import Notice
from samon_core.text import listing

# An answer to the question about the baseline that sets `common_baseline` instead.
COMMON_BASELINE = "(one common value)"
# Wide data with a few identifiers repeated by mistake stay under this many rows a subject.
_ROWS_A_SUBJECT = 1.25


def looks_long(draft: Draft) -> bool:
    rows, subject = draft.selected[0], draft.mapping.subject
    named = [column for column in draft.free_columns if names_a_visit_column(column)]
    is_wide = bool(series_in(rows.table, draft.free_columns, draft.mapping.missing))
    if not subject:
        return not is_wide and any(1 < rows.count([column]) <= len(rows) / 2 for column in named)
    if len(rows) < _ROWS_A_SUBJECT * rows.count(subject):
        return False
    return not is_wide or any(not rows.is_constant(column, subject) for column in named)


def require_a_column(draft: Draft, part: str) -> None:
    """Refuse, where a question would have no column to offer."""
    if not draft.free_columns:
        raise InputError(
            Notice(
                "no-column-left",
                "{file} has no column left for the {part}. Long data need one each for the subject, the "
                "visit and the outcome, and its columns are {columns}. Add one, or change the options.",
                file=draft.name,
                part=part,
                columns=listing(draft.columns),
            )
        )


def settle_visit(draft: Draft) -> None:
    if draft.mapping.visit is not None:
        return
    rows, subject = draft.selected[0], draft.mapping.subject or ()
    named = [column for column in draft.free_columns if names_a_visit_column(column)]
    elapsed = [c for c in draft.free_columns if names_elapsed_time(c) and not c.upper().endswith("SEQ")]
    if draft.mapping.windows is not None:
        named = elapsed or [column for column in named if not rows.numbers(column)[1].any()]
    elif standard := draft.column("AVISIT", "AVISITN"):
        named = [standard]
    elif not named:
        named = elapsed
    elif len(named) > 1:
        # Study days differ from subject to subject, and a visit's number only repeats its name.
        named.sort(key=lambda column: rows.count([column]))
        twins = {f"{named_one}{ending}".upper() for named_one in named for ending in ("N", "NUM")}
        named = [column for column in named if column.upper() not in twins]
        if rows.count(named) == rows.count(named[:1]):
            named = named[:1]
    if len(named) != 1:
        require_a_column(draft, "visit")
        varying = [column for column in draft.free_columns if not rows.is_constant(column, subject)]
        raise NeedsChoice(
            Notice(
                "which-visit-column",
                "{file} has several rows for each subject, and it is not clear which column says the visit. "
                "Choose from {columns} with {--visit}.",
                file=draft.name,
                columns=listing(named or varying or draft.free_columns, 40),
            ),
            "visit",
            list(dict.fromkeys([*named, *varying])) or draft.free_columns,
            named[:1],
        )
    draft.settle(
        Notice("visit-column", "Each row is one visit, named in the column {column}.", column=named[0]),
        visit=named[0],
    )
