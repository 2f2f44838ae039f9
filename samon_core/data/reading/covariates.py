"""Read a baseline covariate: a number or a category for each subject."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from samon_core.arrays import Bools, Floats
from samon_core.data.arm import Column
from samon_core.data.cells import label_of, number_in
from samon_core.data.formats.table import Table
from samon_core.data.reading import adam, predictor_names
from samon_core.data.reading.draft import Draft
from samon_core.data.reading.names import names_a_code, names_a_subject
from samon_core.data.reading.predictor_names import option_of, refusal
from samon_core.data.reading.rows import Rows
from samon_core.data.reading.subjects import Subjects
from samon_core.data.roles import COVARIATE
from samon_core.errors import InputError
from samon_core.notices import Notice, Private, naming
from samon_core.text import counted, folded, listing

_DATE = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d\d(\d\d)?|\d\d?[- ]?[A-Za-z]{3}[- ]?\d\d(\d\d)?)"
    r"([T :].*)?"
)
_ADAM_DATE = re.compile(r"[A-Z0-9]*DT[MC]?")
_FEWEST_TO_SPOT_A_PATTERN = 10  # subjects; fewer could show one by chance
_MOST_CODES = 12  # of a column whose name does not say that it holds codes


@dataclass(frozen=True, eq=False)
class _Cells:
    """The cells of one column that hold something, in all the files, for the subjects who are analysed."""

    owners: np.ndarray  # the subjects are numbered through the files
    labels: np.ndarray
    numbers: Floats  # NaN for text
    labelled: Bools  # by the file's value labels
    places: np.ndarray  # each cell's file, and its position there


def read_covariate(draft: Draft, files: Sequence[Subjects], column: str) -> Column:
    """The covariate of the subjects of all the files, in turn. Raises InputError if it cannot be one."""
    cells = _cells(draft, files, column)
    if not len(cells.owners):
        raise refusal(draft, column, "empty-predictor", "has no value for any subject")
    _refuse_dates(draft, column, cells)
    levels, given = _as_category(cells) if _is_category(draft, column, cells) else ((), cells.numbers)
    names = np.concatenate([subjects.names for subjects in files])
    values = np.full(len(names), np.nan)
    values[cells.owners] = given
    if len(split := pd.unique(cells.owners[given != values[cells.owners]])):
        raise _changing(draft, column, cells, split, names)
    covariate = Column(COVARIATE, column, values, levels)
    _require_information(draft, files, covariate)
    if not levels:
        _remark_on_codes(draft, column, cells)
    return covariate


def absent(rows: Rows, column: str, missing: Sequence[str]) -> Bools:
    """Where a cell is blank, or it or its value label is a code for a missing value."""
    numbers, is_text = rows.numbers(column, missing)
    return (np.isnan(numbers) & ~is_text) | rows.holding(column, ["", *missing])


def _cells(draft: Draft, files: Sequence[Subjects], column: str) -> _Cells:
    parts, before, identifier = [], 0, draft.mapping.subject
    for file, (selected, subjects) in enumerate(zip(draft.selected, files, strict=True)):
        owners = selected.groups(identifier) if identifier else np.arange(len(selected))
        wanted = subjects.analysed[owners] & ~absent(selected, column, draft.mapping.missing)
        rows = selected.only(wanted)
        codes = [label_of(code) for code in rows.table.value_labels.get(column, {})]
        parts.append(
            (
                owners[wanted] + before,
                np.asarray(rows.labels(column), dtype=object),
                rows.numbers(column)[0],
                np.asarray(rows.cells(column).isin(codes)),
                np.column_stack([np.full(len(rows), file), rows.index]),
            )
        )
        before += len(subjects.names)
    return _Cells(*(np.concatenate(each) for each in zip(*parts, strict=True)))


def _place(draft: Draft, cells: _Cells, which: Bools) -> str:
    """Where these cells are, in the first file that has any."""
    files, positions = cells.places[which].T
    return draft.tables[files[0]].place(positions[files == files[0]], 5)


def _refuse_dates(draft: Draft, column: str, cells: _Cells) -> None:
    distinct = pd.unique(cells.labels)
    are_written = sum(bool(_DATE.fullmatch(label)) for label in distinct) > len(distinct) / 2
    if are_written or (adam.is_adam(draft) and _ADAM_DATE.fullmatch(column)):
        raise InputError(
            Notice(
                "covariate-is-date",
                "{file}: the column {column} holds dates, which are neither amounts nor categories. Give a "
                "number in its place, such as an age or a year, or leave it out of {option}.",
                file=draft.name,
                column=column,
                option=option_of(draft.mapping, column),
            )
        )


def _is_category(draft: Draft, column: str, cells: _Cells) -> bool:
    types = [table.frame[column].dtype for table in draft.tables]
    is_factor = any(isinstance(each, pd.CategoricalDtype) or each.kind == "b" for each in types)
    if column in draft.mapping.categorical or is_factor or cells.labelled.all():
        return True
    if names_a_code(column) and all(_is_typed_as_text(table, column) for table in draft.tables):
        return True
    is_text = np.isnan(cells.numbers)
    if is_text.any() and is_text.mean() <= 0.5:
        raise InputError(
            Notice(
                "covariate-mixed",
                "{place}: the column {column} holds {texts} among numbers. Correct that, declare a code for "
                "a missing value with {--missing}, or read the column as categories with {--categorical}.",
                place=_place(draft, cells, is_text),
                column=column,
                texts=Private(listing([repr(text[:40]) for text in pd.unique(cells.labels[is_text])], 5)),
            )
        )
    return bool(is_text.any())


def _is_typed_as_text(table: Table, column: str) -> bool:
    """As SITEID is in a SAS file, though it holds digits. In a text file every column is text."""
    numeric = table.frame.select_dtypes("number").columns
    return len(numeric) > 0 and column not in numeric


def _as_category(cells: _Cells) -> tuple[tuple[str, ...], Floats]:
    """The levels in order, and each cell's. Files may spell a level with other capitals or spaces."""
    codes, distinct = pd.factorize(cells.labels)
    spellings: dict[str, str] = {}
    spelt = [spellings.setdefault(folded(label), label) for label in distinct]
    are_numbers = all(math.isfinite(number_in(label)) for label in spelt)
    levels = sorted(spellings.values(), key=number_in if are_numbers else str.casefold)
    index = {level: place for place, level in enumerate(levels)}
    return tuple(levels), np.array([index[label] for label in spelt], dtype=float)[codes]


