"""What the user has said of a file, and a reading of it that is under way."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from samon_core.data.formats.table import Table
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
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    covariates: tuple[str, ...] = ()
    categorical: tuple[str, ...] = ()
    auxiliary: tuple[tuple[str, ...], ...] = ()  # each variable's columns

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


class Draft:
    """A mapping as it is filled in. After a question or an error it holds what was settled before."""

    def __init__(self, tables: Sequence[Table], given: Mapping) -> None:
        self.tables, self.given, self.mapping = tuple(tables), given, given
        self.is_long = (given.visit, given.outcome, given.visit_order) != (None,) * 3 or bool(given.baseline)
        self.selected = [Rows.of(table) for table in tables]  # for each table, the rows of the trial
        self.measured = self.selected  # of those, the ones that count as measurements
        self.notes = [note for table in tables for note in table.notes]
        self.warnings = [warning for table in tables for warning in table.warnings]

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
        return [column for column in self.columns if column not in taken]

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
