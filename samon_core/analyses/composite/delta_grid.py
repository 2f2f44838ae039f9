"""The values of δ: a grid that suits the data, and those that a clinician's range stands for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from samon_core.analyses.composite.fitting import Fitted, Spec
from samon_core.analyses.composite.missing import TooFar

Pair = tuple[float, float]
STEPS_A_SIDE = 10
_ROUND_STEPS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
_WIDEST = 4  # times the δ that would move a normal law by one standard deviation of the scores
_NEARLY = 0.9
_MOST_ADDED_A_SIDE = 20


@dataclass(frozen=True)
class PlausibleRange:
    """The range that is used, which stops short where no δ gives the gap that was asked for."""

    delta: Pair
    gap: Pair
    is_whole: bool
    is_possible: bool


@dataclass(frozen=True, eq=False)
class Reach:
    """The arms, fitted for as strong a tilt as is worth trying."""

    arms: tuple[Fitted, ...]
    furthest: float
    spread: float  # the standard deviation of the known endpoints

    @classmethod
    def of(cls, spec: Spec) -> "Reach":
        """Raises NotFitted."""
        arms = tuple(Fitted.of(subjects, spec, 0) for subjects in spec.subjects())
        if not (variances := [arm.missing.variance() for arm in arms if arm.missing]):
            return cls(arms, 0.0, 0.0)
        spread = float(np.concatenate([arm.subjects.scores for arm in arms]).std())
        furthest = _WIDEST * spread / min(variances)
        while True:
            try:
                # With room to spare, for the bootstrap's draws.
                return cls(
                    tuple(Fitted.of(arm.subjects, spec, 1.5 * furthest) for arm in arms), furthest, spread
                )
            except TooFar:
                furthest /= 1.5

    def automatic_grid(self) -> tuple[float, ...]:
        """It moves each missing mean about a standard deviation each way, or nearly as far as it goes."""
        if not self.furthest:
            return (0.0,)
        power = math.floor(math.log10(self.furthest / STEPS_A_SIDE))
        steps = [float(f"{step}e{each}") for each in range(power - 3, power + 1) for step in _ROUND_STEPS]
        ends = STEPS_A_SIDE * np.array([step for step in steps if STEPS_A_SIDE * step <= self.furthest])
        laws = [arm.missing for arm in self.arms if arm.missing]
        shifts = np.abs([law.means(side * ends) - law.means(np.zeros(1)) for law in laws for side in (-1, 1)])
        wanted = _NEARLY * np.minimum(self.spread, shifts[:, -1:])
        # Arms can differ much in how readily they move. One need not be taken far off the scale for another.
        step = steps[((shifts >= wanted).all(axis=0) | (shifts > 2 * self.spread).any(axis=0)).argmax()]
        return tuple(float(f"{step * count:.10g}") for count in range(-STEPS_A_SIDE, STEPS_A_SIDE + 1))

    def gap_limits(self, place: int) -> Pair | None:
        gaps = self.arms[place].gaps(np.array([-self.furthest, self.furthest]))
        return None if gaps is None else (float(gaps[0]), float(gaps[1]))

    def plausible_range(self, place: int, wanted: Pair) -> PlausibleRange:
        """For an arm that has missing endpoints. Their mean rises steadily with δ."""
        from scipy.optimize import brentq

        arm, (least, most) = self.arms[place], self.gap_limits(place) or (0.0, 0.0)

        def solved(gap: float) -> float:
            if not least < gap < most:
                return math.copysign(self.furthest, gap - (least + most) / 2)

            def miss(delta: float) -> float:
                return float(np.asarray(arm.gaps(np.array([delta])))[0] - gap)

            return float(brentq(miss, -self.furthest, self.furthest, xtol=1e-10 * self.furthest))

        low, high = np.clip(wanted, least, most).tolist()
        is_possible = wanted[0] <= most and least <= wanted[1]
        return PlausibleRange((solved(low), solved(high)), (low, high), (low, high) == wanted, is_possible)


def widened(delta: tuple[float, ...], ends: Sequence[float], furthest: float) -> tuple[float, ...]:
    """To hold these ends. It grows by several steps at once, so that a small change seldom moves it."""
    step = float(np.median(np.diff(np.unique(delta)))) if len(set(delta)) > 1 else furthest / 40

    def beyond(edge: float, distance: float) -> list[float]:
        if abs(distance) <= 1e-9 * step:
            return []
        stride = step * math.ceil(abs(distance) / step / _MOST_ADDED_A_SIDE)
        counts = np.arange(1, 5 * math.ceil(abs(distance) / stride / 5) + 1)
        added = np.clip(edge + math.copysign(stride, distance) * counts, -furthest, furthest)
        return list(dict.fromkeys(float(f"{each:.10g}") for each in added))

    below = beyond(min(delta), min([0, *(end - min(delta) for end in ends)]))
    return (*reversed(below), *delta, *beyond(max(delta), max([0, *(end - max(delta) for end in ends)])))
