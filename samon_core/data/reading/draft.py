"""What the user has said of a file, and a reading of it that is under way."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from samon_core.arrays import Bools, Floats
from samon_core.data.formats.contents import ValueLabels
from samon_core.data.formats.table import Table
from samon_core.data.reading.names import names_a_subject
from samon_core.data.reading.rows import Rows
from samon_core.notices import Notice

NO_ARM_COLUMN = NO_BASELINE_COLUMN = ""
GIVE_NO_ARM = Notice("give-no-arm", 'give {--arm} ""')
GIVE_NO_BASELINE = Notice("give-no-baseline", 'give {--baseline} ""')


@dataclass(frozen=True)
class Mapping:
    """The options of `read_trial` that say how to read a file.

    None asks for a guess. `arm=""` and `baseline=""` say there is no such column, and `subject=()` no
    identifier.
    """

    arm: str | None = None
    control: str | None = None
    subject: tuple[str, ...] | None = None
    visits: tuple[str, ...] | None = None
    missing: tuple[str, ...] = ()
    visit: str | None = None
    outcome: str | None = None
    baseline: str | None = None
    visit_order: tuple[str, ...] | None = None
    where: tuple[tuple[str, str], ...] = ()
    common_baseline: bool = False
    sheet: str | tuple[str, ...] | None = None
    encoding: str | None = None
    decimal: str | None = None
    covariates: tuple[str, ...] = ()
    categorical: tuple[str, ...] = ()
    auxiliary: tuple[tuple[str, ...], ...] = ()  # each variable's columns
    subject_file: str | None = None  # the name of the table that has a row for each subject; "" for none
    windows: tuple[float, ...] | None = None
    changes: bool | None = None
    event: str | None = None
    reason: str | None = None  # "" for none
    survival: str | None = None
    duration: float | None = None
    died: str | None = None

    def __post_init__(self) -> None:
        # One sheet has one spelling, in JSON and in saved work too.
        if isinstance(self.sheet, tuple) and len(self.sheet) < 2:
            object.__setattr__(self, "sheet", next(iter(self.sheet), None))

    @property
    def sheets(self) -> tuple[str, ...]:
        """The sheets that were named, whether one or several."""
        return tuple(filter(None, [self.sheet] if isinstance(self.sheet, str) else self.sheet or ()))

    @property
    def all_covariates(self) -> tuple[str, ...]:
        """To mark a column as a category makes it a covariate."""
        return tuple(dict.fromkeys([*self.covariates, *self.categorical]))

    @property
    def auxiliary_columns(self) -> tuple[str, ...]:
        return tuple(column for columns in self.auxiliary for column in columns)

    @property
    def predictors(self) -> tuple[str, ...]:
        """The columns of the covariates and the auxiliary variables."""
        return *self.all_covariates, *self.auxiliary_columns

    @property
    def survival_columns(self) -> tuple[str, ...]:
        return tuple(filter(None, (self.survival, self.died)))


class Draft:
    """A mapping as it is filled in. After a question or an error it holds what was settled before."""

    def __init__(self, tables: Sequence[Table], given: Mapping) -> None:
        self.tables, self.given, self.mapping = tuple(tables), given, given
        of_long_data = given.visit, given.outcome, given.visit_order, given.windows, given.baseline or None
        self.is_long = any(option is not None for option in of_long_data)
        self.selected = [Rows.of(table) for table in tables]  # for each table, the rows of the trial
        self.measured = self.selected  # of those, the ones that count as measurements
        self.notes = [note for table in tables for note in table.notes]
        self.warnings = [warning for table in tables for warning in table.warnings]
        self.unlisted: Notice | None = None  # the subjects whom the subject file lacks
        self.absent: tuple[Rows, np.ndarray] | None = None  # its rows and names of those left out
        self.actual_times: Floats | None = None  # of the outcome's values, before they went to windows

    @property
    def name(self) -> str:
        return " and ".join(table.name for table in self.tables)

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns that every table has."""
        return tuple(c for c in self.tables[0].columns if all(c in table.columns for table in self.tables))

    @property
    def free_columns(self) -> list[str]:
        """The columns that the mapping does not use yet."""
        m = self.mapping
        taken = {m.arm, m.visit, m.outcome, m.baseline, *(m.subject or ()), *(m.visits or ()), *m.predictors}
        return [column for column in self.columns if column not in taken and column not in m.survival_columns]

    @property
    def likely_subject(self) -> tuple[str, ...]:
        """The identifier, or the best guess at it before it is settled."""
        if self.mapping.subject is not None:
            return self.mapping.subject if set(self.mapping.subject) <= set(self.columns) else ()
        found = self.column("USUBJID") or next(filter(names_a_subject, self.columns), None)
        return (found,) if found else ()

    def column(self, *names: str) -> str | None:
        """The first of these standard names that is a column, in capitals or not."""
        columns = {column.upper(): column for column in self.columns}
        return next((columns[name] for name in names if name in columns), None)

    def levels(self, column: str) -> tuple[str, ...]:
        """The column's labels in the selected rows, in order of first appearance."""
        return tuple(dict.fromkeys(level for rows in self.selected for level in rows.levels(column)))

    def settle(self, note: Notice | None = None, **fields: Any) -> None:
        """Fill in fields of the mapping, with a note if they were inferred."""
        self.mapping = replace(self.mapping, **fields)
        if note:
            self.notes.append(note)

    def start_from(self, tables: Sequence[Table]) -> None:
        """Take these tables in place of the files, before any row has been set aside."""
        self.tables = tuple(tables)
        self.selected = self.measured = [Rows.of(table) for table in tables]

    def rewrite(self, place: int, columns: dict[str, np.ndarray], labels: ValueLabels | None = None) -> None:
        """Give one table new cells in these columns. The file's own table is left as it was."""
        old = self.tables[place]
        frame = old.frame.copy(deep=False)
        for column, cells in columns.items():
            frame[column] = cells
        new = replace(old, frame=frame, value_labels=old.value_labels | (labels or {}))
        self.tables = tuple(new if table is old else table for table in self.tables)
        self.selected, self.measured = (
            [replace(rows, table=new) if rows.table is old else rows for rows in each]
            for each in (self.selected, self.measured)
        )

    def leave_out(self, place: int, unwanted: Bools, reason: str) -> None:
        """Take some selected rows of one table out of the trial, whether or not they were measurements."""
        before, measured = self.selected[place], self.measured[place]
        selected = before.without(unwanted, reason)
        later = [(why, np.intersect1d(index, selected.index)) for why, index in measured.set_aside]
        steps = (*selected.set_aside, *(step for step in later[len(before.set_aside) :] if len(step[1])))
        self.selected, self.measured = list(self.selected), list(self.measured)
        self.selected[place] = selected
        self.measured[place] = Rows(selected.table, np.intersect1d(measured.index, selected.index), steps)
