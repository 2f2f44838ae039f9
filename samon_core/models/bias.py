"""The bias function r, which gives α its meaning."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from samon_core.arrays import Floats
from samon_core.errors import InputError
from samon_core.text import plain_number


@dataclass(frozen=True)
class BiasFunction:
    """The function r of the outcome that gives α its meaning, for the setting `bias`.

    Of two subjects with the same past, one heading for y has exp(α·(r(y) − r(y′))) times the odds of leaving
    of one heading for y′. So r says where on the scale a difference matters: where it is steep. It is the
    Beta(a, b) distribution function, stretched over the scale. Call it with scores to get r.

    Parameters
    ----------
    lower, upper : float
        The scores at which r is 0 and 1.
    a, b : float, default 1
        The Beta distribution's shapes, both positive. 1 and 1 make a straight line.
    points : tuple of (score, r), optional
        Straight lines through these take the Beta curve's place. Give them to `from_points`, which checks
        them.

    Attributes
    ----------
    lower, upper, a, b, points
        As given.

    Examples
    --------
    >>> import samon_core as samon
    >>> bias = samon.BiasFunction(30, 210, a=4, b=7)
    >>> print(bias)
    Beta(4, 7) on 30 to 210
    >>> bias([30, 120, 210]).round(3).tolist()
    [0.0, 0.828, 1.0]
    """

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
        """A bias function of straight lines.

        Parameters
        ----------
        points : sequence of (score, r)
            At least two, in any order. r may not fall as the score rises, nor be level throughout.

        Returns
        -------
        BiasFunction

        Examples
        --------
        >>> import samon_core as samon
        >>> float(samon.BiasFunction.from_points([(0, 0), (10, 0.8), (50, 1)])(5))
        0.4
        """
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
        """The Beta curve with the mean and variance of some scores: steepest where most patients are.

        Parameters
        ----------
        values : array of float
            The scores, with none missing.
        lower, upper : float
            The ends of the scale.

        Returns
        -------
        BiasFunction
            With shapes rounded to two digits, or a straight line if the scores suggest no shape.

        Examples
        --------
        >>> import numpy as np
        >>> import samon_core as samon
        >>> print(samon.BiasFunction.fitted_to(np.array([2.0, 4.0, 6.0]), 0, 10))
        Beta(3.2, 4.8) on 0 to 10
        """
        shares = (values - lower) / (upper - lower)
        mean, variance = float(shares.mean()), float(shares.var())
        size = mean * (1 - mean) / variance - 1 if variance else 0.0
        if size < 0.1:  # all at the ends, where any shape gives the same odds
            return cls(lower, upper)
        return cls(lower, upper, float(f"{size * mean:.2g}"), float(f"{size * (1 - mean):.2g}"))

    def __call__(self, values: ArrayLike) -> Floats:
        """r at each of `values`, which are scores. Beyond `lower` and `upper` it stays level."""
        from scipy.special import betainc  # here, so that the command line's help does not wait for SciPy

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
        """What a value of α says about who leaves.

        Parameters
        ----------
        alpha : float
            The value of α.
        score, against : float
            The next scores of two subjects with the same past.

        Returns
        -------
        float
            The odds of leaving of the one heading for `score`, over those of the one heading for `against`.

        Examples
        --------
        >>> import samon_core as samon
        >>> round(samon.BiasFunction(0, 100).odds_ratio(5, score=60, against=40), 3)
        2.718
        """
        return float(np.exp(np.clip(alpha * (self(score) - self(against)), -700, 700)))
