"""Estimates without each subject in turn, and their standard error."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from samon_core.arrays import Floats
from samon_core.cache import Cache
from samon_core.models.fitted import ArmSpec, FittedArm
from samon_core.models.protocol import Fit, LeaveOneOut
from samon_core.models.tilting import Tilting
from samon_core.resampling.curves import estimate_arm
from samon_core.resampling.pooling import pooled_se
from samon_core.watch import step
from samon_core.workers import Progress, checkpoint, chunks, part_of, run_all

_SUBJECTS_A_CHUNK, _SECONDS_A_CHUNK = 192, 0.3  # at most


@dataclass(frozen=True, eq=False)
class Jackknife:
    estimates: Floats  # by dropped subject, in file order, and α
    se: Floats


def subjects_at_once(spec: ArmSpec, tilting: Tilting) -> int:
    """So few that a kernel soon returns, and can be stopped. Results depend on it only in rounding."""
    seconds_each = spec.seconds(len(tilting.alpha), jackknife=True) / (spec.imputations * spec.arm.n)
    return max(1, int(_SECONDS_A_CHUNK / max(seconds_each, _SECONDS_A_CHUNK / _SUBJECTS_A_CHUNK)))


def _tasks(
    fit: Fit, leave_one_out: LeaveOneOut, tilting: Tilting, at_once: int
) -> list[Callable[[], Floats]]:
    offset = tilting.estimand.offset(fit.data.baseline, fit.data.columns)
    of_the_others = (offset.sum() - offset) / (fit.data.n - 1)

    def estimate(subjects: range) -> Floats:
        checkpoint()
        return leave_one_out(tilting, subjects) - of_the_others[subjects.start : subjects.stop, None]

    return [partial(estimate, subjects) for subjects in chunks(0, fit.data.n, at_once)]


def _standard_error(estimates: Floats) -> Floats:
    return np.sqrt(len(estimates) - 1) * estimates.std(axis=0)


def jackknife_se(
    fits: Sequence[Fit], tilting: Tilting, between: Floats, at_once: int = _SUBJECTS_A_CHUNK
) -> Floats:
    """The standard error alone, on the calling thread, for a draw."""
    errors = []
    for fit in fits:
        tasks = _tasks(fit, fit.leave_one_out(), tilting, at_once)
        errors.append(_standard_error(np.concatenate([task() for task in tasks])))
    return pooled_se(errors, between)


def _prepared(fitted: FittedArm, *, workers: int | None, progress: Progress | None) -> list[LeaveOneOut]:
    with step(f"preparing the jackknife of {fitted.label}"):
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
    pairs, at_once = zip(fitted.fits, by_fit, strict=True), subjects_at_once(fitted.spec, tilting)
    tasks = [task for fit, own in pairs for task in _tasks(fit, own, tilting, at_once)]
    with step(f"the jackknife of {fitted.label}"):
        estimates = np.concatenate(run_all(tasks, workers, part_of(progress, 1, 2)))
    estimates = estimates.reshape(len(fitted.fits), -1, len(tilting.alpha))
    se = pooled_se(
        [_standard_error(each) for each in estimates], cache(estimate_arm, fitted, tilting).between
    )
    return Jackknife(estimates.mean(axis=0)[np.argsort(fitted.order)], se)
