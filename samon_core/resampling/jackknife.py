"""Estimates without each subject in turn, and their standard error."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from samon_core.arrays import Floats
from samon_core.cache import Cache
from samon_core.models.fitted import Fit, FittedArm
from samon_core.models.markov.bandwidths import BandwidthRule, jackknife_bandwidths
from samon_core.models.tilting import Tilting
from samon_core.resampling.curves import Estimator, estimate_arm
from samon_core.resampling.pooling import pooled_se
from samon_core.workers import Progress, checkpoint, chunks, part_of, run_all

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


def jackknife_se(
    fits: Sequence[Fit], estimator: Estimator, rule: BandwidthRule, held: bool, between: Floats
) -> Floats:
    """On the calling thread, for a bootstrap draw."""
    errors = []
    for fit in fits:
        tasks = _tasks(fit, estimator, replicate_bandwidths(fit, rule, held))
        errors.append(_standard_error(np.concatenate([task() for task in tasks])))
    return pooled_se(errors, between)


def arm_replicate_bandwidths(
    fitted: FittedArm, held: bool, *, workers: int | None = None, progress: Progress | None = None
) -> tuple[ReplicateBandwidths, ...]:
    tasks = [partial(replicate_bandwidths, fit, fitted.spec.rule, held) for fit in fitted.fits]
    return tuple(run_all(tasks, workers, progress))


def jackknife_arm(
    fitted: FittedArm,
    tilting: Tilting,
    held: bool,
    *,
    cache: Cache,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Jackknife:
    """Each filled data set has its own jackknife. The gaps are not filled again without each subject."""
    by_fit = cache(arm_replicate_bandwidths, fitted, held, workers=workers, progress=part_of(progress, 0, 2))
    estimator = Estimator(tilting, fitted.scale)
    tasks = [
        task for pair in zip(fitted.fits, by_fit, strict=True) for task in _tasks(pair[0], estimator, pair[1])
    ]
    estimates = np.concatenate(run_all(tasks, workers, part_of(progress, 1, 2)))
    estimates = estimates.reshape(len(fitted.fits), -1, estimator.count)
    se = pooled_se(
        [_standard_error(each) for each in estimates], cache(estimate_arm, fitted, tilting).between
    )
    return Jackknife(estimates.mean(axis=0)[np.argsort(fitted.order)], se)
