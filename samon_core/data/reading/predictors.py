"""The covariates and auxiliary variables of a trial's subjects."""

from collections.abc import Sequence

import numpy as np

from samon_core.data.arm import Column, Columns, rows_of
from samon_core.data.reading.auxiliaries import read_auxiliary
from samon_core.data.reading.covariates import is_copy, read_covariate
from samon_core.data.reading.draft import Draft
from samon_core.data.reading.predictor_names import option_of
from samon_core.data.reading.subjects import Subjects
from samon_core.data.roles import AUXILIARY
from samon_core.errors import InputError
from samon_core.notices import Notice, Option
from samon_core.text import listing


def read_predictors(draft: Draft, files: Sequence[Subjects]) -> list[Columns]:
    """For each file, its subjects' covariates and then their auxiliary variables."""
    mapping = draft.mapping
    # With nobody to analyse, the error to give is the one about the baseline.
    if not all(subjects.analysed.any() for subjects in files):
        return [() for _ in files]
    columns = (
        *(read_covariate(draft, files, column) for column in mapping.all_covariates),
        *(read_auxiliary(draft, files, each) for each in mapping.auxiliary),
    )
    for place, column in enumerate(columns):
        for earlier in columns[:place]:
            if _say_the_same(earlier, column):
                raise _repetition(draft, earlier, column)
    if columns:
        draft.notes.append(
            Notice(
                "predictors", "Also read: {columns}.", columns=listing(list(map(_described, columns)), None)
            )
        )
    ends = np.cumsum([len(subjects.names) for subjects in files])
    return [rows_of(columns, rows) for rows in np.split(np.arange(ends[-1]), ends[:-1])]


def _described(column: Column) -> str:
    if column.role == AUXILIARY:
        return f"{column.name} (at each visit)"
    return f"{column.name} ({f'{len(column.levels):,} categories' if column.levels else 'a number'})"


def _say_the_same(one: Column, other: Column) -> bool:
    """Only a plain copy. The model drops any other term that adds nothing, and says so."""
    if (one.role, one.levels) != (other.role, other.levels):
        return False
    return np.array_equal(np.isnan(one.values), np.isnan(other.values)) and is_copy(one.values, other.values)


def _repetition(draft: Draft, earlier: Column, column: Column) -> InputError:
    return InputError(
        Notice(
            "predictor-repeated",
            "{file}: {name} is a copy of {earlier}. Leave it out of {option}.",
            file=draft.name,
            name=column.name,
            earlier=earlier.name,
            option=Option("auxiliary") if column.role == AUXILIARY else option_of(draft.mapping, column.name),
        )
    )
