"""The non-completer gap as a function of α, and the α that gives a wanted gap."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from samon_core.arrays import Floats
from samon_core.models.bias import BiasFunction
from samon_core.models.fitted import FittedArm
from samon_core.models.tilting import Tilting
from samon_core.resampling.curves import estimate_arm

# α is searched until the log odds of leaving differ by this much across the outcomes seen.
_FURTHEST_TILT = 200.0
_SCAN_POINTS = 63
# A curve flattens towards its extreme, so a range that asks for more ends where this share is left to go.
_NEARLY = 0.02


def gap_from_mean(fitted: FittedArm, mean: Floats) -> Floats | None:
    """The non-completers' implied mean minus the completers', if the whole arm has this mean."""
    left = 1 - fitted.completers / fitted.spec.arm.n
    return (mean - fitted.completers_mean) / left if left else None


@dataclass(frozen=True)
class Solution:
    alpha: float
    reached: bool  # if not, `alpha` is where the curve comes close to its extreme
    is_unique: bool


@dataclass(frozen=True)
class GapCurve:
    """For an arm that has non-completers. `rise` is that of r over the trial's outcomes."""

    fitted: FittedArm
    bias: BiasFunction
    rise: float

    def __call__(self, alpha: ArrayLike) -> Floats:
        tilting = Tilting(self.bias, tuple(np.atleast_1d(np.asarray(alpha, float)).tolist()))
        gap = gap_from_mean(self.fitted, estimate_arm(self.fitted, tilting).estimate)
        return np.zeros(len(tilting.alpha)) if gap is None else gap

    @property
    def furthest_alpha(self) -> float:
        return _FURTHEST_TILT / (self.rise or 1.0)

    @cached_property
    def scan(self) -> tuple[Floats, Floats]:
        """α, closer together near 0 where the curve is steep, and the gap at each."""
        alpha = np.sinh(np.linspace(-1, 1, _SCAN_POINTS) * 5) / np.sinh(5) * self.furthest_alpha
        return alpha, self(alpha)

    @property
    def benchmark(self) -> float:
        return float(self.scan[1][_SCAN_POINTS // 2])

    @property
    def reach(self) -> tuple[float, float]:
        return float(self.scan[1].min()), float(self.scan[1].max())

    @property
    def is_level(self) -> bool:
        return bool(np.ptp(self.reach) <= 1e-9 * np.abs(self.fitted.scale.values).max())

    def dips_between(self, low: float, high: float) -> bool:
        alpha, gaps = self.scan
        inside = gaps[(alpha >= low) & (alpha <= high)]
        return bool((np.maximum.accumulate(inside) - inside > 1e-4 * np.ptp(self.reach)).any())

    def solve(self, wanted: float) -> Solution:
        """On the curve itself. Of several solutions, the one nearest to α = 0."""
        from scipy.optimize import brentq

        (alpha, gaps), (least, most) = self.scan, self.reach
        reached = least <= wanted <= most
        if not reached:
            wanted = float(np.clip(wanted, least + _NEARLY * (most - least), most - _NEARLY * (most - least)))
        sides = np.sign(gaps - wanted)
        brackets = np.flatnonzero(sides[:-1] * sides[1:] <= 0)
        nearest = brackets[np.abs(alpha[brackets] + alpha[brackets + 1]).argmin()]
        # The ends are taken from the scan, so that rounding cannot put both on one side.
        ends = {alpha[index]: gaps[index] for index in (nearest, nearest + 1)}
        root = brentq(lambda a: (ends[a] if a in ends else self(a)[0]) - wanted, *ends, xtol=1e-10)
        return Solution(float(root), reached, is_unique=bool(np.ptp(brackets) <= 1))
