"""Who the subjects are and which arm each is in, whatever the table's shape."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from samon_core.arrays import Bools, Floats, Ints
from samon_core.data.limits import MOST_SUBJECTS, MOST_VISITS
from samon_core.data.reading.draft import Draft
from samon_core.data.reading.rows import Rows
from samon_core.errors import InputError
from samon_core.text import listing


@dataclass(frozen=True, eq=False)
class Subjects:
    """Each subject's name, arm and values, in order of first appearance."""

    names: np.ndarray
    arms: np.ndarray
    values: Floats
    visits: tuple[str, ...]
    rows: Rows  # those that gave the values
    owners: Ints  # the subject of each of those rows


def check_size(file: str, subjects: int, visits: int) -> None:
    if subjects > MOST_SUBJECTS:
        raise InputError(
            f"{file} has {subjects:,} subjects, and the limit is {MOST_SUBJECTS:,}. Check that --subject is "
            "the right column, or keep fewer rows with --where."
        )
    if visits > MOST_VISITS:
        raise InputError(f"{file} has {visits:,} visits, and the limit is {MOST_VISITS:,}. Choose fewer.")


def first_rows(owners: Ints) -> Ints:
    return np.unique(owners, return_index=True)[1]


def subject_names(rows: Rows, columns: Sequence[str], owners: Ints) -> np.ndarray:
    if not columns:
        return np.array([f"row {row + 1}" for row in rows.index.tolist()], dtype=object)
    for column in columns:
        _require(rows, rows.blank(column), "identifier", column)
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
        raise InputError(
            f"{rows.place(theirs)}: the subject {names[split[0]]} is in more than one arm, "
            f"{listing(rows.only(theirs).levels(column))}{as_do(names[split[1:]], 'are')}. Correct the "
            f"column {column}. If it takes two columns to identify a subject, give both to --subject."
        )
    if blank.any():
        draft.warnings.append(
            f"{rows.place(blank)}: the arm is blank, and was taken from the subject's other rows."
        )
    _warn_of_spellings(draft, rows, column)
    return labels.categories.to_numpy()[codes]


def as_do(others: np.ndarray, verb: str = "do") -> str:
    return f" (as {verb} {listing(others.tolist(), 5)})" if len(others) else ""


def _require(rows: Rows, blank: Bools, meaning: str, column: str) -> None:
    if blank.any():
        raise InputError(
            f"{rows.place(blank)}: the {meaning} is missing from the column {column}. "
            "Fill it in, remove the row, or keep only the other rows with --where."
        )


def _warn_of_spellings(draft: Draft, rows: Rows, column: str) -> None:
    for label in rows.levels(column):
        theirs = rows.only(np.asarray(rows.labels(column) == label))
        cells = theirs.cells(column)
        if len(spellings := cells.unique()) > 1:
            odd = np.asarray(cells != cells.value_counts().idxmax())
            draft.warnings.append(
                f"{listing([repr(text) for text in spellings])} in the column {column} were read as one arm, "
                f"{label}, as their labels differ only in capitals or spaces ({theirs.place(odd)}). "
                "If they are separate arms, rename them."
            )
