"""Read a table that has one row for each subject and one column for each visit."""

import numpy as np
import pandas as pd

from samon_core.data.reading.draft import Draft
from samon_core.data.reading.rows import Rows
from samon_core.data.reading.subjects import Subjects, as_do, check_size, subject_arms, subject_names
from samon_core.errors import InputError
from samon_core.notices import Notice
from samon_core.text import listing


def read_wide(draft: Draft, rows: Rows) -> Subjects:
    """The subjects in these rows, under a complete mapping."""
    columns, visits = draft.mapping.subject or (), draft.mapping.visits or ()
    check_size(rows.table.name, len(rows), len(visits))
    values = rows.outcomes(visits, draft.mapping.missing)
    owners = rows.groups(columns) if columns else np.arange(len(rows))
    names = subject_names(rows, columns, owners)
    if len(repeated := pd.unique(owners[pd.Series(owners).duplicated().to_numpy()])):
        raise InputError(
            Notice(
                "repeated-identifier",
                "{place}: the identifier {subject} in {columns} appears more than once{others}. Keep one row "
                "for each subject, with a column for each visit. If it takes two columns to identify a "
                "subject, give both to {--subject}.",
                place=rows.place(owners == repeated[0]),
                subject=names[repeated[0]],
                columns=listing(columns),
                others=as_do(names[repeated[1:]]),
            )
        )
    positions = np.broadcast_to(rows.index[:, None], values.shape)
    return Subjects(names, subject_arms(draft, rows, owners, names), values, visits, rows, owners, positions)
