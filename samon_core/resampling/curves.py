"""A fitted arm's estimate at every α, pooled over its imputations."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from samon_core.arrays import Floats
from samon_core.kernels.moments import mean_and_se
from samon_core.models.fitted import FittedArm
from samon_core.models.protocol import Estimate, Fit
from samon_core.models.tilting import Tilting
from samon_core.resampling.pooling import pooled_se, variance_between
from samon_core.watch import step, tracked
from samon_core.workers import aside

_SURELY_QUICK = 300  # subjects


@dataclass(frozen=True, eq=False)
class Curves:
    """One number for each α. Only a one-step estimator has a plug-in estimate and an influence function."""

    plug_in: Floats | None
    estimate: Floats
    se_if: Floats | None
    between: Floats  # the variance of the estimate from one imputation to another


def estimate_of(fit: Fit, tilting: Tilting) -> Estimate:
    """The model's estimate, less what the estimand subtracts for the baseline."""
    own, estimand = fit.estimate(tilting), tilting.estimand
    if not estimand.has_offset:
        return own
    offset = estimand.offset(fit.data.baseline, fit.data.columns)
    plug_in = None if own.plug_in is None else own.plug_in - offset.mean()
    return Estimate(own.contributions - offset[:, None], plug_in)


def pooled_curves(fits: Sequence[Fit], tilting: Tilting) -> Curves:
    plug_ins, estimates, errors = [], [], []
    for fit in tracked(fits):
        each = estimate_of(fit, tilting)
        mean, se = mean_and_se(np.ascontiguousarray(each.contributions))
        estimates.append(mean)
        if each.plug_in is not None:
            plug_ins.append(each.plug_in)
            errors.append(se)
    estimate, between = np.mean(estimates, axis=0), variance_between(estimates)
    if not fits[0].model.is_one_step:
        return Curves(None, estimate, None, between)
    return Curves(np.mean(plug_ins, axis=0), estimate, pooled_se(errors, between), between)


def estimate_arm(fitted: FittedArm, tilting: Tilting) -> Curves:
    with step(f"the estimates of {fitted.label}"):
        curves = partial(pooled_curves, fitted.fits, tilting)
        return aside(curves) if fitted.spec.arm.n > _SURELY_QUICK else curves()
