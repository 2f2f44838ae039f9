"""Whether a column that was left over behaves like the outcome, whatever it is called."""

import numpy as np

from samon_core.arrays import Floats

_FEWEST_VALUES = 4


def is_on_the_scale(values: Floats, outcome: Floats) -> bool:
    """Whether the values have about the level and the spread of the outcome at a nearby visit."""
    ours, theirs = values[~np.isnan(values)], outcome[~np.isnan(outcome)]
    if min(len(ours), len(theirs)) < _FEWEST_VALUES or not ours.std() or not theirs.std():
        return False
    return bool(abs(ours.mean() - theirs.mean()) < 2 * theirs.std() and 0.4 < ours.std() / theirs.std() < 2.5)


def goes_with(values: Floats, outcome: Floats) -> bool:
    """Whether they correlate as one subject's measurements do, and beyond chance."""
    both = ~np.isnan(values) & ~np.isnan(outcome)
    return bool(both.any()) and _correlation(values[both], outcome[both]) > max(0.3, 2.5 / both.sum() ** 0.5)


def is_missing_with(values: Floats, outcome: Floats) -> bool:
    """Whether much the same subjects lack both, as at two visits late in a trial."""
    return _correlation(np.isnan(values).astype(float), np.isnan(outcome).astype(float)) > 0.4


def is_another_measure(values: Floats, last: Floats, before: Floats) -> bool:
    """Whether it was taken at the last visit, but is unrelated to an outcome whose visits are related."""
    seen = ~np.isnan(last)
    if (np.isnan(values) == seen).any():
        return False
    both = seen & ~np.isnan(before)
    return _correlation(values[seen], last[seen]) < min(0.3, _correlation(last[both], before[both]) - 0.2)


def _correlation(one: Floats, other: Floats) -> float:
    if len(one) < _FEWEST_VALUES or not one.std() or not other.std():
        return 0.0
    return float(np.corrcoef(one, other)[0, 1])
