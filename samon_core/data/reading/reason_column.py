"""The column that says why each subject left."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from samon_core.data.arm import Arm, Column, Columns
from samon_core.data.choice import NeedsChoice
from samon_core.data.reading.draft import Draft
from samon_core.data.reading.rows import Rows
from samon_core.data.reading.subjects import Subjects, as_do
from samon_core.data.reasons import NOT_RECORDED, is_death, reasons_of
from samon_core.data.roles import REASON
from samon_core.errors import InputError
from samon_core.notices import Notice, Private, Typed, naming
from samon_core.text import counted, folded, listing

NO_REASON_COLUMN = ""
_STANDARD = ("DCSREAS", "DCDECOD")
_MOST_REASONS = 30


def read_reasons(draft: Draft, files: Sequence[Subjects]) -> list[Columns]:
    """For each file, a column of its leavers' reasons; or none. Completers' cells are not read."""
    given = draft.given.reason
    if given == NO_REASON_COLUMN or not (name := given or _standard_column(draft)):
        return [() for _ in files]
    try:
        _check_column(draft, name)
        by_file = [_reasons(draft, name, *each) for each in zip(draft.selected, files, strict=True)]
        levels = _levels(draft, name, by_file)
    except InputError as error:
        if given:
            raise
        # Nobody asked for the column, so a fault in it must not stop the analysis.
        template = "{column} was not read as the reasons for leaving. {fault}"
        draft.notes.append(Notice("reasons-unread", template, column=name, fault=error.notice))
        return [() for _ in files]
    draft.settle(
        Notice("reason-column", "Why subjects left is in the column {column}.", column=name), reason=name
    )
    places = {folded(level): place for place, level in enumerate(levels)}
    return [
        (Column(REASON, name, np.array([places.get(folded(r), np.nan) for r in reasons]), levels),)
        for reasons in by_file
    ]


def _standard_column(draft: Draft) -> str | None:
    return next(
        (c for c in map(draft.column, _STANDARD) if c and c in draft.free_columns and draft.levels(c)), None
    )


def _check_column(draft: Draft, name: str) -> None:
    if name not in draft.free_columns:
        message = Notice(
            "unknown-reason-column",
            "{file}: {column} {fault}. Set {--reason} to one of {columns}.",
            file=draft.name,
            column=repr(name),
            fault="already has another part" if name in draft.columns else "is not a column",
            columns=listing(draft.free_columns, 40) or "the columns of a subject file",
        )
        raise (
            NeedsChoice(message, "reason", draft.free_columns) if draft.free_columns else InputError(message)
        )


def _reasons(draft: Draft, name: str, rows: Rows, subjects: Subjects) -> np.ndarray:
    """By subject; "" for a completer, or where none is given."""
    identifier = draft.mapping.subject
    owners = rows.groups(identifier) if identifier else np.arange(len(rows))
    labels = np.asarray(rows.labels(name), dtype=object)
    has_left = np.isnan(subjects.values[:, -1]) & subjects.analysed
    filled = (labels != "") & has_left[owners] & ~rows.holding(name, draft.mapping.missing)
    reasons = np.full(len(subjects.names), "", dtype=object)
    reasons[owners[filled]] = labels[filled]
    if len(split := pd.unique(owners[filled & (labels != reasons[owners])])):
        theirs = filled & (owners == split[0])
        raise InputError(
            Notice(
                "several-reasons",
                "{place}: the subject {subject} has more than one reason in the column {column}, {reasons}"
                "{others}. Keep the main one, or declare words that are no reason with {--missing}.",
                place=rows.place(theirs),
                subject=naming([subjects.names[split[0]]]),
                column=name,
                reasons=Private(listing(rows.only(theirs).levels(name), 5)),
                others=Private(as_do(subjects.names[split[1:]]), tuple(subjects.names[split[1:]])),
            )
        )
    return reasons


def _levels(draft: Draft, name: str, by_file: Sequence[np.ndarray]) -> tuple[str, ...]:
    spellings = {folded(reason): reason for reason in sorted(np.concatenate(by_file), reverse=True)}
    levels = sorted(reason for key, reason in spellings.items() if key not in ("", folded(NOT_RECORDED)))
    if len(levels) > _MOST_REASONS:
        raise InputError(
            Notice(
                "too-many-reasons",
                "{file}: the column {column} holds {count} different reasons, and the limit is {most}. Set "
                "{--reason} to a column that groups them.",
                file=draft.name,
                column=name,
                count=f"{len(levels):,}",
                most=str(_MOST_REASONS),
            )
        )
    if not levels:
        raise InputError(
            Notice(
                "no-reasons",
                "{file}: nobody who left has a reason in the column {column}. Change or leave out "
                "{--reason}.",
                file=draft.name,
                column=name,
            )
        )
    return tuple(levels)


def death_warnings(arms: Sequence[Arm]) -> Iterator[Notice]:
    deaths = [reason for arm in arms for reason in reasons_of(arm) if is_death(reason)]
    if deaths:
        yield Notice(
            "left-by-death",
            "{count} left by death ({reasons}). The analysis treats them as drop-outs, but “had they stayed” "
            "means nothing for those patients.",
            count=counted(len(deaths), "subject"),
            reasons=Typed(listing(list(dict.fromkeys(deaths)))),
        )
