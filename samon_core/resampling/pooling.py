"""Rubin's rules. With one data set they change nothing."""

from collections.abc import Sequence

import numpy as np

from samon_core.arrays import Floats


def variance_between(estimates: Sequence[Floats]) -> Floats:
    return np.var(estimates, axis=0, ddof=1) if len(estimates) > 1 else np.zeros_like(estimates[0])


def pooled_se(standard_errors: Sequence[Floats], between: Floats) -> Floats:
    if len(standard_errors) == 1:
        return standard_errors[0]
    return np.sqrt(np.mean(np.square(standard_errors), axis=0) + (1 + 1 / len(standard_errors)) * between)
