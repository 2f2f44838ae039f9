"""The app's slow imports, which the launcher makes while the browser is still starting."""

import gc
import threading
from functools import cache
from importlib import import_module

_lock = threading.Lock()


def preload() -> None:
    """Every page calls this first: two threads that import one package by different routes can deadlock."""
    with _lock:
        _import_once()


@cache
def _import_once() -> None:
    # Modules make many objects and no garbage, so looking for some only costs time.
    gc.disable()
    try:
        warm_up = import_module("samon_core.analyses.tilting.warm_up")
        import_module("samon_core.output.charts.style")
    finally:
        gc.freeze()
        gc.enable()
    warm_up.start_warm_up()
