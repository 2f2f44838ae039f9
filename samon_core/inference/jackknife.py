"""Estimates without each subject in turn, and their standard error."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from samon_core.arrays import Floats
from samon_core.inference.estimate import Estimator, Target
from samon_core.model.bandwidths import BandwidthRule, jackknife_bandwidths
from samon_core.model.fit import Fit, FittedArm
from samon_core.workers import Progress, checkpoint, chunks, run_all

_SUBJECTS_A_CHUNK = 192


@dataclass(frozen=True, eq=False)
class ReplicateBandwidths:
    """By dropped subject."""

    sigma_h: Floats
    sigma_f: Floats


@dataclass(frozen=True, eq=False)
class Jackknife:
    estimates: Floats  # by dropped subject, in file order, and α
    se: Floats


def replicate_bandwidths(fit: Fit, rule: BandwidthRule, held: bool) -> ReplicateBandwidths:
    if held:
        return ReplicateBandwidths(np.full(fit.data.n, fit.sigma_h), np.full(fit.data.n, fit.sigma_f))
    return ReplicateBandwidths(
        jackknife_bandwidths(fit.data, rule, "leaving", fit.sigma_h),
        jackknife_bandwidths(fit.data, rule, "next", fit.sigma_f),
    )


def _tasks(fit: Fit, estimator: Estimator, bandwidths: ReplicateBandwidths) -> list[Callable[[], Floats]]:
    def estimate(subjects: range) -> Floats:
        checkpoint()
        dropped = np.arange(subjects.start, subjects.stop, dtype=np.int64)
        return estimator.without_each(
            fit.data, dropped, bandwidths.sigma_h[dropped], bandwidths.sigma_f[dropped]
        )

    return [partial(estimate, subjects) for subjects in chunks(0, fit.data.n, _SUBJECTS_A_CHUNK)]


def _standard_error(estimates: Floats) -> Floats:
    return np.sqrt(len(estimates) - 1) * estimates.std(axis=0)


def jackknife_se(fit: Fit, estimator: Estimator, rule: BandwidthRule, held: bool) -> Floats:
    """On the calling thread, for a bootstrap draw."""
    tasks = _tasks(fit, estimator, replicate_bandwidths(fit, rule, held))
    return _standard_error(np.concatenate([task() for task in tasks]))


def jackknife_arm(
    fitted: FittedArm,
    target: Target,
    bandwidths: ReplicateBandwidths,
    *,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Jackknife:
    tasks = _tasks(fitted.fit, Estimator(target, fitted.fit.data.scale), bandwidths)
    estimates = np.concatenate(run_all(tasks, workers, progress))
    return Jackknife(estimates[np.argsort(fitted.order)], _standard_error(estimates))
