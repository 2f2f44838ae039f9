"""How much time and memory an analysis will take, from the data's size alone."""

import numpy as np

from samon_core.arrays import Floats
from samon_core.data.arm import Arm
from samon_core.models.fitted import ArmSpec

# Seconds for one pass of each kind of inner loop, on one core of the machine in docs/performance.md.
_PAIR_OF_VALUES = 2.0e-9
_PAIR_AND_ALPHA = 1.5e-10
_SUBJECT_AND_ALPHA = 6.0e-10
_PAIR_OF_SUBJECTS = 3.0e-8
_SEARCH_STEP = 3.0e-8
_OVERHEAD = 1e-3


def _sizes(arm: Arm) -> tuple[Floats, Floats]:
    """Subjects on study and distinct values at each visit."""
    distinct = [len(np.unique(column[seen])) for column, seen in zip(arm.values.T, arm.seen.T, strict=True)]
    return (arm.seen | arm.gaps).sum(axis=0).astype(float), np.array(distinct, float)


def table_bytes(arm: Arm) -> float:
    """The size of one copy of the arm's transition tables."""
    distinct = _sizes(arm)[1]
    return 8 * float(distinct[:-1] @ distinct[1:])


def seconds_to_analyse(spec: ArmSpec, alphas: int, *, jackknife: bool, subjects: int | None = None) -> float:
    """One data set or one draw, of the arm's size or of so many subjects, on one core."""
    n, (on_study, distinct) = subjects or spec.arm.n, _sizes(spec.arm)
    on_study *= n / spec.arm.n
    distinct = np.minimum(distinct, on_study)
    pairs = distinct[:-1] @ distinct[1:]
    estimate = pairs * (_PAIR_OF_VALUES + alphas * _PAIR_AND_ALPHA)
    estimate += on_study[1:] @ (alphas * _SUBJECT_AND_ALPHA + distinct[:-1] * _PAIR_OF_VALUES / 16)
    search = _SEARCH_STEP * np.minimum(on_study, (spec.rule.folds or n) * distinct)[:-1] @ distinct[1:]
    seconds = _OVERHEAD + search + estimate
    if jackknife:
        seconds += 2 * search + _PAIR_OF_SUBJECTS * (on_study[:-1] @ on_study[1:]) / 2 + n * estimate
    return float(seconds) * (spec.filling_rule.imputations if spec.filling_rule else 1)
