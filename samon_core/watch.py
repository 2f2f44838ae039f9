"""How long work says what it is doing, and learns that it should stop, without a parameter for either.

The work names its `step`s and calls `checkpoint` often. Whoever waits for it puts a `Watch` on its thread.
"""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TypeVar

Item = TypeVar("Item")
_TELLING_SHARE = 0.02
_thread = threading.local()


class Cancelled(Exception):
    """The job was stopped before it ended."""


@dataclass
class Step:
    title: str  # in lower case, since it may follow another
    unit: str | None = None  # of what is counted, if a user would know it
    done: int = 0
    total: int = 0  # 0 while unknown
    expected: float = 0.0  # seconds, by a cost model
    started: float = field(default_factory=time.monotonic)  # or, once there is a total, when that came

    @property
    def share_done(self) -> float:
        return self.done / self.total if self.total else 0.0

    @property
    def seconds_so_far(self) -> float:
        return time.monotonic() - self.started

    @property
    def seconds_left(self) -> float | None:
        """At the pace so far, once that says more than the cost model."""
        if self.share_done < _TELLING_SHARE and self.expected > self.seconds_so_far:
            return self.expected - self.seconds_so_far
        return self.seconds_so_far * (1 / self.share_done - 1) if self.share_done else None


class Watch:
    """Any thread may read the open `steps`, outermost first, and set `stop`."""

    def __init__(self, stop: threading.Event | None = None) -> None:
        self.stop = stop or threading.Event()
        self.steps: tuple[Step, ...] = ()

    def at_checkpoint(self) -> None:
        """Called on the work's own thread. It may raise."""

    def at_forecast(self) -> None:
        """Called there too, when the innermost step has learnt what is `expected`."""

    def at_rest(self) -> None:
        """Called there too, when the outermost step has ended."""


@contextmanager
def watched(watch: Watch) -> Iterator[None]:
    before, _thread.watch = _current(), watch
    try:
        yield
    finally:
        _thread.watch = before


def stop_with(stop: threading.Event) -> None:
    """For the rest of a worker thread's life. Nobody sees its steps."""
    _thread.watch = Watch(stop)


def carried_on(work: Callable[[], Item]) -> Callable[[], Item]:
    """The work, for a worker thread to do as part of this thread's innermost step."""
    steps = (_current() or Watch()).steps

    def run() -> Item:
        (_current() or Watch()).steps = steps
        return work()

    return run


def _current() -> Watch | None:
    return getattr(_thread, "watch", None)


def checkpoint() -> None:
    """Long work calls this at least once a second, so that it ends soon after it is told to."""
    if watch := _current():
        if watch.stop.is_set():
            raise Cancelled
        watch.at_checkpoint()


@contextmanager
def step(title: str, unit: str | None = None, expected: float = 0.0) -> Iterator[None]:
    """Names the work in a block, or in a function that it decorates."""
    watch = _current() or Watch()
    outer = watch.steps
    watch.steps = (*outer, Step(title, unit, expected=expected))
    try:
        checkpoint()
        yield
    finally:
        watch.steps = outer
        if not outer:
            watch.at_rest()


def expect(seconds: float) -> None:
    """How long the innermost step should take."""
    if (watch := _current()) and watch.steps:
        watch.steps[-1].expected = seconds
        watch.at_forecast()


def advance(done: int, total: int) -> None:
    """How far the innermost step has come. It is a checkpoint too."""
    if (watch := _current()) and watch.steps:
        last = watch.steps[-1]
        if total != last.total:
            last.started = time.monotonic()
        last.done, last.total = done, total
    checkpoint()


def tracked(items: Sequence[Item]) -> Iterator[Item]:
    """The items, as the parts of the innermost step."""
    for done, item in enumerate(items):
        advance(done, len(items))
        yield item
