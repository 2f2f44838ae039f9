"""Long work, done outside the page's script so that it outlives a change of page. No `st.*` call here."""

import logging
import threading
from collections.abc import Callable, Hashable
from typing import Any

from samon_core.analyses.tilting.planning.plan import Plan
from samon_core.errors import InputError
from samon_core.output.progress import pace, status
from samon_core.watch import Cancelled, Step, Watch, checkpoint, watched
from samon_core.workers import Progress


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
        self.title, self.purpose, self.purpose_of, self.seconds = title, purpose, purpose_of, seconds
        self.result: Any = None
        self.error: str | None = None
        self._whole, self._watch = Step(title, expected=seconds), Watch()
        self._thread = threading.Thread(target=self._run, args=(work,), name="samon-job", daemon=True)
        self._thread.start()

    def _run(self, work: Callable[[Progress], Any]) -> None:
        try:
            with watched(self._watch):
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
        checkpoint()
        self._whole.done, self._whole.total = done, total

    def cancel(self) -> None:
        self._watch.stop.set()

    def wait(self) -> None:
        self._thread.join()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    @property
    def share_done(self) -> float:
        """Of the whole; or, for work that does not count that, of its present step."""
        steps = self._watch.steps
        return (steps[-1] if steps and not self._whole.total else self._whole).share_done

    @property
    def pace(self) -> str:
        return pace(self._whole)

    @property
    def detail(self) -> str:
        """The present step, where the whole has no count that moves."""
        steps = self._watch.steps
        return status(steps[-1:]) if steps and self._whole.done in (0, self._whole.total) else ""
