"""Results of pure functions, kept by their inputs."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Result = TypeVar("Result")
Function = TypeVar("Function", bound=Callable[..., Any])
_FOR_A_PANEL = 64  # twenty opinions on three arms
_least_entries: dict[Callable[..., Any], int] = {}


def one_for_each_opinion(function: Function) -> Function:
    """Gives a function's results more room. With too little, a round of a panel would miss every one."""
    _least_entries[function] = _FOR_A_PANEL
    return function


class Cache:
    """Keeps each function's `entries` most recently used results."""

    def __init__(self, entries: int = 16) -> None:
        self._entries = entries
        self._shelves: dict[Callable[..., Any], OrderedDict[Hashable, Any]] = {}
        self._lock = threading.Lock()

    @classmethod
    def for_arms(cls, arms: int) -> "Cache":
        """With room for every arm's steps, and some earlier settings' too."""
        return cls(12 + 2 * arms)

    def __call__(self, function: Callable[..., Result], *inputs: Hashable, **aids: Any) -> Result:
        """`function(*inputs, **aids)`, where the aids, such as workers, cannot change the result."""
        with self._lock:
            shelf = self._shelves.setdefault(function, OrderedDict())
            if inputs in shelf:
                shelf.move_to_end(inputs)
                return shelf[inputs]
        result = function(*inputs, **aids)
        with self._lock:
            shelf[inputs] = result
            while len(shelf) > max(self._entries, _least_entries.get(function, 0)):
                shelf.popitem(last=False)
        return result
