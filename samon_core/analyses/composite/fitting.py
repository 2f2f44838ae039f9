"""From an arm's subjects to its law at each δ."""

from dataclasses import dataclass

import numpy as np

from samon_core.analyses.composite.completers import Regression, fit_completers
from samon_core.analyses.composite.missing import Missing, benchmark_law
from samon_core.analyses.composite.ranking import Law
from samon_core.analyses.composite.subjects import Scale, Subjects
from samon_core.arrays import Floats
from samon_core.data.arm import Arm


@dataclass(frozen=True)
class Spec:
    """All that the laws depend on besides δ. The control is the first arm."""

    arms: tuple[Arm, ...]
    scale: Scale
    endpoint: str
    residuals: str
    sign: int  # of a change for the better

    def subjects(self) -> list[Subjects]:
        return [Subjects.of(arm, self.scale, self.endpoint) for arm in self.arms]

    def seconds_a_draw(self) -> float:
        """About how long one core takes."""
        seconds = 0.0
        for each in self.subjects():
            unseen = np.isnan(each.outcomes[each.is_missing]).sum(axis=1)
            seconds += 2e-3 + 4e-5 * len(unseen) + 5e-4 * len(np.unique(unseen))
            if each.weights[-1] < 1:
                seconds += 8e-4 * unseen.sum()
        return seconds


@dataclass(frozen=True, eq=False)
class Fitted:
    """Where no survivor's endpoint is missing, there is no model."""

    subjects: Subjects
    sign: int
    model: tuple[Regression, ...] = ()
    missing: Missing | None = None

    @classmethod
    def of(cls, subjects: Subjects, spec: Spec, furthest_delta: float) -> "Fitted":
        """Raises NotFitted or TooFar."""
        if not subjects.is_missing.any():
            return cls(subjects, spec.sign)
        model = fit_completers(subjects, spec.residuals)
        return cls(subjects, spec.sign, model, benchmark_law(subjects, model, furthest_delta))

    def law(self, delta: Floats) -> Law:
        return Law.of(self.subjects, self.missing, delta, self.sign)

    def gaps(self, delta: Floats) -> Floats | None:
        """By δ: the missing endpoints' mean less the known ones'."""
        return self.missing.means(delta) - self.subjects.scores.mean() if self.missing else None
