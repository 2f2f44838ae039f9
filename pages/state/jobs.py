"""Long work, done outside the page's script so that it outlives a change of page. No `st.*` call here."""

import logging
import threading
import time
from collections.abc import Callable, Hashable
from typing import Any

from samon_core.analyses.tilting.planning.plan import Plan
from samon_core.errors import InputError
from samon_core.workers import Cancelled, Progress


class Job:
    """`purpose` is what the result depends on: it is current only while the settings still give that.

    `purpose_of` gives that for any plan. The jobs that decide the interval have none.
    """

    def __init__(
        self,
        title: str,
        purpose: Hashable,
        seconds: float,
        work: Callable[[Progress], Any],
        purpose_of: Callable[[Plan], Hashable] | None = None,
    ) -> None:
        self.title, self.purpose, self.purpose_of = title, purpose, purpose_of
        self.done, self.total = 0, 0
        self.result: Any = None
        self.error: str | None = None
        self._expected_seconds, self._started = seconds, time.monotonic()
        self._cancel = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(work,), name="samon-job", daemon=True)
        self._thread.start()

    def _run(self, work: Callable[[Progress], Any]) -> None:
        try:
            self.result = work(self._advance)
        except Cancelled:
            pass
        except InputError as error:
            self.error = str(error)
        except MemoryError:
            self.error = "The computer ran out of memory. Take fewer draws or fewer values of α."
        except Exception:
            logging.getLogger(__name__).exception("%s failed", self.title)
            self.error = "A fault in SAMON stopped it. The details are in the window that started the app."

    def _advance(self, done: int, total: int) -> None:
        if self._cancel.is_set():
            raise Cancelled
        self.done, self.total = done, total

    def cancel(self) -> None:
        self._cancel.set()

    def wait(self) -> None:
        self._thread.join()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    @property
    def share_done(self) -> float:
        return self.done / self.total if self.total else 0.0

    @property
    def seconds_left(self) -> float:
        elapsed = time.monotonic() - self._started
        if self.share_done < 0.02:
            return max(self._expected_seconds - elapsed, 0.0)
        return elapsed * (1 / self.share_done - 1)
