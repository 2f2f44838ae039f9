"""Deaths that the files know of and the trial lacks. To lose them flatters the arm in which they happened."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from samon_core.arrays import Bools
from samon_core.data.reading.draft import Draft
from samon_core.data.reading.rows import Rows
from samon_core.data.reading.selection import values_by_column
from samon_core.data.reading.subjects import Subjects, identifiers
from samon_core.data.reading.vital_cells import plainly_died
from samon_core.notices import Notice, naming
from samon_core.text import counted

_NO_BASELINE = Notice(
    "keep-deaths-without-baseline",
    "they have no baseline. Fill one in (a death's rank does not depend on it), or leave the baseline out "
    "and use {--common-baseline}",
)
_NO_ROW = Notice(
    "keep-deaths-without-rows",
    "only the subject file lists them. Give each a row with a baseline, put the baseline in the subject "
    "file, or leave the baseline out and use {--common-baseline}",
)
_NO_ROW_OR_ARM = Notice(
    "keep-deaths-without-files", "only the subject file lists them. Give each a row in their arm's file"
)
_SET_ASIDE = Notice(
    "keep-deaths-set-aside",
    "they have no arm, or no row that passes {--where}. If they were randomised, give each such a row, with "
    "their arm and baseline",
)


def lost_death_warnings(draft: Draft, files: Sequence[Subjects]) -> Iterator[Notice]:
    if not draft.mapping.survival:
        return
    no_baseline, set_aside = [], []
    for selected, subjects in zip(draft.selected, files, strict=True):
        rows = Rows.of(selected.table)
        owners, names = _subjects(draft, rows)
        dead = plainly_died(rows, draft.mapping) & _in_the_population(draft, rows, owners)
        theirs = names[pd.unique(owners[dead])]
        kept, read = set(subjects.names[subjects.analysed]), set(subjects.names)
        no_baseline += [name for name in theirs if name in read and name not in kept]
        set_aside += [name for name in theirs if name not in read]
    no_row = []
    if draft.absent:
        rows, names = draft.absent
        no_row = names[plainly_died(rows, draft.mapping)].tolist()
    lacking_rows = _NO_ROW if len(files) == 1 else _NO_ROW_OR_ARM
    for lost, why in ((no_baseline, _NO_BASELINE), (no_row, lacking_rows), (set_aside, _SET_ASIDE)):
        if lost:
            yield Notice(
                "deaths-left-out",
                "Deaths are left out, which biases any comparison of the arms. {count} who died "
                "({subjects}) cannot be analysed, as {why}.",
                count=counted(len(lost), "subject"),
                subjects=naming(lost),
                why=why,
            )
    if _may_lack_early_deaths(draft, files):
        yield Notice(
            "early-deaths-absent",
            "Every subject in {file} has a score after the baseline. Anyone who died before the first visit "
            "has no row, and would be left out, which biases any comparison of the arms. Give each a row, or "
            "add a table of all who were randomised as the {--subject-file}.",
            file=draft.name,
        )


def _subjects(draft: Draft, rows: Rows) -> tuple[np.ndarray, np.ndarray]:
    """Each row's subject, and each subject's name."""
    if columns := draft.mapping.subject:
        return (owners := rows.groups(columns)), identifiers(rows, columns, owners)
    return rows.index, np.array([f"row {row + 1}" for row in rows.index.tolist()], dtype=object)


def _in_the_population(draft: Draft, rows: Rows, owners: np.ndarray) -> Bools:
    """A filter on what is fixed for a subject, such as ITTFL, leaves people out on purpose."""
    wanted, subject = np.ones(len(rows), dtype=bool), draft.mapping.subject
    for column, values in values_by_column(draft.mapping.where).items():
        passes = np.isin(owners, owners[rows.holding(column, values)])
        is_of_visits = draft.is_long and column.upper() in ("PARAMCD", "PARAM", "ANL01FL", "DTYPE")
        if not is_of_visits and (not subject or rows.is_constant(column, subject)):
            wanted &= passes
    return wanted


def _may_lack_early_deaths(draft: Draft, files: Sequence[Subjects]) -> bool:
    """Long data without baseline rows have no row for someone who was never seen again."""
    if not draft.is_long or draft.mapping.subject_file:
        return False
    if any((subjects.positions[:, 0] >= 0).any() for subjects in files):
        return False
    any_died = any(plainly_died(rows, draft.mapping).any() for rows in draft.selected)
    return any_died and not any(np.isnan(each.values[:, 1:]).all(axis=1).any() for each in files)
