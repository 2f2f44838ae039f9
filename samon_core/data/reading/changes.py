"""Follow-up values that are changes from the baseline: notice them, and add the baseline back."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from samon_core.arrays import Floats
from samon_core.data.choice import NeedsChoice
from samon_core.data.reading import likeness
from samon_core.data.reading.draft import Draft
from samon_core.data.reading.names import names_a_change, names_a_percentage
from samon_core.data.reading.subjects import Subjects
from samon_core.errors import InputError
from samon_core.notices import Notice, Option
from samon_core.text import listing, plain_number

YES, NO = "yes", "no"
_FEWEST_VALUES = 8
_DECIMALS = 10  # so that 0.1 + 0.2 is the score 0.3


def with_scores(draft: Draft, files: list[Subjects]) -> list[Subjects]:
    """The subjects with the outcome itself at every visit. Asks if their values seem to be changes."""
    mapping = draft.mapping
    columns = [mapping.outcome or ""] if draft.is_long else list(mapping.visits or ())[1:]
    if mapping.changes:
        _refuse_percentages(draft, columns)
        draft.notes.append(Notice("changes-added", "The baseline was added to each later value."))
        return [replace(each, values=_added_back(each.values)) for each in files]
    values = np.vstack([each.values for each in files])
    if mapping.changes is None and (sign := _sign_of_changes(values, columns)):
        _ask(draft, sign, is_likely=all(map(names_a_change, columns)) or not _may_cross_zero(values))
    return files


def _added_back(values: Floats) -> Floats:
    return np.column_stack([values[:, 0], np.round(values[:, 1:] + values[:, :1], _DECIMALS)])


def _refuse_percentages(draft: Draft, columns: Sequence[str]) -> None:
    if percentages := list(filter(names_a_percentage, columns)):
        raise InputError(
            Notice(
                "percent-changes",
                "{file}: {columns} sounds like a change in per cent, which cannot be added to the baseline. "
                "Choose the score or its plain change, or leave out {--changes}.",
                file=draft.name,
                columns=listing(percentages),
            )
        )


def _sign_of_changes(values: Floats, columns: Sequence[str]) -> str | None:
    baseline, first = (column[~np.isnan(column)] for column in values.T[:2])
    # Changes beside a baseline of 0 are on one scale.
    if not baseline.any() or not len(first):
        return None
    if all(map(names_a_change, columns)):
        return f"{listing(columns, 4)} sounds like a change from baseline"
    if min(len(baseline), len(first)) < _FEWEST_VALUES:
        return None
    level, later = abs(baseline.mean()), first * np.sign(baseline.mean())
    has_one_sign = baseline.min() >= 0 or baseline.max() <= 0
    crosses_zero = (later < 0).mean() > 0.15 and len(np.unique(later[later < 0])) > 1
    is_near_zero = abs(later.mean()) < level / 4 and later.max() < np.abs(baseline).min()
    # A good treatment also takes everybody near 0, though seldom as near as gains in height lie.
    is_near_zero &= (later < 0).any() or later.max() < np.abs(baseline).min() / 5
    crosses_zero &= abs(later.mean()) < level / 4 or not _may_cross_zero(values)
    # Codes for a missing value lie further from 0 than any change could.
    is_within_reach = np.abs(later).max() < 1.5 * np.abs(baseline).max()
    if has_one_sign and is_within_reach and ((crosses_zero and np.median(later) < level / 2) or is_near_zero):
        return f"the baseline runs from {_span(baseline)}, but the next visit from {_span(first)}"
    return None


def _may_cross_zero(values: Floats) -> bool:
    """Whether they behave as logarithms or z-scores do: not whole, and in step with the baseline."""
    seen = values[~np.isnan(values)]
    if (seen == np.round(seen)).all():
        return False
    level, later = np.nanmean(values[:, :2], axis=0)
    return bool(later * level > level**2 / 4) or likeness.goes_with(values[:, 1], values[:, 0])


def _span(values: Floats) -> str:
    return f"{plain_number(values.min())} to {plain_number(values.max())}"


def _ask(draft: Draft, sign: str, *, is_likely: bool) -> None:
    """Only a warning if it is not likely, or if the user chose the columns, since a script cannot answer."""
    message = Notice(
        "outcome-is-a-change",
        "{file}: the values after the baseline may be changes from it, because {sign}. If so, give "
        "{--changes} to add the baseline back, or choose the score itself with {option}. If not, give {no}.",
        file=draft.name,
        sign=sign,
        option=Option("outcome" if draft.is_long else "visits"),
        no=Option("changes", "--no-changes"),
    )
    if not is_likely or draft.given.visits or (draft.given.outcome and draft.given.baseline):
        draft.warnings.append(message)
        return
    meanings = {YES: "They are changes: add the baseline back", NO: "They are scores"}
    raise NeedsChoice(message, "changes", [YES, NO], [YES], meanings)
