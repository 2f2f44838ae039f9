"""Chunks of work on other machines, through dask.distributed or any executor that the caller supplies."""

import pickle
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import closing, contextmanager
from functools import lru_cache, partial
from typing import Any, Protocol

from samon_core import __version__
from samon_core.errors import InputError
from samon_core.workers import Result, available_cores, chunks, in_order, results_in_order

_SECONDS_A_CHUNK, _SECONDS_A_REMOTE_CHUNK = 0.05, 1.0
_SECONDS_TO_CONNECT = 3
_SECONDS_BETWEEN_COUNTS = 5


class Executor(Protocol):
    def submit(self, function: Callable[..., Any], /, *arguments: Any) -> Any: ...


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of the dask scheduler at this address."""
    if not address.strip():  # dask would look for another scheduler, or start one
        raise InputError("The scheduler's address is empty. Give one such as tcp://HOST:8786.")
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs dask.distributed. Install it with pip install ".[cluster]" in the clone.'
        ) from None
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"No dask scheduler answered at {address} ({error}). Check the address and that the scheduler "
            "is running, or leave --scheduler out to use this computer."
        ) from None
    with closing(client):
        yield client


def chunk_size(seconds_each: float, executor: Executor | None) -> int:
    """Long enough to be worth sending. Results do not depend on it."""
    return max(1, int((_SECONDS_A_CHUNK if executor is None else _SECONDS_A_REMOTE_CHUNK) / seconds_each))


def run_packed(version: str, task: bytes) -> Any:
    """On a worker. The task is packed by us, because dask would hand the kernels read-only arrays."""
    if version != __version__:
        raise InputError(f"a worker has samon-core {__version__}")
    return pickle.loads(task)()


def _on(
    executor: Any,
    tasks: Iterable[Callable[[], Result]],
    workers: int | None,
    while_waiting: Callable[[], object] | None,
) -> Generator[Result, None, None]:
    is_dask = hasattr(executor, "nthreads")

    def submit(task: Callable[[], Result]) -> Future[Result]:
        with _explained():
            options = {"pure": False} if is_dask else {}
            return executor.submit(run_packed, __version__, pickle.dumps(task, protocol=4), **options)

    @lru_cache(1)
    def threads(period: float) -> int:
        """Counted again in each period, since a queue starts its workers when it likes."""
        with _explained():
            return workers or max(sum(executor.nthreads().values()) if is_dask else 0, available_cores())

    def ahead() -> int:
        return 3 * threads(time.monotonic() // _SECONDS_BETWEEN_COUNTS)

    with closing(in_order(map(submit, tasks), ahead, while_waiting)) as futures:
        for future in futures:
            with _explained():
                result = future.result()
            yield result


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        cause = (str(error).strip() or type(error).__name__).splitlines()[0].rstrip(".")
        raise InputError(
            f"The cluster could not do the work ({cause}). Check that it is still running, and that its "
            f"scheduler and workers all have samon-core {__version__}."
        ) from error


@contextmanager
def spread(
    tasks: Iterable[Callable[[], Result]],
    workers: int | None,
    executor: Executor | None,
    while_waiting: Callable[[], object] | None = None,
) -> Iterator[Iterator[Result]]:
    """As `results_in_order`, but on the executor if there is one."""
    if executor is None:
        with results_in_order(tasks, workers, while_waiting) as results:
            yield results
    elif not hasattr(executor, "submit"):
        raise InputError(
            f"The executor is {executor!r}. Give a dask Client or a concurrent.futures executor."
        )
    else:
        with closing(_on(executor, tasks, workers, while_waiting)) as results:
            yield results


@contextmanager
def in_chunks(
    jobs: Sequence[Callable[[range], Result]],
    indices: range,
    seconds_an_index: float,
    workers: int | None,
    executor: Executor | None,
    while_waiting: Callable[[], object] | None = None,
) -> Iterator[Iterator[tuple[range, list[Result]]]]:
    """Each chunk of the indices in turn, with every job's result for it. The seconds are for all the jobs."""
    parts = chunks(indices.start, indices.stop, chunk_size(seconds_an_index / len(jobs), executor))
    with spread(
        (partial(job, part) for part in parts for job in jobs), workers, executor, while_waiting
    ) as done:
        yield ((part, [next(done) for _ in jobs]) for part in parts)