def _changing(draft: Draft, column: str, cells: _Cells, split: np.ndarray, names: np.ndarray) -> InputError:
    theirs = cells.owners == split[0]
    return InputError(
        Notice(
            "covariate-changes",
            "{place}: the column {column} changes within a subject, with {values}. It does so for {count}: "
            "{subjects}. A covariate has one value, known at baseline: correct it, or give a number that is "
            "measured at every visit to {--auxiliary} instead.",
            place=_place(draft, cells, theirs),
            column=column,
            values=Private(listing(pd.unique(cells.labels[theirs]).tolist(), 5)),
            count=counted(len(split), "subject"),
            subjects=naming(names[split].tolist(), 5),
        )
    )


def _require_information(draft: Draft, files: Sequence[Subjects], covariate: Column) -> None:
    """Refuse a covariate that says nothing, or only what the analysis knows already."""
    column, known = covariate.name, ~np.isnan(covariate.values)
    values = covariate.values[known]
    distinct = np.unique(values)
    if len(distinct) == 1:
        raise refusal(draft, column, "constant-predictor", "is the same for every subject who has a value")
    if len(values) < _FEWEST_TO_SPOT_A_PATTERN:
        return
    if len(distinct) > len(values) / 2:
        if names_a_subject(column) or (not covariate.levels and (np.diff(values) == 1).all()):
            raise refusal(draft, column, "predictor-is-identifier", predictor_names.IDENTIFIER)
        if covariate.levels:
            raise _too_many_levels(draft, covariate, len(values))
    arms = np.concatenate([subjects.arms for subjects in files])[known]
    if known.mean() > 0.5 and pd.Series(values).groupby(arms).nunique().max() == 1:
        raise refusal(draft, column, "predictor-is-arm", predictor_names.ARM)
    outcomes = np.vstack([subjects.values for subjects in files])
    if not covariate.levels:
        if is_copy(covariate.values, outcomes[:, 0]):
            raise refusal(draft, column, "predictor-is-baseline", predictor_names.BASELINE)
        if any(is_copy(covariate.values, later) for later in outcomes.T[1:]):
            raise refusal(draft, column, "predictor-is-outcome", predictor_names.OUTCOME)


def is_copy(values: Floats, outcomes: Floats) -> bool:
    """Whether the two agree wherever both are known."""
    both = ~np.isnan(values) & ~np.isnan(outcomes)
    if both.sum() < _FEWEST_TO_SPOT_A_PATTERN or np.ptp(outcomes[both]) == 0:
        return False
    return bool(np.allclose(values[both], outcomes[both], rtol=1e-6, atol=1e-9))


def _too_many_levels(draft: Draft, covariate: Column, subjects: int) -> InputError:
    remedy = Notice("merge-levels", "Merge them into a few, or leave it out of {--covariates}")
    if covariate.name in draft.mapping.categorical:
        remedy = Notice("unmark-category", "Merge them into a few, or leave it out of {--categorical}")
    return InputError(
        Notice(
            "predictor-is-identifier",
            "{file}: the column {column} has {levels} for {subjects}, so it is nearly an identifier. "
            "{remedy}.",
            file=draft.name,
            column=covariate.name,
            levels=counted(len(covariate.levels), "category", "categories"),
            subjects=counted(subjects, "subject"),
            remedy=remedy,
        )
    )


def _remark_on_codes(draft: Draft, column: str, cells: _Cells) -> None:
    """For a column that is read as amounts."""
    distinct = np.unique(cells.numbers)
    if cells.labelled.any():
        pairs = dict(zip(cells.numbers[cells.labelled].tolist(), cells.labels[cells.labelled], strict=True))
        draft.warnings.append(
            Notice(
                "covariate-partly-labelled",
                "{column} was read as amounts, though the file labels {codes}. Declare a code for a missing "
                "value with {--missing}, or read the column as categories with {--categorical}.",
                column=column,
                codes=listing([f"{label_of(code)} as {label!r}" for code, label in sorted(pairs.items())], 5),
            )
        )
    # Two codes give the same fit either way.
    elif len(distinct) > 2 and (distinct == distinct.round()).all():
        counts_from_one = len(distinct) <= _MOST_CODES and distinct[0] == 1 and distinct[-1] == len(distinct)
        if names_a_code(column) or counts_from_one:
            draft.notes.append(
                Notice(
                    "covariate-may-be-codes",
                    "{column} was read as amounts. If its {count} values are codes for categories, name it "
                    "in {--categorical}.",
                    column=column,
                    count=f"{len(distinct):,}",
                )
            )
