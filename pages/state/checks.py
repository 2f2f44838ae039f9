"""The model's checks, which run by themselves beside the user's job, and neither stop it nor wait for it."""

import weakref
from collections.abc import Hashable

from pages.state.jobs import Job
from pages.state.workspace import workspace
from samon_core.analyses.tilting.checks.model_checks import AnyCheck, check_model, seconds_to_check
from samon_core.errors import InputError
from samon_core.models.fitted import FittedArm
from samon_core.workers import Cancelled, Progress, available_cores

_KEPT = 16
_declined: weakref.WeakSet[Job] = weakref.WeakSet()


def _new_shelf() -> dict[Hashable, Job]:
    return {}


def _start(arms: tuple[FittedArm, ...], seed: int) -> Job:
    cache, owner = workspace().cache, weakref.ref(workspace())
    workers = max(available_cores() // 2, 1)  # the rest are for the pages and the user's job

    def run(progress: Progress) -> AnyCheck | InputError:
        def while_wanted(done: int, total: int) -> None:
            if getattr(owner(), "cache", None) is not cache:  # the trial was closed
                raise Cancelled
            progress(done, total)

        try:
            return cache(check_model, arms, seed, workers=workers, progress=while_wanted)
        except InputError as error:
            return error

    return Job("The model check", None, seconds_to_check(arms) / workers, run)


def job_for(arms: tuple[FittedArm, ...], seed: int, *, patience: float) -> Job:
    """The check of these fits, begun if need be, and awaited if it should take under `patience` seconds.

    Its result is the check, or the InputError that says why there can be none.
    """
    jobs = workspace().cache(_new_shelf)  # in the cache, so that it goes with the trial
    purpose = tuple(arm.spec for arm in arms), seed
    if purpose not in jobs or (_was_dropped(jobs[purpose]) and not is_declined(jobs[purpose])):
        for other, job in list(jobs.items()):
            if job.running or len(jobs) >= _KEPT:
                jobs.pop(other).cancel()
        jobs[purpose] = _start(arms, seed)
    if seconds_to_check(arms) < patience:
        jobs[purpose].wait()
    return jobs[purpose]


def is_pending(job: Job) -> bool:
    """Also if it was dropped with the work that began it: the next run begins it again."""
    return job.running or _was_dropped(job)


def decline(job: Job) -> None:
    """Stop it, and do not begin it again unasked."""
    _declined.add(job)
    job.cancel()


def is_declined(job: Job) -> bool:
    return job in _declined


def allow(job: Job) -> None:
    job.wait()  # so that the next run finds it dropped
    _declined.discard(job)


def _was_dropped(job: Job) -> bool:
    return not job.running and job.result is None and job.error is None
