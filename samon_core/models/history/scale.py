"""What the history model needs to know of the whole trial's outcome."""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np

from samon_core.arrays import Floats
from samon_core.data.trial import Trial
from samon_core.models.bias import BiasFunction
from samon_core.models.estimand import Estimand

# Straight lines between so many values of r are within about a ten-millionth of a smooth bias function.
_BIAS_STEPS = 4096


@dataclass(frozen=True)
class OutcomeScale:
    lower: float  # next outcomes are clipped to these
    upper: float
    two_values: tuple[float, float] | None  # if follow-ups take no others
    seen: bytes = field(repr=False)  # the distinct values, as bytes because those hash quickly

    @classmethod
    def of(cls, trial: Trial, bias: BiasFunction) -> "OutcomeScale":
        """Limits that leave a score out, as rounding can, are widened to hold it."""
        values = trial.distinct_values
        later = np.unique(np.concatenate([arm.values[:, 1:][arm.seen[:, 1:]] for arm in trial.arms])).tolist()
        lower, upper = min(bias.lower, float(values[0])), max(bias.upper, float(values[-1]))
        return cls(lower, upper, (later[0], later[1]) if len(later) == 2 else None, values.tobytes())

    @cached_property
    def values(self) -> Floats:
        return np.frombuffer(self.seen)

    def unit(self, outcomes: Floats) -> Floats:
        return (outcomes - self.lower) / (self.upper - self.lower)

    def natural(self, unit: Floats) -> Floats:
        """The reverse of `unit`. Two values come back exactly, whatever the rounding on the way."""
        outcomes = self.lower + unit * (self.upper - self.lower)
        if self.two_values:
            low, high = self.two_values
            return np.where(np.isnan(unit), np.nan, np.where(outcomes > (low + high) / 2, high, low))
        return outcomes

    @property
    def unit_pair(self) -> tuple[float, float]:
        """The two values on the unit scale, or NaN twice."""
        low, high = self.unit(np.array(self.two_values or (np.nan, np.nan))).tolist()
        return low, high

    def midway(self, estimand: Estimand) -> Estimand:
        """A share's threshold moved between the two values that it separates, since v is any number."""
        if not estimand.is_share or not len(
            change := np.flatnonzero(np.diff(estimand.terminal(self.values)))
        ):
            return estimand
        return replace(estimand, threshold=float(self.values[change[0] : change[0] + 2].mean()))

    def bias_table(self, bias: BiasFunction) -> Floats:
        return _bias_table(bias, self.lower, self.upper)


@lru_cache(maxsize=8)
def _bias_table(bias: BiasFunction, lower: float, upper: float) -> Floats:
    return bias(np.linspace(lower, upper, _BIAS_STEPS + 1))
