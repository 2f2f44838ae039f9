"""Several imputed copies of one data set, stacked: they multiply the subjects and hide the drop-out."""

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.data.choice import NeedsChoice
from samon_core.data.reading.draft import Draft
from samon_core.data.reading.names import names_an_imputation
from samon_core.data.reading.rows import Rows
from samon_core.errors import InputError
from samon_core.notices import Notice, Option

_MOST_COPIES = 200
_FEWEST_DISTINCT = 4


def check_named_copies(draft: Draft) -> None:
    """Ask if a column is named as the number of an imputation, and holds several."""
    filtered = {column for column, _ in draft.mapping.where}
    for rows in draft.selected:
        for column in filter(names_an_imputation, draft.free_columns):
            sizes = np.bincount(rows.groups([column]))
            # The original data may be shorter than the copies, which are all of one size.
            if column not in filtered and len(sizes) > 1 and (sizes == sizes.max()).sum() >= 2:
                raise _question(draft, rows, column)


def check_repeated_subjects(draft: Draft) -> None:
    """Ask or refuse if the baselines of wide data come round again."""
    for rows in draft.selected:
        values = np.column_stack(
            [rows.numbers(v, draft.mapping.missing)[0] for v in draft.mapping.visits or ()]
        )
        baselines = values[:, 0]
        if len(np.unique(baselines)) < _FEWEST_DISTINCT:
            continue
        for column in draft.free_columns:
            if len(rows.few_labels(column, _MOST_COPIES)) < 2:
                continue
            copies = rows.groups([column])
            if _are_copies(baselines, copies) or _share_completers(values, copies):
                raise _question(draft, rows, column)


def _are_copies(baselines: Floats, copies: Ints) -> bool:
    if np.ptp(sizes := np.bincount(copies)):
        return False
    blocks = baselines[np.argsort(copies, kind="stable")].reshape(len(sizes), -1)
    known = blocks[:, ~np.isnan(blocks).any(axis=0)]
    return len(np.unique(known[0])) >= _FEWEST_DISTINCT <= known.shape[1] / 2 and bool(
        (known == known[0]).all()
    )


def _share_completers(values: Floats, copies: Ints) -> bool:
    """Whether one group's complete series all come again in every other, in whatever order the rows are."""
    if np.ptp(sizes := np.bincount(copies)):
        return False
    complete = ~np.isnan(values).any(axis=1)
    series = [set(map(tuple, values[complete & (copies == copy)].tolist())) for copy in range(len(sizes))]
    fewest = min(series, key=len)
    # On a short scale the same few series come again by chance.
    is_varied = len(fewest) >= max(2 * _FEWEST_DISTINCT, sizes[0] / 4)
    return is_varied and all(fewest <= other for other in series)


def _question(draft: Draft, rows: Rows, column: str) -> InputError:
    labels = list(rows.labels(column).unique())
    others = [other for other in rows.table.columns if other != column]
    blanks = np.column_stack([rows.blank(other) for other in others]).sum(axis=1)
    gaps = [int(blanks[rows.holding(column, [label])].sum()) for label in labels]
    original = (
        [labels[int(np.argmax(gaps))]] if max(gaps) > min(gaps) else [k for k in labels if k in ("0", "")]
    )
    remedy = Notice("no-original", "None of them is the data as collected: give that file instead")
    if original:
        option = Option("where", f"--where {column}={original[0]}")
        remedy = Notice("keep-original", "Keep the data as collected with {option}", option=option)
    message = Notice(
        "stacked-copies",
        "{file} seems to hold {count} copies of its subjects, numbered in {column}, as multiple imputation "
        "makes. They would be counted again, and imputed values would hide the drop-out. {remedy}.",
        file=rows.table.name,
        count=str(len(labels)),
        column=column,
        remedy=remedy,
    )
    return NeedsChoice(
        message, "where", [f"{column}={label}" for label in labels], [f"{column}={k}" for k in original]
    )
