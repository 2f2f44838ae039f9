"""Distributions whose tilt by exp(α r(y)) has a closed form, for teaching."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from samon_core.arrays import Floats
from samon_core.errors import InputError
from samon_core.text import plain_number


@dataclass(frozen=True)
class Family:
    """`parameters` gives the leavers' at any α, and so the stayers' at 0."""

    title: str
    name: str
    r: str
    rule: str
    parameters: Callable[[float], tuple[float, ...]]
    shown: tuple[float, float]  # the outcomes worth drawing
    alphas: tuple[float, float, float]  # from, to and step, for a slider
    exists: tuple[float, float] = (-math.inf, math.inf)  # only strictly between these α

    @property
    def is_discrete(self) -> bool:
        return self.name == "Bernoulli"

    def _checked(self, alpha: float) -> tuple[float, ...]:
        low, high = self.exists
        if not low < alpha < high:
            raise InputError(
                f"{self.title} cannot be tilted by α = {plain_number(alpha)}. "
                f"Keep α between {plain_number(low)} and {plain_number(high)}."
            )
        return self.parameters(alpha)

    def _distribution(self, alpha: float) -> Any:
        from scipy import stats

        makers: dict[str, Callable[..., Any]] = {
            "Normal": stats.norm,
            "Beta": stats.beta,
            "Gamma": lambda shape, rate: stats.gamma(shape, scale=1 / rate),
            "Bernoulli": stats.bernoulli,
        }
        return makers[self.name](*self._checked(alpha))

    def density(self, outcomes: Floats, alpha: float) -> Floats:
        distribution = self._distribution(alpha)
        return np.asarray((distribution.pmf if self.is_discrete else distribution.pdf)(outcomes))

    def mean(self, alpha: float) -> float:
        return float(self._distribution(alpha).mean())

    def written(self, alpha: float) -> str:
        numbers = [plain_number(round(number, 3)) for number in self._checked(alpha)]
        pattern = {"Normal": "{}, {}²", "Gamma": "{}, rate {}", "Beta": "{}, {}", "Bernoulli": "{}"}
        return f"{self.name}({pattern[self.name].format(*numbers)})"


FAMILIES = {
    "normal": Family(
        "A bell curve", "Normal", "y", "Normal(m, s²) becomes Normal(m + αs², s²)",
        lambda alpha: (50 + alpha * 10**2, 10), (0, 100), (-0.2, 0.2, 0.01),
    ),
    "beta": Family(
        "A score from 0 to 1", "Beta", "log y", "Beta(a, b) becomes Beta(a + α, b)",
        lambda alpha: (4 + alpha, 4), (0, 1), (-3, 8, 0.5), (-4, math.inf),
    ),
    "gamma_log": Family(
        "Skewed, ratios matter", "Gamma", "log y", "Gamma(a, rate b) becomes Gamma(a + α, rate b)",
        lambda alpha: (4 + alpha, 1), (0, 20), (-3, 6, 0.5), (-4, math.inf),
    ),
    "gamma": Family(
        "Skewed, differences matter", "Gamma", "y", "Gamma(a, rate b) becomes Gamma(a, rate b − α)",
        lambda alpha: (4, 1 - alpha), (0, 25), (-1, 0.6, 0.05), (-math.inf, 1),
    ),
    "bernoulli": Family(
        "Yes or no", "Bernoulli", "y", "Bernoulli(p) has its odds multiplied by exp(α)",
        lambda alpha: (1 / (1 + 0.7 / 0.3 * math.exp(-alpha)),), (0, 1), (-3, 3, 0.25),
    ),
}  # fmt: skip
