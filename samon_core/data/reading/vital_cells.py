"""What the cells of a survival time and of a died flag say of each subject."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from samon_core.arrays import Bools, Floats, Ints
from samon_core.data.cells import number_in
from samon_core.data.reading.covariates import absent
from samon_core.data.reading.draft import Mapping
from samon_core.data.reading.names import words_in
from samon_core.data.reading.rows import Rows
from samon_core.errors import InputError
from samon_core.notices import Notice, Option, Private, naming
from samon_core.text import counted, listing

_YES_OR_NO = dict.fromkeys(("1", "y", "yes", "t", "true"), 1.0) | dict.fromkeys(
    ("0", "n", "no", "f", "false"), 0.0
)
_DEAD_OR_ALIVE = dict.fromkeys(("dead", "died", "death", "deceased"), 1.0) | dict.fromkeys(
    ("alive", "living", "survived", "survivor", "censored"), 0.0
)
_OF_LIFE = re.compile(r"cnsr|cens(or\w*)?|alive|living|survived|survivor")
_OF_DEATH = re.compile(r"dead|died|death|dth\w*|not|non")


@dataclass(frozen=True, eq=False)
class Vital:
    """By subject, and NaN where nothing is said: the survival time, and a flag of 1 for dead."""

    times: Floats
    flags: Floats

    def died_by(self, duration: float) -> Bools:
        return (self.times <= duration) & (self.flags == 1)


def is_reversed(column: str) -> bool:
    """Whether the name makes a yes mean alive, as in ADaM's CNSR."""
    words = words_in(column)
    return any(map(_OF_LIFE.fullmatch, words)) and not any(map(_OF_DEATH.fullmatch, words))


def marks_only_deaths(rows: Rows, mapping: Mapping) -> bool:
    """As ADaM's DTHFL does, which is Y or blank."""
    column = mapping.died or ""
    return {_flag(column, label) for label in rows.levels(column)} == {1.0}


def in_words(label: str) -> bool:
    return label.casefold() in _DEAD_OR_ALIVE


def read_vital(rows: Rows, owners: Ints, names: np.ndarray, mapping: Mapping) -> Vital:
    """`owners` numbers the subject of each row. With no flag, a time is that of a death."""
    column = mapping.survival or ""
    given, blank = rows.numbers(column)[0], absent(rows, column, mapping.missing)
    cells = _Cells(rows, owners, names, column, Option("survival"))
    cells.refuse(np.isnan(given) & ~blank, "survival-unreadable", _NOT_A_TIME)
    cells.refuse((given < 0) & ~blank, "survival-negative", _NEGATIVE)
    times = cells.by_subject(np.where(blank, np.nan, given))
    if not mapping.died:
        return Vital(times, np.where(np.isnan(times), np.nan, 1.0))
    labels, blank = rows.labels(mapping.died), absent(rows, mapping.died, mapping.missing)
    given = np.array([_flag(mapping.died, label) for label in labels.categories])[labels.codes]
    cells = _Cells(rows, owners, names, mapping.died, Option("died"))
    cells.refuse(np.isnan(given) & ~blank, "died-unreadable", _NOT_A_FLAG)
    return Vital(times, cells.by_subject(np.where(blank, np.nan, given)))


def plainly_died(rows: Rows, mapping: Mapping) -> Bools:
    """By row, for those who are not analysed: no fault in their cells may stop the reading."""
    column, flag = mapping.survival or "", mapping.died
    dead = np.ones(len(rows), dtype=bool)
    if flag and flag in rows.table.columns:
        labels = rows.labels(flag)
        dead = np.array([_flag(flag, label) == 1 for label in labels.categories])[labels.codes]
    elif column not in rows.table.columns:
        return ~dead
    if column not in rows.table.columns:
        return dead
    times = rows.numbers(column, mapping.missing)[0]
    return np.asarray(dead & ((times <= (mapping.duration or 0)) | (np.isnan(times) & bool(flag))))


def _flag(column: str, label: str) -> float:
    word = label.casefold()
    if word in _DEAD_OR_ALIVE:
        return _DEAD_OR_ALIVE[word]
    if column.upper() == "CNSR" and number_in(word) > 1:  # ADaM numbers the reasons for censoring
        return 0.0
    yes = _YES_OR_NO.get(word, np.nan)
    return 1 - yes if is_reversed(column) else yes


_NOT_A_TIME = Notice(
    "give-a-time",
    "A survival time is a number, such as the days from randomisation to death, and not a date. Correct "
    "it, or declare a code for a missing value with {--missing}",
)
_NEGATIVE = Notice(
    "give-a-positive-time",
    "A survival time cannot be negative. Correct it, or declare a code for a missing value with {--missing}",
)
_NOT_A_FLAG = Notice(
    "give-a-flag",
    "Whether a subject died is written 1 or 0, Y or N, yes or no, TRUE or FALSE, or dead or alive. Recode "
    "it, or change {--died}",
)


@dataclass(frozen=True, eq=False)
class _Cells:
    rows: Rows
    owners: Ints
    names: np.ndarray
    column: str
    option: Option

    def refuse(self, faulty: Bools, kind: str, remedy: Notice) -> None:
        if not faulty.any():
            return
        texts = self.rows.only(faulty).cells(self.column).unique()
        subjects = self.names[pd.unique(self.owners[faulty])].tolist()
        raise InputError(
            Notice(
                kind,
                "{place}: the column {column} holds {texts} for {count}: {subjects}. {remedy}.",
                place=self.rows.place(faulty, 5),
                column=self.column,
                texts=Private(listing([repr(text[:40]) for text in texts], 5)),
                count=counted(len(subjects), "subject"),
                subjects=naming(subjects),
                remedy=remedy,
                option=self.option,  # not shown: a page puts the message beside that control
            )
        )

    def by_subject(self, given: Floats) -> Floats:
        """The one value that stands on any of each subject's rows."""
        filled, values = ~np.isnan(given), np.full(len(self.names), np.nan)
        values[self.owners[filled]] = given[filled]
        split = self.owners[filled & (given != values[self.owners])]
        remedy = Notice(
            "give-one-value",
            "A subject can have only one value there, on any of their rows. Correct it, or change {option}",
            option=self.option,
        )
        self.refuse(filled & np.isin(self.owners, split), "survival-changes", remedy)
        return values
