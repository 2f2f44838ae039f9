"""The bias function r, which gives α its meaning."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc

from samon_core.arrays import Floats
from samon_core.errors import InputError
from samon_core.text import plain_number


@dataclass(frozen=True)
class BiasFunction:
    """The Beta(a, b) distribution function on [lower, upper], or straight lines through `points`."""

    lower: float
    upper: float
    a: float = 1.0
    b: float = 1.0
    points: tuple[tuple[float, float], ...] | None = None

    def __post_init__(self) -> None:
        for name in ("lower", "upper", "a", "b"):  # NumPy's numbers cannot be written as JSON
            object.__setattr__(self, name, float(getattr(self, name)))
        if not (math.isfinite(self.lower) and math.isfinite(self.upper) and self.lower < self.upper):
            raise InputError(
                f"The bias function runs from {plain_number(self.lower)} to {plain_number(self.upper)}. "
                "Give a lower limit that is below the upper one."
            )
        if not (0 < self.a < math.inf and 0 < self.b < math.inf):
            raise InputError(
                f"The bias function's shapes are {plain_number(self.a)} and {plain_number(self.b)}. "
                "Give two positive numbers; 1 and 1 make a straight line."
            )

    @classmethod
    def from_points(cls, points: Iterable[tuple[float, float]]) -> "BiasFunction":
        """Join (outcome, r) points by straight lines. r may not fall as the outcome rises."""
        table = sorted((float(y), float(r)) for y, r in points)
        if len(table) < 2 or not np.isfinite(table).all():
            raise InputError("The bias function's table needs at least two rows, each with two numbers.")
        for (y, r), (next_y, next_r) in pairwise(table):
            if y == next_y:
                raise InputError(f"The bias function's table has {plain_number(y)} twice. Keep one row.")
            if next_r < r:
                raise InputError(
                    f"The bias function falls between {plain_number(y)} and {plain_number(next_y)}. "
                    "Make r rise or stay level; a negative α reverses the direction."
                )
        if table[0][1] == table[-1][1]:
            raise InputError("The bias function's table is level, so α would do nothing. Let r rise.")
        return cls(table[0][0], table[-1][0], points=tuple(table))

    @classmethod
    def fitted_to(cls, values: Floats, lower: float, upper: float) -> "BiasFunction":
        """The Beta curve with the values' mean and variance: steepest where most patients are."""
        shares = (values - lower) / (upper - lower)
        mean, variance = float(shares.mean()), float(shares.var())
        size = mean * (1 - mean) / variance - 1 if variance else 0.0
        if size < 0.1:  # all at the ends, where any shape gives the same odds
            return cls(lower, upper)
        return cls(lower, upper, float(f"{size * mean:.2g}"), float(f"{size * (1 - mean):.2g}"))

    def __call__(self, values: ArrayLike) -> Floats:
        y = np.asarray(values, dtype=float)
        if self.points:
            return np.interp(y, *np.transpose(self.points))
        return betainc(self.a, self.b, np.clip((y - self.lower) / (self.upper - self.lower), 0, 1))

    def __str__(self) -> str:
        if self.points:
            shape = f"a table of {len(self.points)} points"
        elif self.a == self.b == 1:
            shape = "a straight line"
        else:
            shape = f"Beta({plain_number(self.a)}, {plain_number(self.b)})"
        return f"{shape} on {plain_number(self.lower)} to {plain_number(self.upper)}"

    def odds_ratio(self, alpha: float, score: float, against: float) -> float:
        """The odds of leaving for a subject heading for `score`, over those of one heading for `against`."""
        return float(np.exp(np.clip(alpha * (self(score) - self(against)), -700, 700)))
