"""Read an auxiliary variable: a number for each subject and visit."""

from collections.abc import Sequence

import numpy as np

from samon_core.arrays import Floats
from samon_core.data.arm import Column
from samon_core.data.reading.covariates import absent, is_copy
from samon_core.data.reading.draft import Draft
from samon_core.data.reading.names import shared_stem
from samon_core.data.reading.rows import Rows
from samon_core.data.reading.subjects import NO_ROW, Subjects
from samon_core.data.roles import AUXILIARY
from samon_core.errors import InputError
from samon_core.notices import Notice, Private
from samon_core.text import listing

_LEAVE_OUT = Notice("leave-out-auxiliary", "Leave it out of {--auxiliary}")


def read_auxiliary(draft: Draft, files: Sequence[Subjects], columns: Sequence[str]) -> Column:
    """The variable of the subjects of all the files, in turn. Raises InputError if it cannot be one."""
    values = np.vstack([_values(draft, subjects, columns) for subjects in files])
    variable = Column(AUXILIARY, auxiliary_name(draft, columns), values)
    _require_information(draft, variable, np.vstack([subjects.values for subjects in files]))
    return variable


def auxiliary_name(draft: Draft, columns: Sequence[str]) -> str:
    """Its one column, or its columns' stem if nothing else is called that."""
    if len(columns) == 1:
        return columns[0]
    others = [shared_stem(each) for each in draft.mapping.auxiliary if each != tuple(columns)]
    stem = shared_stem(columns)
    if stem and stem not in (*others, *draft.mapping.all_covariates):
        return stem
    return f"{columns[0]} to {columns[-1]}"


def _values(draft: Draft, subjects: Subjects, columns: Sequence[str]) -> Floats:
    values = np.full(subjects.values.shape, np.nan)
    visits = range(len(subjects.visits))
    # A common baseline has no column, so the columns are matched from the last visit.
    sources = [columns[0]] * len(visits) if draft.is_long else columns
    for visit, column in zip(reversed(visits), reversed(sources), strict=False):
        wanted = subjects.analysed & (subjects.positions[:, visit] != NO_ROW)
        rows = Rows(subjects.rows.table, subjects.positions[wanted, visit])
        values[wanted, visit] = _numbers(rows, column, draft.mapping.missing)
    return values


def _numbers(rows: Rows, column: str, missing: Sequence[str]) -> Floats:
    numbers, unknown = rows.numbers(column)[0], absent(rows, column, missing)
    if (is_text := np.isnan(numbers) & ~unknown).any():
        texts = rows.only(is_text).cells(column).unique()
        raise InputError(
            Notice(
                "auxiliary-not-a-number",
                "{place}: the column {column} holds {texts}, and an auxiliary variable must be a number. "
                "Correct it, declare a code for a missing value with {--missing}, or leave it out of "
                "{--auxiliary}.",
                place=rows.place(is_text, 5),
                column=column,
                texts=Private(listing([repr(text[:40]) for text in texts], 5)),
            )
        )
    return np.where(unknown, np.nan, numbers)


def _require_information(draft: Draft, variable: Column, outcomes: Floats) -> None:
    def refusal(kind: str, cause: str, remedy: Notice = _LEAVE_OUT) -> InputError:
        template = "{file}: the auxiliary variable {name} {cause}. {remedy}."
        return InputError(
            Notice(kind, template, file=draft.name, name=variable.name, cause=cause, remedy=remedy)
        )

    def span(axis: int) -> Floats:
        return np.fmax.reduce(values, axis=axis) - np.fmin.reduce(values, axis=axis)

    values = variable.values
    if np.isnan(values).all():
        raise refusal("empty-predictor", "has no value at any visit")
    if not (span(axis=0) > 0).any():
        raise refusal("constant-predictor", "is the same for every subject at each visit")
    if not (span(axis=1) > 0).any():
        remedy = Notice("use-covariates", "Give it to {--covariates}, not {--auxiliary}")
        raise refusal("auxiliary-never-changes", "never changes within a subject", remedy)
    if is_copy(values, outcomes):
        raise refusal("predictor-is-outcome", "is a copy of the outcome, which the analysis already uses")
    if is_copy(values[:, 1:], (outcomes - outcomes[:, :1])[:, 1:]):
        cause = "is the outcome's change from baseline, which the analysis already knows"
        raise refusal("predictor-is-outcome", cause)
