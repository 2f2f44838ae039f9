"""Subjects drawn from a fitted history model, a visit at a time. Outcomes run from 0 to 1."""

from typing import NamedTuple

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.kernels.compile import hot_helper, kernel
from samon_core.kernels.history_step import Donors, bias_at, find_donors, make_donors

OUTCOME_TERMS = 5  # the intercept and those made from earlier outcomes; covariates follow


class Steps(NamedTuple):
    """Everything is by visit first."""

    leaving: Floats  # by term: the log odds
    mean: Floats  # by term: m, or the log odds of the higher of two values
    spread: Floats  # s as a line in m: its intercept, its slope and its floor
    h: Floats
    stayers: Ints
    m: Floats  # by stayer, in the order of u, and padded to whole vectors
    u: Floats
    low: float  # the two values of an outcome that has no others; otherwise both are NaN
    high: float
    weights: Floats  # of the groups of reasons for leaving; not by visit
    shares: Floats  # by group: its share of the leavers, with those of the groups before it


@hot_helper
def _predicted(beta: Floats, path: Floats, visit: int, covariates: Floats) -> float:
    """Terms that do not exist yet have a coefficient of 0."""
    total = beta[0] + beta[1] * path[visit] + beta[2] * path[0] + beta[3] * path[max(visit - 1, 0)]
    for earlier in range(1, visit - 1):
        total += beta[4] * path[earlier] / (visit - 2)
    for term in range(len(covariates)):
        total += beta[OUTCOME_TERMS + term] * covariates[term]
    return total


@hot_helper
def _chance_of_leaving(steps: Steps, path: Floats, visit: int, covariates: Floats) -> float:
    return 1 / (1 + np.exp(-_predicted(steps.leaving[visit], path, visit, covariates)))


@hot_helper
def _weight(steps: Steps, visit: int, uniform: float) -> float:
    for group in range(len(steps.weights) - 1):
        if uniform < steps.shares[visit, group]:
            return steps.weights[group]
    return steps.weights[-1]


@hot_helper
def _next_donors(steps: Steps, donors: Donors, path: Floats, visit: int, covariates: Floats) -> int:
    m = _predicted(steps.mean[visit], path, visit, covariates)
    if steps.low < steps.high:
        donors.q[0], donors.q[1] = 1 / (1 + np.exp(m)), 1 / (1 + np.exp(-m))
        donors.v[0], donors.v[1] = steps.low, steps.high
        return 2
    s = max(steps.spread[visit, 0] + steps.spread[visit, 1] * m, steps.spread[visit, 2])
    find_donors(donors, steps.m[visit], steps.u[visit], steps.stayers[visit], steps.h[visit], m, s)
    return steps.stayers[visit]


@hot_helper
def _tilt(donors: Donors, size: int, bias: Floats, alpha: float) -> None:
    extreme, total = bias_at(bias, donors.v[size - 1 if alpha > 0 else 0]), 0.0
    for donor in range(size):
        donors.q[donor] *= np.exp(alpha * (bias_at(bias, donors.v[donor]) - extreme))
        total += donors.q[donor]
    for donor in range(size):
        donors.q[donor] /= total


@hot_helper
def _pick(donors: Donors, size: int, uniform: float) -> float:
    for donor in range(size - 1):
        uniform -= donors.q[donor]
        if uniform < 0:
            return donors.v[donor]
    return donors.v[size - 1]


@kernel
def walk(
    steps: Steps, baseline: Floats, covariates: Floats, uniforms: Floats, bias: Floats, alpha: Floats
) -> tuple[Floats, Floats]:
    """Draw a subject for each baseline. `uniforms` is by subject and visit: one to leave, and one to move.

    Returns the outcomes that would be seen, NaN after leaving, and the final outcome at each α. After their
    tilted step, leavers go on as those on study do, and so may be tilted again.
    """
    subjects, visits = len(baseline), len(steps.h)
    seen, final = np.full((subjects, visits + 1), np.nan), np.zeros((subjects, len(alpha)))
    donors, path = make_donors(steps.m.shape[1]), np.zeros(visits + 1)
    for subject in range(subjects):
        own, last = covariates[subject], 0
        seen[subject, 0] = path[0] = baseline[subject]
        while last < visits:
            if uniforms[subject, last, 0] < _chance_of_leaving(steps, path, last, own):
                break
            size = _next_donors(steps, donors, path, last, own)
            seen[subject, last + 1] = path[last + 1] = _pick(donors, size, uniforms[subject, last, 1])
            last += 1
        for at in range(len(alpha)):
            for visit in range(last, visits):
                size = _next_donors(steps, donors, path, visit, own)
                uniform, chance = uniforms[subject, visit, 0], _chance_of_leaving(steps, path, visit, own)
                if uniform < chance:
                    _tilt(donors, size, bias, alpha[at] * _weight(steps, visit, uniform / chance))
                path[visit + 1] = _pick(donors, size, uniforms[subject, visit, 1])
            final[subject, at] = path[visits]
    return seen, final
