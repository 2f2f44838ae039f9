"""Estimates without each subject in turn, and their standard error."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from samon_core.arrays import Floats
from samon_core.cache import Cache
from samon_core.models.fitted import FittedArm
from samon_core.models.protocol import Fit, LeaveOneOut
from samon_core.models.tilting import Tilting
from samon_core.resampling.curves import estimate_arm
from samon_core.resampling.pooling import pooled_se
from samon_core.workers import Progress, checkpoint, chunks, part_of, run_all

_SUBJECTS_A_CHUNK = 192


@dataclass(frozen=True, eq=False)
class Jackknife:
    estimates: Floats  # by dropped subject, in file order, and α
    se: Floats


def _tasks(fit: Fit, leave_one_out: LeaveOneOut, tilting: Tilting) -> list[Callable[[], Floats]]:
    offset = tilting.estimand.offset(fit.data.baseline, fit.data.columns)
    of_the_others = (offset.sum() - offset) / (fit.data.n - 1)

    def estimate(subjects: range) -> Floats:
        checkpoint()
        return leave_one_out(tilting, subjects) - of_the_others[subjects.start : subjects.stop, None]

    return [partial(estimate, subjects) for subjects in chunks(0, fit.data.n, _SUBJECTS_A_CHUNK)]


def _standard_error(estimates: Floats) -> Floats:
    return np.sqrt(len(estimates) - 1) * estimates.std(axis=0)


def jackknife_se(fits: Sequence[Fit], tilting: Tilting, between: Floats) -> Floats:
    """The standard error alone, on the calling thread, for a draw."""
    errors = []
    for fit in fits:
        tasks = _tasks(fit, fit.leave_one_out(), tilting)
        errors.append(_standard_error(np.concatenate([task() for task in tasks])))
    return pooled_se(errors, between)


def _prepared(fitted: FittedArm, *, workers: int | None, progress: Progress | None) -> list[LeaveOneOut]:
    return run_all([fit.leave_one_out for fit in fitted.fits], workers, progress)


def jackknife_arm(
    fitted: FittedArm,
    tilting: Tilting,
    *,
    cache: Cache,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Jackknife:
    """Each filled data set has its own jackknife. Missed visits are not filled again without each subject."""
    by_fit = cache(_prepared, fitted, workers=workers, progress=part_of(progress, 0, 2))
    tasks = [task for fit, own in zip(fitted.fits, by_fit, strict=True) for task in _tasks(fit, own, tilting)]
    estimates = np.concatenate(run_all(tasks, workers, part_of(progress, 1, 2)))
    estimates = estimates.reshape(len(fitted.fits), -1, len(tilting.alpha))
    se = pooled_se(
        [_standard_error(each) for each in estimates], cache(estimate_arm, fitted, tilting).between
    )
    return Jackknife(estimates.mean(axis=0)[np.argsort(fitted.order)], se)
