"""Equally spaced values of α or δ, and the kind of setting that holds a grid."""

import math
from argparse import ArgumentTypeError
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from samon_core.errors import InputError
from samon_core.models.tilting import MOST_ALPHAS
from samon_core.options import syntax
from samon_core.options.kinds import Kind
from samon_core.options.syntax import argument, joined
from samon_core.text import plain_number

AUTO = "auto"


def alpha_grid(first: float, last: float, step: float) -> tuple[float, ...]:
    """Equally spaced values of α, for the setting `alpha`.

    The steps are taken in decimal, so that -0.3 + 3 × 0.1 is exactly 0.

    Parameters
    ----------
    first : float
        The lowest value.
    last : float
        The upper end, which is included if a step lands on it.
    step : float
        The distance between neighbours. It must be positive, and give at most 401 values.

    Returns
    -------
    tuple of float
        The values, rising.

    Examples
    --------
    >>> import samon_core as samon
    >>> samon.alpha_grid(-0.3, 0.15, 0.1)
    (-0.3, -0.2, -0.1, 0.0, 0.1)
    """
    return _grid(first, last, step, "α")


def _grid(first: float, last: float, step: float, symbol: str) -> tuple[float, ...]:
    if not (all(map(math.isfinite, (first, last, step))) and step > 0 and first <= last):
        raise InputError(
            f"The {symbol} grid runs from {plain_number(first)} to {plain_number(last)} in steps of "
            f"{plain_number(step)}. Give the lower end first, and a positive step."
        )
    start, stop, stride = (Decimal(repr(float(number))) for number in (first, last, step))
    count = int((stop - start) / stride) + 1
    if count > MOST_ALPHAS:
        raise InputError(
            f"The {symbol} grid has {count:,} values; at most {MOST_ALPHAS} fit. Take a longer step."
        )
    return tuple(float(start + index * stride) + 0.0 for index in range(count))


def as_grid(alpha: tuple[float, ...]) -> tuple[float, float, float] | None:
    """The ends and the step that give exactly these α, if any do."""
    if len(alpha) < 2:
        return None
    grid = alpha[0], alpha[-1], float(f"{alpha[1] - alpha[0]:.10g}")
    try:
        return grid if alpha_grid(*grid) == alpha else None
    except InputError:
        return None


def parse_grid(text: str) -> tuple[float, ...] | slice | str:
    if text == AUTO:
        return AUTO
    if ":" not in text:
        return syntax.numbers(text)
    if text.count(":") != 2:
        raise ArgumentTypeError(f"{text!r} is neither FROM:TO:STEP nor A,B,C")
    return slice(*syntax.numbers(text, ":"))


@dataclass(frozen=True)
class GridKind(Kind):
    symbol: str = "α"

    def from_flags(self, *parsed: Any) -> Any:
        (given,) = parsed
        return _grid(given.start, given.stop, given.step, self.symbol) if isinstance(given, slice) else given

    def to_arguments(self, flag: str, value: tuple[float, ...] | str) -> list[str]:
        grid = None if isinstance(value, str) else as_grid(value)
        return [argument(flag, joined(grid, ":") if grid else value)]

    def to_python(self, value: tuple[float, ...] | str) -> str:
        grid = None if isinstance(value, str) else as_grid(value)
        return f"samon.alpha_grid{grid}" if grid else repr(value)
