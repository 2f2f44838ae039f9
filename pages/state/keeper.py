"""Every tab's work, kept in the server's memory under a secret key. No `st.*` call here."""

import gc
import secrets
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from types import FunctionType, ModuleType
from typing import Any

import numpy as np
import pandas as pd

from pages.state.workspace import Workspace

# For tabs that are closed or disconnected. A connected tab's work is never dropped.
MOST_TABS, MOST_BYTES, MOST_MINUTES = 20, 2 * 2**30, 48 * 60
JOB_MINUTES = 10  # a closed tab should not keep the processor busy


@dataclass
class Kept:
    """One tab's work. `session` is the one connection that may use it."""

    session: str
    state: dict[str, Any] = field(default_factory=dict)
    workspaces: tuple[Workspace, ...] = ()
    minutes_away: int = 0  # counted in sweeps, so that a computer's sleep does not count
    size: int | None = None

    @property
    def is_unsaved(self) -> bool:
        return any(work.is_unsaved for work in self.workspaces)


class Keeper:
    def __init__(self, is_connected: Callable[[str], bool]) -> None:
        self._is_connected = is_connected
        self._tabs: dict[str, Kept] = {}
        self._lock = threading.Lock()

    @staticmethod
    def new_key() -> str:
        return secrets.token_urlsafe(32)

    def claim(self, key: str, session: str) -> Kept | None:
        """The work under this key, which from now on is this session's alone."""
        with self._lock:
            if kept := self._tabs.get(key):
                kept.session, kept.minutes_away = session, 0
            return kept

    def keep(self, key: str, kept: Kept) -> bool:
        """False if another session has claimed the key."""
        with self._lock:
            if self._tabs.get(key, kept).session != kept.session:
                return False
            self._tabs[key] = kept
            return True

    def sweep(self) -> None:
        """Count a minute, and drop what is over a limit: saved work first, and the longest away first."""
        with self._lock:
            away = {key: kept for key, kept in self._tabs.items() if self._count_minute(kept)}
            for key in [key for key, kept in away.items() if kept.minutes_away > MOST_MINUTES]:
                del away[key], self._tabs[key]
            for key in sorted(away, key=lambda key: (away[key].is_unsaved, -away[key].minutes_away)):
                size = sum(kept.size or 0 for kept in away.values())
                if len(away) == 1 or (len(away) <= MOST_TABS and size <= MOST_BYTES):
                    break
                del away[key], self._tabs[key]

    def _count_minute(self, kept: Kept) -> bool:
        """Whether the tab is away."""
        if self._is_connected(kept.session):
            kept.minutes_away, kept.size = 0, None
            return False
        kept.minutes_away += 1
        for work in kept.workspaces:
            if work.job and work.job.running and kept.minutes_away > JOB_MINUTES:
                work.job_error = f"{work.job.title} was stopped: this tab was away for {JOB_MINUTES} minutes."
                work.cancel_job()
        if kept.size is None or kept.minutes_away == JOB_MINUTES + 1:
            kept.size = approximate_bytes(kept.workspaces)
        return True

    def sweep_every_minute(self) -> None:
        while True:
            time.sleep(60)
            self.sweep()


def approximate_bytes(root: object) -> int:
    """The memory taken by an object and all the data that it refers to."""
    total, seen, waiting = 0, {}, [root]
    while waiting:
        item = waiting.pop()
        if id(item) in seen or isinstance(item, (type, ModuleType, FunctionType, threading.Thread)):
            continue
        seen[id(item)] = item
        total += sys.getsizeof(item)
        if isinstance(item, np.ndarray):
            waiting.append(item.base)
        elif not isinstance(item, (pd.DataFrame, pd.Series)):  # whose size includes their cells
            waiting += gc.get_referents(item)
    return total
