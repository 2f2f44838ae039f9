"""A file's rows and columns, before anything is known of what they mean."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath

import numpy as np
import pandas as pd

from samon_core.arrays import Ints
from samon_core.data.cells import label_of, labels_in
from samon_core.data.delimited import read_delimited
from samon_core.errors import InputError
from samon_core.text import listing


@dataclass(frozen=True)
class Source:
    """A file held in memory, so that an upload never touches the disk."""

    name: str
    content: bytes = field(repr=False)


@dataclass(frozen=True, eq=False)
class Table:
    """Cells under distinct column names. `label` names the arm when the whole table is one arm."""

    name: str
    label: str
    frame: pd.DataFrame = field(repr=False)
    lines: Ints = field(repr=False)  # where each row is in the file
    line_word: str = "line"
    warnings: tuple[str, ...] = ()

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(self.frame.columns)

    def place(self, rows: Sequence[int] | Ints, most: int | None = 12) -> str:
        """Rows, given by position, as a message names them: 'trial.csv, lines 4 and 9'."""
        lines = self.lines[np.asarray(rows)].tolist()
        return f"{self.name}, {self.line_word}{'s' if len(lines) > 1 else ''} {listing(lines, most)}"


def read_table(source: Source) -> Table:
    """Read a file by its ending. Text goes by many endings, so it is the default."""
    return _READERS.get(PurePath(source.name).suffix.lower(), _read_text)(source)


def table_from_frame(frame: pd.DataFrame, name: str) -> Table:
    """A DataFrame as a table. An index that has a name becomes a column."""
    named = [level for level in frame.index.names if level is not None and level not in frame.columns]
    frame = frame.reset_index(level=named) if named else frame
    return Table(name, name, _with_names(frame, name), np.arange(1, len(frame) + 1), "row")


def _read_text(source: Source) -> Table:
    frame, lines, doubts = read_delimited(source.name, source.content)
    label = PurePath(source.name).stem
    return Table(source.name, label, _with_names(frame, source.name), lines, warnings=doubts)


def _refuse(source: Source) -> Table:
    ending = PurePath(source.name).suffix
    raise InputError(f"{source.name}: {ending} files cannot be read. Save the data as CSV.")


_NOT_TEXT = ".xlsx .xlsm .xls .ods .xpt .sas7bdat .dta .sav .rda .rdata .rds .parquet"
_READERS: dict[str, Callable[[Source], Table]] = dict.fromkeys(_NOT_TEXT.split(), _refuse)


def _with_names(frame: pd.DataFrame, name: str) -> pd.DataFrame:
    """The frame with text for column names, less the columns that have neither a name nor a value."""
    if len(frame) == 0:
        raise InputError(f"{name} has no rows of data. Give one row for each subject.")
    headings = [label_of(heading) for heading in frame.columns]
    kept = [p for p, heading in enumerate(headings) if heading or labels_in(frame.iloc[:, p]).any()]
    names = [headings[place] or f"column {place + 1}" for place in kept]
    if repeated := [heading for heading, count in Counter(names).items() if count > 1]:
        raise InputError(
            f"{name} has more than one column named {listing(repeated)}. Give each column its own name."
        )
    return frame.iloc[:, kept].set_axis(names, axis="columns").reset_index(drop=True)
