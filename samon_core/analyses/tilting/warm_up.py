"""Compile the kernels, or load them from their cache, before anybody waits for them."""

import threading

import numpy as np

from samon_core.analyses.tilting.analysis import analyze
from samon_core.analyses.tilting.planning.models import MODELS
from samon_core.data.arm import Arm
from samon_core.data.trial import Trial
from samon_core.kernels.compile import cache_is_complete, mark_cache_complete

_lock = threading.Lock()
_threads: list[threading.Thread] = []
COMPILING = "Preparing the calculations for this computer. This happens once, and takes up to a minute."


def is_compiled() -> bool:
    """Whether an earlier run left every kernel in the cache, so that loading takes under a second."""
    return cache_is_complete()


def warm_up() -> None:
    """Run every kernel once, on a tiny trial."""
    values = np.add.outer(np.arange(8.0), np.arange(3.0)) % 5
    values[0, -1] = np.nan
    arm = Arm("arm", tuple("abcdefgh"), values)
    for model in MODELS:
        analyze(Trial((arm,), ("0", "1", "2"), arm.label), model=model, alpha=0, bootstrap=4, workers=1)
    mark_cache_complete()


def start_warm_up() -> threading.Thread:
    """Warm up in the background, once a process."""
    with _lock:
        if not _threads:
            _threads.append(threading.Thread(target=warm_up, name="samon-warm-up", daemon=True))
            _threads[0].start()
        return _threads[0]
