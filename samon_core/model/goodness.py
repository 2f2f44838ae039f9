"""The fitted model's exact margins, beside the observed ones."""

from dataclasses import dataclass

import numpy as np

from samon_core.arrays import Floats
from samon_core.model.fit import FittedArm
from samon_core.model.markov import MarkovModel


@dataclass(frozen=True, eq=False)
class VisitFit:
    """One follow-up visit: who left just before it, and the outcomes of those who attended."""

    at_risk: int
    observed_leaving: float
    model_leaving: float
    values: Floats
    observed_cdf: Floats
    model_cdf: Floats

    @property
    def distance(self) -> float:
        """Kolmogorov-Smirnov."""
        return float(np.abs(self.observed_cdf - self.model_cdf).max())


def goodness_of_fit(model: MarkovModel) -> tuple[VisitFit, ...]:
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


def goodness_by_arm(arms: tuple[FittedArm, ...]) -> Goodness:
    return tuple((arm.spec.arm.label, goodness_of_fit(MarkovModel(arm.fit))) for arm in arms)
