"""Visits that are no time in the schedule: a copy of the last value seen, or one that only leavers attend.

Either makes drop-out vanish if it is taken as the final visit. Values are by subject and visit, in order.
"""

import numpy as np

from samon_core.arrays import Floats

_FEWEST_SUBJECTS = 5
_FEWEST_LEAVERS = 2


def copies_the_last_value(values: Floats, visit: int) -> bool:
    """Whether all its values repeat their subjects' last earlier ones, those of leavers among them."""
    here, last = values[:, visit], _last_seen(values[:, :visit])
    seen = ~np.isnan(here) & ~np.isnan(last)
    has_leavers = (seen & np.isnan(values[:, visit - 1])).any()
    is_copy = seen.sum() >= _FEWEST_SUBJECTS and (here[seen] == last[seen]).all()
    return bool(is_copy and has_leavers and _changes_often(values[:, :visit]))


def doubt_about(values: Floats, visit: int) -> str | None:
    """What is odd about a visit after the first follow-up, as words that follow its name."""
    if visit < 2:
        return None
    seen = ~np.isnan(values)
    here, before = seen[:, visit], seen[:, visit - 1]
    if copies_the_last_value(values, visit):
        return "only repeats each subject's last value"
    if visit < values.shape[1] - 1:
        return None
    returned, stayed = here & ~before, here & before
    if returned.sum() < _FEWEST_LEAVERS:
        return None
    if (
        stayed.sum() <= returned.sum() / 4
        and stayed.sum() < before.sum() / 4
        and before.sum() > here.sum() / 4
    ):
        return "was attended by those who missed the visit before it, so it may be a visit for leavers"
    is_copy = stayed.sum() >= _FEWEST_SUBJECTS and (values[stayed, visit] == values[stayed, visit - 1]).all()
    if is_copy and _changes_often(values[:, :visit]):
        return "repeats the visit before it for all who attended that, so it may be each one's last"
    return None


def _last_seen(values: Floats) -> Floats:
    last = values[:, 0]
    for column in values.T[1:]:
        last = np.where(np.isnan(column), last, column)
    return last


def _changes_often(values: Floats) -> bool:
    """Whether a run of equal values would be a surprise. In a yes-or-no outcome it need not be."""
    steps = np.diff(values, axis=1)
    steps = steps[~np.isnan(steps)]
    return bool(len(steps) and (steps == 0).mean() ** (len(values) / 2) < 1e-3)
