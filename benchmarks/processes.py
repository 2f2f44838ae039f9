"""Known processes to draw trials from, each with its true μ(α). No fitted model plays a part."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, ndtr

from samon_core import Trial
from samon_core.arrays import Floats, Ints
from samon_core.data.arm import Arm, Column
from samon_core.data.roles import COVARIATE

VISITS = 6
_GRID = np.linspace(-3.5, 3.5, 21)  # of a patient's level, in its standard deviations


@dataclass(frozen=True, eq=False)
class Scale:
    """Scores 0, 1, 2, …, as slices of a variable with a standard deviation of about 1."""

    middles: Floats

    @property
    def top(self) -> int:
        return len(self.middles) - 1

    def chances(self, mean: Floats, spread: float) -> Floats:
        """Of each score, along a new last axis, when the variable is normal."""
        edges = (self.middles[1:] + self.middles[:-1]) / 2
        return np.diff(ndtr((edges - mean[..., None]) / spread), prepend=0, append=1)


WHOLE = Scale((np.arange(101) - 50) / 15)
FLOORED = Scale((np.arange(101) - 10) / 15)  # a quarter of the scores are 0
SKEWED = Scale(np.log(np.maximum(np.arange(101), 0.5) / 10) / 0.6)  # log-normal, with a skewness of about 2
FIVE_LEVELS = Scale(np.linspace(-1.6, 1.6, 5))
BINARY = Scale(np.array([-1.0, 1.0]))


def _pick(weights: Floats, random: np.random.Generator) -> Ints:
    """One column for each row, in proportion to the weights."""
    running = weights.cumsum(axis=1)
    return (running < random.random((len(running), 1)) * running[:, -1:]).sum(axis=1)


@dataclass(frozen=True)
class Process:
    """Each patient has a lasting level, and the next score depends on that and on the last score.

    Half leave, by what has been seen of them. Without a level, the process is Markov.
    """

    name: str
    scale: Scale = WHOLE
    level: float = 0.0  # its share of the variance
    carried: float = 0.7  # the share of the last distance from the level that is carried on
    bend: Callable[[Floats], Floats] | None = None  # of that distance
    leaving: float = 0.8  # the log odds ratio of leaving, for a standard deviation of the last score
    covariate: float = 0.0  # the same for the level, which is then recorded at baseline

    @property
    def alpha(self) -> tuple[float, ...]:
        return (-1.5, 0.0, 1.5) if self.scale is BINARY else (-5.0, 0.0, 5.0)

    @cached_property
    def _first(self) -> Floats:
        """The chance of each baseline score, by level."""
        return self.scale.chances(np.sqrt(self.level) * _GRID, np.sqrt(1 - self.level))

    @cached_property
    def _next(self) -> Floats:
        """The chance of each next score, by level and last score."""
        level = np.sqrt(self.level) * _GRID[:, None]
        distance = self.scale.middles - level
        mean = level + self.carried * (self.bend(distance) if self.bend else distance)
        return self.scale.chances(mean, np.sqrt((1 - self.level) * (1 - self.carried**2)))

    def _start(self, subjects: int, random: np.random.Generator) -> tuple[Ints, Ints]:
        levels = _pick(np.tile(np.exp(-(_GRID**2) / 2), (subjects, 1)), random)
        return levels, _pick(self._first[levels], random)

    def _complete(self, subjects: int, random: np.random.Generator) -> tuple[Ints, Ints]:
        """Levels, and scores by visit and subject, had everybody stayed."""
        levels, *scores = self._start(subjects, random)
        for _ in range(1, VISITS):
            scores.append(_pick(self._next[levels, scores[-1]], random))
        return levels, np.array(scores)

    def _risk(self, levels: Ints, last: Ints) -> Floats:
        return self.leaving * self.scale.middles[last] + self.covariate * _GRID[levels]

    @cached_property
    def _usual_log_odds(self) -> float:
        levels, scores = self._complete(20_000, np.random.default_rng(0))
        risk = self._risk(levels, scores[:-1])
        return float(brentq(lambda usual: expit(-usual - risk).prod(axis=0).mean() - 0.5, -10, 10))

    def _leaves(self, levels: Ints, last: Ints, random: np.random.Generator) -> Floats:
        return random.random(last.shape) < expit(self._usual_log_odds + self._risk(levels, last))

    def _arm(self, label: str, subjects: int, gaps: bool, random: np.random.Generator) -> Arm:
        levels, scores = self._complete(subjects, random)
        values = scores.astype(float)
        values[1:][np.logical_or.accumulate(self._leaves(levels, scores[:-1], random))] = np.nan
        # About an eighth of the visits before the last one attended, more of them after a high score.
        is_missed = random.random((VISITS - 2, subjects)) < expit(-2 + 0.8 * self.scale.middles[scores[:-2]])
        if gaps:
            values[1:-1][is_missed & ~np.isnan(values[2:])] = np.nan
        columns = (Column(COVARIATE, "Severity", _GRID[levels]),) if self.covariate else ()
        return Arm(label, tuple(f"{label}{row}" for row in range(subjects)), values.T, columns)

    def trial(self, subjects: int, random: np.random.Generator, *, gaps: bool, labels: str = "AB") -> Trial:
        """All arms follow this process. One seed gives the same patients with and without missed visits."""
        arms = tuple(self._arm(label, subjects, gaps, random) for label in labels)
        return Trial(arms, tuple(map(str, range(VISITS))), labels[0])

    def truth(self, alpha: float, subjects: int, random: np.random.Generator) -> float:
        """The last visit's mean, when whoever leaves draws the next score from a tilted law and carries on.

        The law that is tilted is that of stayers with the same whole history. It mixes over what that
        history says of the level, so `belief` follows each subject's chance of each level.
        """
        levels, last = self._start(subjects, random)
        prior = np.eye(len(_GRID))[levels] if self.covariate else np.exp(-(_GRID**2) / 2)
        belief = prior * self._first[:, last].T
        tilt = np.exp(alpha * np.linspace(0, 1, self.scale.top + 1))
        laws = np.stack([self._next, self._next * tilt])  # a stayer's, and a leaver's before it is scaled
        totals = laws.sum(axis=-1)
        for _ in range(1, VISITS):
            left = self._leaves(levels, last, random).astype(int)
            drawn = _pick(belief * totals[left, :, last], random)
            following = _pick(laws[left, drawn, last], random)
            belief, last = belief * self._next[:, last, following].T, following
        return float(last.mean())


def _s_shaped(distance: Floats) -> Floats:
    return 1.5 * np.tanh(2 * distance)


LINEAR = Process("Markov, linear")
BENT = Process("Markov, far from linear", bend=_s_shaped)
SELECTIVE = Process("Markov, leaving strongly tied to the score", carried=0.85, leaving=1.6)
LASTING = Process("A lasting level", level=0.5, carried=0.3)
LASTING_SKEWED = Process("That, skewed", SKEWED, level=0.5, carried=0.3)
COMPARED = (
    LINEAR,
    BENT,
    SELECTIVE,
    LASTING,
    LASTING_SKEWED,
    Process("That, with a floor", FLOORED, level=0.5, carried=0.3),
    Process("That, yes or no", BINARY, level=0.5, carried=0.3),
    Process("A covariate drives leaving and outcome", level=0.5, carried=0.3, leaving=0.3, covariate=0.8),
)
MARKOV = (
    LINEAR,
    BENT,
    Process("Markov, skewed", SKEWED),
    Process("Markov, with a floor", FLOORED),
    Process("Markov, five levels", FIVE_LEVELS),
    Process("Markov, yes or no", BINARY),
)
