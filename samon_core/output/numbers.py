"""Results rounded for people."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from samon_core.arrays import Floats
from samon_core.data.trial import Trial

if TYPE_CHECKING:
    from samon_core.analyses.tilting.results import Analysis

_MOST_ALPHAS_SHOWN = 9


@dataclass(frozen=True)
class Digits:
    """Writes results to as many decimals as the outcome's scale deserves."""

    decimals: int

    @classmethod
    def of(cls, trial: Trial) -> "Digits":
        span = float(trial.distinct_values[-1] - trial.distinct_values[0]) or 1.0
        return cls(max(2, 3 - math.floor(math.log10(span))))

    @classmethod
    def of_estimates(cls, analysis: "Analysis") -> "Digits":
        return cls(3) if analysis.estimand.is_share else cls.of(analysis.trial)

    def coarser(self) -> "Digits":
        """For judgements, which are not as precise as estimates."""
        return Digits(self.decimals - 1)

    def __call__(self, value: float) -> str:
        return f"{value:z.{self.decimals}f}".replace("-", "−")

    def range(self, lower: float, upper: float) -> str:
        return f"{self(lower)} to {self(upper)}"

    @property
    def chart_format(self) -> str:
        return f".{self.decimals}f"


def round_levels(low: float, high: float, about: int = 9) -> Floats:
    """Round numbers, from at or below `low` to at or above `high`."""
    rough = max(high - low, 1e-6 * max(abs(low), abs(high)), 1e-12) / about
    power = 10.0 ** np.floor(np.log10(rough))
    step = power * next(size for size in (1, 2, 5, 10) if size * power >= rough)
    first = np.floor(low / step)
    return np.arange(first, max(np.ceil(high / step), first + 1) + 1) * step


def few_indices(alpha: Floats) -> list[int]:
    """For a short table: evenly spread over the grid, with the α nearest 0."""
    spread = np.linspace(0, len(alpha) - 1, len(alpha) if len(alpha) <= _MOST_ALPHAS_SHOWN else 5)
    return sorted({*spread.round().astype(int).tolist(), int(np.abs(alpha).argmin())})


def percent(share: float) -> str:
    """Never 0 % or 100 % unless it is exactly that."""
    if 0 < share < 0.005:
        return "under 1 %"
    return "over 99 %" if 0.995 <= share < 1 else f"{100 * share:.0f} %"


def level_text(level: float) -> str:
    return f"{100 * level:.6g} %"


def p_text(p_value: float, resolution: float = 0.0) -> str:
    """To two digits, or three decimals; "< 0.001" for less, or for less than a bootstrap's resolution."""
    smallest = max(resolution, 0.001)
    if p_value < smallest:
        return f"< {math.ceil(1000 * smallest - 1e-9) / 1000:g}"
    return "> 0.99" if p_value > 0.99 else f"{p_value:.2f}" if p_value >= 0.0995 else f"{p_value:.3f}"


def odds_text(ratio: float) -> str:
    if not 1e-3 <= ratio <= 1e3:
        return "over 1,000" if ratio > 1 else "under 0.001"
    return f"{ratio:.0f}" if ratio >= 9.95 else f"{ratio:.1f}" if ratio >= 0.995 else f"{ratio:.2g}"


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(1, round(seconds))} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} hours"
