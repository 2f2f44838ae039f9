"""A fitted model's margins, beside the observed ones."""

from dataclasses import dataclass, replace

import numpy as np

from samon_core.arrays import Floats


@dataclass(frozen=True, eq=False)
class VisitFit:
    """One follow-up visit: who left just before it, and the outcomes of those who attended."""

    at_risk: int
    observed_leaving: float
    model_leaving: float
    values: Floats
    observed_cdf: Floats
    model_cdf: Floats
    imputations: tuple["VisitFit", ...] = ()  # where this is the average of several

    @property
    def distance(self) -> float:
        """Kolmogorov-Smirnov; with imputations, its mean over them."""
        if self.imputations:
            return float(np.mean([fit.distance for fit in self.imputations]))
        return float(np.abs(self.observed_cdf - self.model_cdf).max())

    def spread(self, statistic: str) -> tuple[float, float]:
        """The lowest and highest value over the imputations."""
        values = [getattr(fit, statistic) for fit in self.imputations or (self,)]
        return min(values), max(values)


# Each arm's label, with its fit at every follow-up visit.
Goodness = tuple[tuple[str, tuple[VisitFit, ...]], ...]


def averaged(fits: tuple[VisitFit, ...]) -> VisitFit:
    """Every filled value is a donor's, so all the imputations have the same distinct values."""
    if len(fits) == 1:
        return fits[0]
    return replace(
        fits[0],
        model_leaving=float(np.mean([fit.model_leaving for fit in fits])),
        observed_cdf=np.mean([fit.observed_cdf for fit in fits], axis=0),
        model_cdf=np.mean([fit.model_cdf for fit in fits], axis=0),
        imputations=fits,
    )
