"""Chunks of work shared among threads. The kernels release the GIL, so threads use every core."""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import TypeVar

from samon_core.watch import Cancelled as Cancelled
from samon_core.watch import advance, carried_on, stop_with
from samon_core.watch import checkpoint as checkpoint

Result = TypeVar("Result")
# Called with the work done and the work in all. It may raise, to stop the job.
Progress = Callable[[int, int], None]

_PATIENCE = 0.25  # seconds


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def wall_seconds(core_seconds: float, workers: int | None) -> float:
    return core_seconds / min(workers or available_cores(), available_cores())


def in_order(
    futures: Iterable[Future[Result]], ahead: Callable[[], int], while_waiting: Callable[[], object] | None
) -> Generator[Future[Result], None, None]:
    """Each future once it is done. `futures` is lazy, so only so many are started `ahead` of their turn."""

    def first() -> Future[Result]:
        while not running[0].done():
            with suppress(Exception):  # whoever asks for the result gets its error
                running[0].result(_PATIENCE)
            checkpoint()
            if while_waiting and not running[0].done():
                while_waiting()
        return running.popleft()

    running: deque[Future[Result]] = deque()
    try:
        for future in futures:
            running.append(future)
            if len(running) > ahead():
                yield first()
        while running:
            yield first()
    finally:
        for future in running:
            with suppress(Exception):  # a cluster that has gone cannot be told
                future.cancel()


@contextmanager
def results_in_order(
    tasks: Iterable[Callable[[], Result]],
    workers: int | None,
    while_waiting: Callable[[], object] | None = None,
) -> Iterator[Iterator[Result]]:
    """Run the tasks, a few ahead of whoever reads their results. Leaving the block stops the rest.

    `while_waiting` is called now and then during a long task, and may raise.
    """
    count = workers or available_cores()
    stop = threading.Event()
    pool = ThreadPoolExecutor(count, "samon", initializer=stop_with, initargs=(stop,))
    is_in_a_hurry = False
    try:
        yield (done.result() for done in in_order(map(pool.submit, tasks), lambda: 3 * count, while_waiting))
    except KeyboardInterrupt:
        is_in_a_hurry = True  # a kernel cannot be broken off, so its thread is left to end by itself
        raise
    finally:
        stop.set()
        pool.shutdown(wait=not is_in_a_hurry, cancel_futures=True)


def aside(work: Callable[[], Result]) -> Result:
    """For a long call into compiled code, during which its own thread could not hear Ctrl-C."""
    with results_in_order([carried_on(work)], 1) as results:
        return next(results)


def run_all(
    tasks: Sequence[Callable[[], Result]], workers: int | None, progress: Progress | None = None
) -> list[Result]:
    """The tasks are the parts of the innermost step."""
    done = []
    advance(0, len(tasks))
    with results_in_order(tasks, workers) as results:
        for result in results:
            done.append(result)
            advance(len(done), len(tasks))
            if progress:
                progress(len(done), len(tasks))
    return done


def part_of(progress: Progress | None, index: int, parts: int) -> Progress | None:
    """Reports one of several equal parts of a job."""
    return progress and (lambda done, total: progress(index * total + done, parts * total))


def chunks(start: int, stop: int, size: int) -> list[range]:
    return [range(first, min(first + size, stop)) for first in range(start, stop, size)]
