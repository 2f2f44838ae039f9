"""Who the subjects are and which arm each is in, whatever the table's shape."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from samon_core.arrays import Bools, Floats, Ints
from samon_core.data.choice import NeedsChoice
from samon_core.data.limits import MOST_SUBJECTS, MOST_VISITS
from samon_core.data.reading import redcap
from samon_core.data.reading.draft import Draft
from samon_core.data.reading.rows import Rows
from samon_core.errors import InputError
from samon_core.notices import Notice, Option, naming
from samon_core.text import listing

NO_ROW = -1


@dataclass(frozen=True, eq=False)
class Subjects:
    """Each subject's name, arm and values, in order of first appearance."""

    names: np.ndarray
    arms: np.ndarray
    values: Floats
    visits: tuple[str, ...]
    rows: Rows  # those that gave the values
    owners: Ints  # the subject of each of those rows
    positions: Ints  # by subject and visit, the row's place in the table; NO_ROW if there is none

    @property
    def analysed(self) -> Bools:
        """Those who have a baseline."""
        return ~np.isnan(self.values[:, 0])


def check_size(file: str, subjects: int, visits: int) -> None:
    if subjects > MOST_SUBJECTS:
        raise InputError(
            Notice(
                "too-many-subjects",
                "{file} has {count} subjects, and the limit is {most}. Check that {--subject} is the right "
                "column, or keep fewer rows with {--where}.",
                file=file,
                count=f"{subjects:,}",
                most=f"{MOST_SUBJECTS:,}",
            )
        )
    if visits > MOST_VISITS:
        raise InputError(f"{file} has {visits:,} visits, and the limit is {MOST_VISITS:,}. Choose fewer.")


def first_rows(owners: Ints) -> Ints:
    """Where each subject first appears."""
    return np.unique(owners, return_index=True)[1]


def subject_names(rows: Rows, columns: Sequence[str], owners: Ints) -> np.ndarray:
    if not columns:
        return np.array([f"row {row + 1}" for row in rows.index.tolist()], dtype=object)
    for column in columns:
        _require(rows, rows.blank(column), "identifier", column)
    return identifiers(rows, columns, owners)


def identifiers(rows: Rows, columns: Sequence[str], owners: Ints) -> np.ndarray:
    """Each subject's cells in the columns, joined by "/". `owners` numbers the subject of each row."""
    parts = [rows.cells(column)[first_rows(owners)].tolist() for column in columns]
    return np.array(["/".join(part) for part in zip(*parts, strict=True)], dtype=object)


def subject_arms(draft: Draft, rows: Rows, owners: Ints, names: np.ndarray) -> np.ndarray:
    """It is enough that one of a subject's rows gives the arm."""
    column = draft.mapping.arm
    if not column:
        return np.full(len(names), rows.table.label, dtype=object)
    labels, blank = rows.labels(column), rows.blank(column)
    codes = np.full(len(names), -1)
    codes[owners[~blank]] = labels.codes[~blank]
    _require(rows, codes[owners] < 0, "arm", column)
    if len(split := pd.unique(owners[~blank & (labels.codes != codes[owners])])):
        theirs = ~blank & (owners == split[0])
        _offer_first_treatment(draft, rows, names[split[0]])
        raise InputError(
            Notice(
                "several-arms",
                "{place}: the subject {subject} is in more than one arm, {arms}{others}. Correct the column "
                "{column}. If it takes two columns to identify a subject, give both to {--subject}.",
                place=rows.place(theirs),
                subject=names[split[0]],
                arms=listing(rows.only(theirs).levels(column)),
                others=as_do(names[split[1:]], "are"),
                column=column,
            )
        )
    if blank.any() and np.bincount(owners[~blank]).max() == 1:
        draft.notes.append(
            Notice("arm-given-once", "{column} is filled in once for each subject.", column=column)
        )
    elif blank.any() and column != redcap.ARM_COLUMN:
        draft.warnings.append(
            Notice(
                "blank-arm",
                "{place}: the arm is blank, and was taken from the subject's other rows.",
                place=rows.place(blank),
            )
        )
    _warn_of_spellings(draft, rows, column)
    return labels.categories.to_numpy()[codes]


def _offer_first_treatment(draft: Draft, rows: Rows, subject: str) -> None:
    """ADaM's TRTP is the treatment at each record, and TRT01P the one that the subject was randomised to."""
    if (draft.mapping.arm or "").upper() not in ("TRTP", "TRTA", "TRTPN", "TRTAN"):
        return
    first = draft.column("TRT01P", "TRT01PN")
    remedy = Notice(
        "choose-first-treatment", "Choose it with {option}", option=Option("arm", f"--arm {first}")
    )
    message = Notice(
        "treatment-changes",
        "{file}: {column} changes over time, as for the subject {subject}, who is then in more than one arm. "
        "The arm as randomised is {first}. {remedy}.",
        file=rows.table.name,
        column=draft.mapping.arm or "",
        subject=naming([subject]),
        first=first or "TRT01P",
        remedy=remedy if first else Notice("join-adsl", "Give ADSL, which holds it, as the {--subject-file}"),
    )
    raise NeedsChoice(message, "arm", [first], [first]) if first else InputError(message)


def as_do(others: np.ndarray, verb: str = "do") -> str:
    """The aside that lists other subjects with the same fault: " (as do 7 and 9)"."""
    return f" (as {verb} {listing(others.tolist(), 5)})" if len(others) else ""


def _require(rows: Rows, blank: Bools, meaning: str, column: str) -> None:
    if blank.any():
        raise InputError(
            Notice(
                "blank-cell",
                "{place}: the {meaning} is missing from the column {column}. Fill it in, remove the row, or "
                "keep only the other rows with {--where}.",
                place=rows.place(blank),
                meaning=meaning,
                column=column,
            )
        )


def _warn_of_spellings(draft: Draft, rows: Rows, column: str) -> None:
    for label in rows.levels(column):
        theirs = rows.only(np.asarray(rows.labels(column) == label))
        cells = theirs.cells(column)
        if len(spellings := cells.unique()) > 1:
            odd = np.asarray(cells != cells.value_counts().idxmax())
            draft.warnings.append(
                Notice(
                    "arm-spellings",
                    "{spellings} in the column {column} were read as one arm, {arm}, as their labels differ "
                    "only in capitals or spaces ({place}). If they are separate arms, rename them.",
                    spellings=listing([repr(text) for text in spellings]),
                    column=column,
                    arm=label,
                    place=theirs.place(odd),
                )
            )
