"""What is averaged over the patients, had everybody stayed."""

import math
from dataclasses import dataclass

import numpy as np

from samon_core.arrays import Floats
from samon_core.data.arm import Columns
from samon_core.errors import InputError
from samon_core.models.covariates import covariate_matrix

MEAN, CHANGE, ADJUSTED, AT_MOST, AT_LEAST = "mean", "change", "adjusted", "at-most", "at-least"


@dataclass(frozen=True)
class Estimand:
    """The mean of terminal(Y_K) − slope·(Y_0 − centre), and less the like for each term of the covariates."""

    kind: str = MEAN
    threshold: float = 0.0
    slope: float = 0.0
    centre: float = 0.0
    covariate_slopes: tuple[float, ...] = ()
    covariate_centres: tuple[float, ...] = ()

    @classmethod
    def named(cls, name: object) -> "Estimand":
        """The adjusted mean's slope and centre come from the fitted arms, and are set later."""
        kind, _, number = str(name).partition(":")
        if name in (MEAN, CHANGE, ADJUSTED):
            return cls(kind, slope=float(kind == CHANGE))
        try:
            if kind in (AT_MOST, AT_LEAST) and math.isfinite(threshold := float(number)):
                return cls(kind, threshold)
        except ValueError:
            pass
        raise InputError(
            f"The estimand is {name!r}. The choices are mean, change, adjusted, at-most:C and at-least:C, "
            "where C is a score."
        )

    @property
    def is_share(self) -> bool:
        return self.kind in (AT_MOST, AT_LEAST)

    @property
    def direction(self) -> int:
        """1 if it rises with the outcome, and -1 if it falls."""
        return -1 if self.kind == AT_MOST else 1

    def terminal(self, final: Floats) -> Floats:
        if not self.is_share:
            return final
        # A computed score, such as 3 × 0.1, can miss the threshold that it equals by a rounding error.
        return (self.direction * (final - self.threshold) >= -1e-12 * abs(self.threshold)).astype(float)

    @property
    def has_offset(self) -> bool:
        return bool(self.slope or self.covariate_slopes)

    def offset(self, baseline: Floats, columns: Columns = ()) -> Floats:
        """What is subtracted from each subject's terminal value."""
        offset = self.slope * (baseline - self.centre)
        if self.covariate_slopes:
            terms = covariate_matrix(columns, len(baseline))
            offset += (terms - self.covariate_centres) @ np.array(self.covariate_slopes)
        return offset
