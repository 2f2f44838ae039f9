"""The plug-in and one-step estimates of a fitted arm, for all α at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.kernels.lanes import LANES
from samon_core.kernels.one_step import one_step
from samon_core.models.encoding import Encoded, Scale
from samon_core.models.fitted import Fit, FittedArm
from samon_core.models.tilting import Tilting
from samon_core.resampling.pooling import pooled_se, variance_between


@dataclass(frozen=True, eq=False)
class Curves:
    """One number for each α."""

    plug_in: Floats
    estimate: Floats
    se_if: Floats
    between: Floats  # the variance of the estimate from one imputation to another


class Estimator:
    """A tilting laid out on an arm's scale, once for the data and all its replicates."""

    def __init__(self, tilting: Tilting, scale: Scale) -> None:
        self.count = len(tilting.alpha)
        # Zero goes last: where it is alone in its block, as in a grid of 41, that block costs less.
        order = np.argsort(np.equal(tilting.alpha, 0), kind="stable")
        self._lanes = np.argsort(order)
        alpha = np.pad(np.take(tilting.alpha, order), (0, -self.count % LANES))
        exponent = tilting.bias(scale.values)[:, None] * alpha.reshape(-1, 1, LANES)
        self._tilt = np.exp(exponent - exponent.max(axis=1, keepdims=True)).ravel()
        self._estimand, self._terminal = tilting.estimand, tilting.estimand.terminal(scale.values)

    def contributions(self, fit: Fit) -> tuple[Floats, Floats]:
        """The plug-in estimates, and φ by subject and α."""
        nobody, sigma_h, sigma_f = np.full(1, -1, np.int64), np.full(1, fit.sigma_h), np.full(1, fit.sigma_f)
        plug_in, _, phi = one_step(fit.data.cells, self._tilt, self._terminal, nobody, sigma_h, sigma_f)
        by_subject = phi.reshape(-1, fit.data.n, LANES).transpose(1, 0, 2).reshape(fit.data.n, -1)
        offset = self._estimand.offset(fit.data.baseline)
        return plug_in[self._lanes] - offset.mean(), by_subject[:, self._lanes] - offset[:, None]

    def curves(self, fits: Sequence[Fit]) -> Curves:
        """Pooled over the imputations."""
        plug_ins, estimates, errors = [], [], []
        for fit in fits:
            plug_in, phi = self.contributions(fit)
            plug_ins.append(plug_in)
            estimates.append(phi.mean(axis=0))
            errors.append(phi.std(axis=0) / np.sqrt(len(phi)))
        between = variance_between(estimates)
        return Curves(
            np.mean(plug_ins, axis=0), np.mean(estimates, axis=0), pooled_se(errors, between), between
        )

    def without_each(self, data: Encoded, dropped: Ints, sigma_h: Floats, sigma_f: Floats) -> Floats:
        """One-step estimates by dropped subject and α, each with its own bandwidths."""
        _, estimates, _ = one_step(data.cells, self._tilt, self._terminal, dropped, sigma_h, sigma_f)
        offset = self._estimand.offset(data.baseline)
        others = (offset.sum() - offset[dropped]) / (data.n - 1)
        return estimates.reshape(len(dropped), -1)[:, self._lanes] - others[:, None]


def estimate_arm(fitted: FittedArm, tilting: Tilting) -> Curves:
    return Estimator(tilting, fitted.scale).curves(fitted.fits)
