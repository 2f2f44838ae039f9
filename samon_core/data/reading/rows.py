"""The rows of a table that are still in use, and why the others are not."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from samon_core.arrays import Bools, Floats, Ints
from samon_core.data.cells import is_missing, label_of, numbers_in
from samon_core.data.formats.table import Table
from samon_core.errors import InputError
from samon_core.notices import Notice, Private
from samon_core.text import counted, folded

_MOST_CELLS_NAMED = 5
# Coding a million cells takes a moment, and each change on the page reads the table again.
_CODED: WeakKeyDictionary[Table, dict[tuple[str, bool], pd.Categorical]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Rows:
    """Some of a table's rows, at the positions `index`. Every array of a method follows that order."""

    table: Table
    index: Ints
    set_aside: tuple[tuple[str, Ints], ...] = ()

    @classmethod
    def of(cls, table: Table) -> "Rows":
        return cls(table, np.arange(len(table.frame)))

    def __len__(self) -> int:
        return len(self.index)

    def without(self, unwanted: Bools, reason: str) -> "Rows":
        """The other rows. The unwanted ones are recorded as set aside, for the account."""
        if not unwanted.any():
            return self
        return Rows(self.table, self.index[~unwanted], (*self.set_aside, (reason, self.index[unwanted])))

    def only(self, wanted: Bools) -> "Rows":
        """A view for looking at some rows; nothing is recorded as set aside."""
        return replace(self, index=self.index[wanted])

    def place(self, which: Bools | Ints, most: int | None = 12) -> str:
        """Where these rows are, as a message says it."""
        return self.table.place(self.index[which], most)

    def cells(self, column: str) -> pd.Categorical:
        """Each cell's own text."""
        return _coded(self.table, column, as_label=False)[self.index]

    def labels(self, column: str) -> pd.Categorical:
        """Each cell's value label or text, with one spelling for those that look alike; "" if missing."""
        return _coded(self.table, column, as_label=True)[self.index]

    def levels(self, column: str) -> tuple[str, ...]:
        """The labels in order of first appearance."""
        return tuple(filter(None, self.labels(column).unique()))

    def few_labels(self, column: str, most: int) -> tuple[str, ...]:
        """The column's labels, with "" for a missing one; or none if there are more than `most`."""
        if self.table.frame[column].iloc[: 20 * most].nunique() > most:
            return ()
        labels = self.labels(column).unique()
        return tuple(labels) if len(labels) <= most else ()

    def blank(self, column: str) -> Bools:
        cells = self.cells(column)
        return np.array([is_missing(text) for text in cells.categories.tolist()])[cells.codes]

    def holding(self, column: str, values: Iterable[str]) -> Bools:
        """Where the cell or its value label is one of `values`. An empty value matches a missing one."""
        wanted = {folded(label_of(value)) for value in values}
        found = np.zeros(len(self), dtype=bool)
        for coded in (self.cells(column), self.labels(column)):
            found |= np.array([folded(text) in wanted for text in coded.categories.tolist()])[coded.codes]
        return found

    def numbers(self, column: str, missing: Sequence[str] = ()) -> tuple[Floats, Bools]:
        return numbers_in(self.table.frame[column].iloc[self.index], missing)

    def outcomes(self, columns: Sequence[str], missing: Sequence[str]) -> Floats:
        """The columns' numbers side by side. Raises InputError for a cell that holds anything else."""
        values, unreadable = zip(*(self.numbers(column, missing) for column in columns), strict=True)
        cells, table = np.argwhere(np.column_stack(unreadable)), self.table
        if not len(cells):
            return np.column_stack(values)
        named = [
            f"{table.line_word} {table.lines[self.index[row]]}, column {columns[place]} holds "
            f"{str(table.frame[columns[place]].iloc[self.index[row]])[:40]!r}"
            for row, place in cells[:_MOST_CELLS_NAMED]
        ]
        if len(cells) > len(named):
            named.append(f"and there are {counted(len(cells), 'such cell')} in all")
        raise InputError(
            Notice(
                "not-a-number",
                "{file}, {cells}. An outcome must be a finite number. Correct it, leave it blank, or declare "
                "a code for a missing value with {--missing}.",
                file=table.name,
                cells=Private("; ".join(named)),
            )
        )

    def groups(self, columns: Sequence[str]) -> Ints:
        """A number for each combination of the columns' cells, from 0 in order of first appearance."""
        groups = np.zeros(len(self), dtype=np.int64)
        for column in columns:
            cells = self.cells(column)
            groups = pd.factorize(groups * len(cells.categories) + cells.codes)[0]
        return groups

    def count(self, columns: Sequence[str]) -> int:
        """How many combinations of the columns' cells there are."""
        return int(self.groups(columns).max(initial=-1)) + 1

    def is_constant(self, column: str, within: Sequence[str]) -> bool:
        """Whether no group has two different values in the column. Blanks do not count."""
        filled = self.only(~self.blank(column))
        return filled.count([*within, column]) == filled.count(within)


def declared_order(table: Table, column: str) -> tuple[str, ...]:
    """The column's labels in the order that the file declares, if it declares one."""
    cells = table.frame[column]
    if named := table.value_labels.get(column):
        return tuple(label_of(named[code]) for code in sorted(named))
    return tuple(map(label_of, cells.cat.categories)) if isinstance(cells.dtype, pd.CategoricalDtype) else ()


def _coded(table: Table, column: str, *, as_label: bool) -> pd.Categorical:
    known = _CODED.setdefault(table, {})
    if (column, as_label) not in known:
        if as_label:
            cells = _coded(table, column, as_label=False)
            codes, texts = cells.codes, _as_labels(cells, table.value_labels.get(column, {}))
        else:
            codes, distinct = pd.factorize(table.frame[column])
            # An absent value has the code −1, which picks the entry added at the end.
            texts = [*map(label_of, distinct.tolist()), ""]
        merged, levels = pd.factorize(np.array(texts, dtype=object))
        known[column, as_label] = pd.Categorical.from_codes(merged[codes], pd.Index(levels, dtype=object))
    return known[column, as_label]


def _as_labels(cells: pd.Categorical, value_labels: dict) -> list[str]:
    named = {label_of(code): label_of(label) for code, label in value_labels.items()}
    texts = ["" if is_missing(text) else named.get(text) or text for text in cells.categories.tolist()]
    commonest: dict[str, str] = {}
    for place in np.argsort(-np.bincount(cells.codes, minlength=len(texts)), kind="stable").tolist():
        commonest.setdefault(folded(texts[place]), texts[place])
    return [commonest[folded(text)] for text in texts]
