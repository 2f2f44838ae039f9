"""How much time and memory the Markov model will take, from the data's size alone."""

import numpy as np

from samon_core.arrays import Floats
from samon_core.data.arm import Arm

# Seconds for one pass of each kind of inner loop, on one core of the machine in docs/performance.md.
_PAIR_OF_VALUES = 4.4e-9
_PAIR_AND_ALPHA = 2.0e-10
_SUBJECT_AND_ALPHA = 6.0e-10
_PAIR_OF_SUBJECTS = 3.0e-8
_SEARCH_STEP, _SEARCHED_PAIR, _SEARCHED_SUBJECT = 5.0e-9, 5.0e-8, 3.0e-7
_OVERHEAD = 1e-3
# Tables with more pairs of values than this outgrow the processor's caches, and each pair then costs more.
_PAIRS_IN_CACHE, _SLOWING, _SLOWEST = 3e5, 0.27, 3.0


def _sizes(arm: Arm) -> tuple[Floats, Floats]:
    """Subjects on study and distinct values at each visit."""
    distinct = [len(np.unique(column[seen])) for column, seen in zip(arm.values.T, arm.seen.T, strict=True)]
    return (arm.seen | arm.gaps).sum(axis=0).astype(float), np.array(distinct, float)


def table_bytes(arm: Arm) -> float:
    """The size of one copy of the arm's transition tables."""
    distinct = _sizes(arm)[1]
    return 8 * float(distinct[:-1] @ distinct[1:])


def seconds(arm: Arm, n: int, folds: int | None, alphas: int, *, jackknife: bool) -> float:
    """For one core to analyse one data set of `n` subjects like this arm's."""
    on_study, distinct = _sizes(arm)
    on_study *= n / arm.n
    distinct = np.minimum(distinct, on_study)
    pairs = distinct[:-1] @ distinct[1:]
    pairs *= np.clip((pairs / _PAIRS_IN_CACHE) ** _SLOWING, 1, _SLOWEST)
    estimate = pairs * (_PAIR_OF_VALUES + alphas * _PAIR_AND_ALPHA)
    estimate += on_study[1:] @ (alphas * _SUBJECT_AND_ALPHA + distinct[:-1] * _PAIR_OF_VALUES / 16)
    search = _SEARCH_STEP * np.minimum(on_study, (folds or n) * distinct)[:-1] @ distinct[1:]
    search += _SEARCHED_PAIR * pairs + _SEARCHED_SUBJECT * on_study.sum()
    total = _OVERHEAD + search + estimate
    if jackknife:
        total += 2 * search + _PAIR_OF_SUBJECTS * (on_study[:-1] @ on_study[1:]) / 2 + n * estimate
    return float(total)
