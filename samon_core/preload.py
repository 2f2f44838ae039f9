"""The slow imports. The launcher makes the app's while the browser is still starting."""

import gc
import threading
from functools import cache
from importlib import import_module
from types import ModuleType

_lock = threading.Lock()


def preload() -> None:
    """Every page calls this first: two threads that import one package by different routes can deadlock."""
    with _lock:
        _import_once()


@cache
def _import_once() -> None:
    warm_up = import_for_good("samon_core.analyses.tilting.warm_up")
    import_for_good("samon_core.output.charts.style")
    warm_up.start_warm_up()


@cache
def import_for_good(name: str) -> ModuleType:
    """Modules make many objects and no garbage, so looking among them for some only costs time."""
    gc.disable()
    try:
        return import_module(name)
    finally:
        gc.freeze()
        gc.enable()
