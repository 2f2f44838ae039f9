"""Read a table that has one row for each subject and one column for each visit."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from samon_core.arrays import Floats, Ints
from samon_core.data.cells import is_missing, labels_in, numbers_in
from samon_core.data.mapping import Mapping
from samon_core.data.table import Table
from samon_core.errors import InputError
from samon_core.text import counted, listing

_MOST_CELLS_NAMED = 5


@dataclass(frozen=True, eq=False)
class Subjects:
    """Each subject's name, arm and values, in file order, whatever the table's shape was."""

    names: np.ndarray
    arms: np.ndarray
    values: Floats
    warnings: tuple[str, ...] = ()


def read_wide(table: Table, mapping: Mapping) -> Subjects:
    """The table's subjects under a complete mapping."""
    values = _outcomes(table, mapping)
    empty = _empty_rows(table, values)
    rows = np.setdiff1d(np.arange(len(values)), empty)
    if not len(rows):
        raise InputError(f"{table.name} has only empty rows. Give one row of values for each subject.")
    if mapping.arm:
        arms = _filled(table, mapping.arm, rows, "arm")
    else:
        arms = np.full(len(rows), table.label, dtype=object)
    warnings = (f"{table.place(empty, None)}: empty, and left out.",) if len(empty) else ()
    return Subjects(_names(table, mapping.subject or (), rows), arms, values[rows], warnings)


def _outcomes(table: Table, mapping: Mapping) -> Floats:
    visits = mapping.visits or ()
    values, unreadable = zip(*(numbers_in(table.frame[v], mapping.missing) for v in visits), strict=True)
    cells = np.argwhere(np.column_stack(unreadable))
    if not len(cells):
        return np.column_stack(values)
    named = [
        f"{table.line_word} {table.lines[row]}, column {visits[visit]} holds "
        f"{str(table.frame[visits[visit]].iloc[row])[:40]!r}"
        for row, visit in cells[:_MOST_CELLS_NAMED]
    ]
    if len(cells) > len(named):
        named.append(f"and there are {counted(len(cells), 'such cell')} in all")
    raise InputError(
        f"{table.name}, {'; '.join(named)}. An outcome must be a finite number, with a point for decimals. "
        "Correct it, leave it blank, or declare a code for a missing value with --missing."
    )


def _empty_rows(table: Table, values: Floats) -> Ints:
    rows = np.flatnonzero(np.isnan(values).all(axis=1))
    for column in table.columns:
        rows = rows[labels_in(table.frame[column].iloc[rows]) == ""]
    return rows


def _filled(table: Table, column: str, rows: Ints, meaning: str) -> np.ndarray:
    labels = labels_in(table.frame[column])[rows]
    blank = pd.Series(labels).isin(list(filter(is_missing, set(labels)))).to_numpy()
    if blank.any():
        raise InputError(
            f"{table.place(rows[blank])}: the {meaning} is missing from the column {column}. "
            "Fill it in, or remove the row."
        )
    return labels


def _names(table: Table, columns: tuple[str, ...], rows: Ints) -> np.ndarray:
    if not columns:
        return np.array([f"row {row + 1}" for row in rows.tolist()], dtype=object)
    parts = [_filled(table, column, rows, "identifier") for column in columns]
    names = np.array(["/".join(part) for part in zip(*parts, strict=True)], dtype=object)
    repeated = pd.unique(names[pd.Series(names).duplicated().to_numpy()])
    if len(repeated):
        others = f" (as do {listing(list(repeated[1:]), 5)})" if len(repeated) > 1 else ""
        raise InputError(
            f"{table.place(rows[names == repeated[0]])}: the identifier {repeated[0]} in "
            f"{listing(columns)} appears more than once{others}. Keep one row for each subject, with a "
            "column for each visit. If it takes two columns to identify a subject, give both to --subject."
        )
    return names
