"""Tests beside the composite: of survival alone, and of the completers' residuals."""

import math

import numpy as np

from samon_core.analyses.composite.completers import Regression
from samon_core.analyses.composite.ranking import Law

_MOST_RESIDUALS = 5000  # for which Shapiro and Wilk's p-value holds


def log_rank_p(control: Law, active: Law) -> float | None:
    """Survivors are at risk to the end. None if the deaths say nothing, as when there are none."""
    days = np.unique(np.concatenate([control.days, active.days]))
    at_risk = np.array([arm.n - np.searchsorted(arm.days, days) for arm in (control, active)])
    dying = np.array(
        [
            np.searchsorted(arm.days, days, "right") - np.searchsorted(arm.days, days)
            for arm in (control, active)
        ]
    )
    share, risked, died = at_risk[1] / at_risk.sum(axis=0), at_risk.sum(axis=0), dying.sum(axis=0)
    variance = (died * share * (1 - share) * (risked - died) / np.maximum(risked - 1, 1)).sum()
    return math.erfc(abs((dying[1] - died * share).sum()) / math.sqrt(2 * variance)) if variance else None


def normality_p(regression: Regression) -> float:
    """Shapiro and Wilk's."""
    from scipy.stats import shapiro

    return float(shapiro(regression.residuals[:_MOST_RESIDUALS] / regression.sigma).pvalue)
