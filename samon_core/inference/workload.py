"""How much time and memory an analysis will take, from the data's size alone."""

import numpy as np

from samon_core.data.trial import Arm

# Seconds for one pass of each kind of inner loop, on one core of the machine in docs/performance.md.
_PAIR_OF_VALUES = 1.2e-9
_PAIR_AND_ALPHA = 1.0e-10
_SUBJECT_AND_ALPHA = 3.0e-10
_PAIR_OF_SUBJECTS = 3.0e-8
_SEARCH_STEP = 2.0e-8
_OVERHEAD = 5e-4


def _sizes(arm: Arm) -> tuple[np.ndarray, np.ndarray]:
    """Subjects and distinct values at each visit."""
    distinct = [len(np.unique(column[seen])) for column, seen in zip(arm.values.T, arm.seen.T, strict=True)]
    return arm.seen.sum(axis=0).astype(float), np.array(distinct, float)


def table_bytes(arm: Arm) -> float:
    """The size of one copy of the arm's transition tables."""
    distinct = _sizes(arm)[1]
    return 8 * float(distinct[:-1] @ distinct[1:])


def seconds_to_analyse(arm: Arm, alphas: int, *, jackknife: bool) -> float:
    """One data set or one draw, on one core."""
    subjects, distinct = _sizes(arm)
    pairs = distinct[:-1] @ distinct[1:]
    estimate = pairs * (_PAIR_OF_VALUES + alphas * _PAIR_AND_ALPHA)
    estimate += subjects[1:] @ (alphas * _SUBJECT_AND_ALPHA + distinct[:-1] * _PAIR_OF_VALUES / 8)
    search = _SEARCH_STEP * float(np.minimum(subjects, 10 * distinct)[:-1] @ distinct[1:])
    if not jackknife:
        return float(_OVERHEAD + search + estimate)
    replicate_searches = 2 * search + _PAIR_OF_SUBJECTS * float(subjects[:-1] @ subjects[1:]) / 2
    return float(_OVERHEAD + search + replicate_searches + (arm.n + 1) * estimate)
