"""A file's rows and columns, before anything is known of what they mean."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import PurePath

import numpy as np
import pandas as pd

from samon_core.arrays import Ints
from samon_core.data.cells import label_of, labels_in
from samon_core.data.formats.contents import Request, ValueLabels
from samon_core.data.formats.detect import read_contents
from samon_core.data.limits import check_file_size
from samon_core.errors import InputError
from samon_core.notices import Notice
from samon_core.text import counted, listing


@dataclass(frozen=True)
class Source:
    """A file held in memory, so that an upload never touches the disk."""

    name: str
    content: bytes = field(repr=False)


@dataclass(frozen=True, eq=False)
class Table:
    """Cells under distinct column names. `label` names the arm when the whole table is one arm.

    A column is text, numeric or, for a factor, a Categorical with its levels in the file's order.
    """

    name: str
    label: str
    frame: pd.DataFrame = field(repr=False)
    lines: Ints = field(repr=False)  # where each row is in the file
    line_word: str = "line"
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()  # what was inferred
    sheets: tuple[str, ...] = ()  # what `sheet` can be
    value_labels: ValueLabels = field(default_factory=dict, repr=False)  # `frame` holds the codes
    sheet: str = ""  # the one of `sheets` that was read

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(self.frame.columns)

    def place(self, rows: Sequence[int] | Ints, most: int | None = 12) -> str:
        """Rows, given by position, as a message names them: 'trial.csv, lines 4 and 9'."""
        lines = self.lines[np.asarray(rows)].tolist()
        return f"{self.name}, {self.line_word}{'s' if len(lines) > 1 else ''} {listing(lines, most)}"


def read_table(
    source: Source, *, sheet: str | None = None, encoding: str | None = None, decimal: str | None = None
) -> Table:
    """Read a file of any known format, whatever its ending.

    `sheet` names a worksheet, an R object or a SAS transport file's member. `decimal` is "." or ",".
    Raises NeedsChoice if one that was left out cannot be inferred.
    """
    name = source.name
    check_file_size(name, len(source.content))
    found = read_contents(source.content, Request(name, sheet or None, encoding or None, decimal or None))
    frame = _with_names(found.frame, name)
    notes = found.notes
    if dropped := found.frame.shape[1] - frame.shape[1]:
        notes += (
            Notice(
                "empty-columns",
                "{file}: left out {columns}.",
                file=name,
                columns=counted(dropped, "empty column"),
            ),
        )
    lines = np.arange(1, len(frame) + 1) if found.lines is None else found.lines
    labels = {label_of(column): codes for column, codes in found.value_labels.items()}
    return Table(
        name,
        _stem(name),
        frame,
        lines,
        found.line_word,
        found.warnings,
        notes,
        found.sheets,
        labels,
        found.sheet,
    )


def table_from_frame(frame: pd.DataFrame, name: str) -> Table:
    """A DataFrame as a table. An index that has a name becomes a column."""
    named = [level for level in frame.index.names if level is not None and level not in frame.columns]
    frame = frame.reset_index(level=named) if named else frame
    return Table(name, name, _with_names(frame, name), np.arange(1, len(frame) + 1), "row")


def _stem(name: str) -> str:
    # macOS parts an accent from its letter, while a keyboard does not.
    path = PurePath(unicodedata.normalize("NFC", name))
    return PurePath(path.stem).stem if path.suffix.lower() in (".gz", ".bz2", ".xz") else path.stem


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
