"""Checks of a setting's value. Each takes the setting's name, and returns a plain, hashable value."""

import math
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from samon_core.errors import InputError
from samon_core.text import counted, listing


def whole(name: str, value: Any, least: int, most: float = math.inf) -> int:
    if not (isinstance(value, Integral) and least <= int(value) <= most):
        allowed = f"of at least {least}" if most == math.inf else f"from {least} to {most:,}"
        raise InputError(f"The setting {name} is {value}. Give a whole number {allowed}.")
    return int(value)


def positive(name: str, value: Any) -> float:
    if not (isinstance(value, Real) and 1e-100 < float(value) < 1e100):
        raise InputError(f"The setting {name.replace('_', ' ')} is {value}. Give a positive number.")
    return float(value)


def level(name: str, value: Any) -> float:
    if not (isinstance(value, Real) and 0.5 <= float(value) < 1):
        raise InputError(f"The {name} is {value}. Give a share from 0.5 to below 1, such as 0.95.")
    return float(value)


def switch(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"The setting {name} is {value!r}. Give True or False.")
    return bool(value)


def text(name: str, value: Any) -> str:
    if not isinstance(value, str):
        raise InputError(f"The setting {name} is {value!r}. Give a name, as text.")
    return str(value)


def choice(name: str, value: Any, allowed: Sequence[str]) -> str:
    if value not in allowed:
        raise InputError(f"The setting {name} is {value!r}. The choices are {listing(allowed)}.")
    return str(value)


def numbers(name: str, values: Any, count: int | None = None) -> tuple[float, ...]:
    try:
        found = np.atleast_1d(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        found = np.array([np.nan])
    if found.ndim != 1 or not np.isfinite(found).all():
        raise InputError(f"The setting {name} is {values!r}. Give a list of finite numbers.")
    if count is not None and len(found) != count:
        raise InputError(f"The setting {name} is {values!r}. Give {counted(count, 'number')}.")
    return tuple((found + 0.0).tolist())


def instances(name: str, given: Any, of: type) -> tuple[Any, ...]:
    """A list of objects of one class, or a single one."""
    items = tuple(given) if isinstance(given, list | tuple) else (given,)
    if not all(isinstance(item, of) for item in items):
        raise InputError(f"The setting {name} is {given!r}. Give a list of {of.__name__} objects.")
    return items
