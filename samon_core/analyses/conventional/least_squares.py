"""The mixed model's least-squares means and their differences, with their errors and degrees of freedom."""

import numpy as np

from samon_core.analyses.conventional.reml import Model
from samon_core.arrays import Floats

# The last axis of what this module returns.
ESTIMATE, PLAIN_SE, KENWARD_ROGER_SE, DF = range(4)


def means_and_differences(model: Model) -> tuple[Floats, Floats]:
    """By visit and arm; and by visit and active arm, less the control. Both are in the outcome's units."""
    design = model.solved.design
    rows = np.column_stack(
        [np.ones(design.arms), np.eye(design.arms)[:, 1:], np.tile(design.typical, (design.arms, 1))]
    )
    means, differences = (
        np.array([[_combination(model, row @ layout) for row in each] for layout in design.layout])
        for each in (rows, rows[1:] - rows[0])
    )
    units = np.array([design.spread, design.spread, design.spread, 1])
    return means * units + [design.centre, 0, 0, 0], differences * units


def _combination(model: Model, c: Floats) -> Floats:
    """Of cᵀβ. Kenward and Roger's correction is in its linear form, without the terms in R."""
    solved, w = model.solved, model.w
    gamma = solved.phi @ c
    variance, p_gamma, by_visit = c @ gamma, model.p_and_b[0] @ gamma, solved.design.layout @ gamma
    slopes = p_gamma @ gamma
    q = model.traces(solved.a @ by_visit @ solved.sums.xx @ by_visit.T @ solved.a)
    correction = 2 * (w * (q - p_gamma @ solved.phi @ p_gamma.T)).sum()
    df = 2 * variance**2 / (slopes @ w @ slopes)
    return np.array([c @ solved.beta, np.sqrt(variance), np.sqrt(variance + correction), df])
