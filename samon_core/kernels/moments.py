"""The mean of the subjects' contributions, and its standard error."""

import numpy as np

from samon_core.arrays import Floats
from samon_core.kernels.compile import kernel


@kernel
def mean_and_se(contributions: Floats) -> tuple[Floats, Floats]:
    """By α, from contributions by subject and α. The variance has the divisor n."""
    subjects, alphas = contributions.shape
    mean, se = np.zeros(alphas), np.zeros(alphas)
    for subject in range(subjects):
        for alpha in range(alphas):
            mean[alpha] += contributions[subject, alpha]
    for alpha in range(alphas):
        mean[alpha] /= subjects
    for subject in range(subjects):
        for alpha in range(alphas):
            deviation = contributions[subject, alpha] - mean[alpha]
            se[alpha] += deviation * deviation
    for alpha in range(alphas):
        se[alpha] = np.sqrt(se[alpha]) / subjects
    return mean, se
