"""What a slow command is doing, on standard error. A quick one shows nothing."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from samon_core.cli.console import tell
from samon_core.output.progress import LONG, UNNOTICED, forecast, status
from samon_core.watch import Watch, watched

_REDRAW = 0.2  # seconds
# A log gets a line now and then, and ever more rarely.
_SHORTEST_PAUSE, _LONGEST_PAUSE = 5.0, 60.0


class StatusLine(Watch):
    def __init__(self) -> None:
        super().__init__()
        self._bar: Any = None
        self._next_line = 0.0
        self._lock = threading.Lock()

    def show(self, elapsed: float) -> None:
        """`elapsed` is the seconds since the command began."""
        with self._lock:
            if elapsed < UNNOTICED or not (steps := self.steps):
                return
            if sys.stderr.isatty():
                self._draw(status(steps), steps[-1].share_done)
            elif elapsed >= self._next_line:
                print(status(steps), file=sys.stderr, flush=True)
                self._next_line = elapsed + min(max(elapsed / 4, _SHORTEST_PAUSE), _LONGEST_PAUSE)

    def _draw(self, text: str, share: float) -> None:
        from tqdm import tqdm

        if self._bar is None:
            self._bar = tqdm(
                desc=text, total=1, bar_format="|{bar:10}| {desc}", leave=False, dynamic_ncols=True
            )
        self._bar.n = share
        self._bar.set_description_str(text)

    def at_rest(self) -> None:
        with self._lock:
            self._wipe()

    def at_forecast(self) -> None:
        *outer, last = self.steps
        if last.expected >= LONG and not any(each.expected >= LONG for each in outer):
            with self._lock:
                self._wipe()
                tell("Note", [forecast(self.steps)])

    def _wipe(self) -> None:
        """Before anything else is printed."""
        if self._bar is not None:
            self._bar.close()
            self._bar = None


@contextmanager
def status_line() -> Iterator[None]:
    """It is drawn by a thread of its own, so it moves even during work that has no checkpoint."""
    line, ended, start = StatusLine(), threading.Event(), time.monotonic()

    def keep_showing() -> None:
        with suppress(OSError):  # a log that cannot be written is no reason to stop the work
            while not ended.wait(_REDRAW):
                line.show(time.monotonic() - start)

    threading.Thread(target=keep_showing, name="samon-status", daemon=True).start()
    try:
        with watched(line):
            yield
    finally:
        ended.set()
        line.at_rest()
