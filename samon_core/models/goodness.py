"""The fitted model's exact margins, beside the observed ones."""

from dataclasses import dataclass, replace

import numpy as np

from samon_core.arrays import Floats
from samon_core.models.fitted import FittedArm
from samon_core.models.markov.chain import Chain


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


def goodness_of_fit(model: Chain) -> tuple[VisitFit, ...]:
    return tuple(
        VisitFit(
            at_risk=int(step.at_risk.sum()),
            observed_leaving=float(step.leavers.sum() / step.at_risk.sum()),
            model_leaving=float(before @ step.h / before.sum()),
            values=step.next_values,
            observed_cdf=np.cumsum(step.moves.sum(axis=0)) / step.moves.sum(),
            model_cdf=np.cumsum(after) / after.sum(),
        )
        for step, before, after in zip(model.steps, model.on_study, model.on_study[1:], strict=False)
    )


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


def goodness_by_arm(arms: tuple[FittedArm, ...]) -> Goodness:
    def by_visit(arm: FittedArm) -> tuple[VisitFit, ...]:
        by_fit = [goodness_of_fit(Chain(fit)) for fit in arm.fits]
        return tuple(map(averaged, zip(*by_fit, strict=True)))

    return tuple((arm.spec.arm.label, by_visit(arm)) for arm in arms)
