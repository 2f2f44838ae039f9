"""One arm's part of the analysis of a trial with deaths."""

from dataclasses import dataclass, field

import numpy as np

from samon_core.analyses.composite.draws import Draws
from samon_core.analyses.composite.fitting import Fitted
from samon_core.analyses.composite.ranking import Law
from samon_core.arrays import Floats


@dataclass(frozen=True)
class Quantile:
    """A place on the composite: one of the two is None."""

    died_on_day: float | None
    score: float | None

    @classmethod
    def of(cls, is_score: float, value: float) -> "Quantile":
        return cls(None, float(value)) if is_score else cls(float(value), None)


@dataclass(frozen=True, eq=False)
class CompositeArm:
    """Arrays and lists have one item for each δ. None stands for what is undefined or was not computed."""

    label: str
    n: int
    deaths: int
    completers: int  # survivors seen at every visit
    missing: int  # survivors whose endpoint is not known
    failed_draws: int
    survivors_mean: Floats | None = field(repr=False)
    missing_gap: Floats | None = field(repr=False)  # the missing endpoints' mean less the known ones'
    missing_shift: Floats | None = field(repr=False)  # that mean less its own at δ = 0
    quantiles: list[list[Quantile]] = field(repr=False)  # at 0.25, 0.5 and 0.75, from worst to best
    quantile_limits: list[list[tuple[Quantile, Quantile]]] | None = field(repr=False)
    fitted: Fitted = field(repr=False)
    law: Law = field(repr=False)


def arm_result(fitted: Fitted, delta: Floats, draws: Draws | None, place: int, level: float) -> CompositeArm:
    """`place` is the arm's among the draws."""
    subjects, law, gaps = fitted.subjects, fitted.law(delta), fitted.gaps(delta)
    is_score, values = law.quantiles()
    return CompositeArm(
        label=subjects.label,
        n=subjects.n,
        deaths=len(law.days),
        completers=int(subjects.completed.sum()),
        missing=law.missing,
        failed_draws=draws.failed(place) if draws else 0,
        survivors_mean=law.survivors_mean() if law.survivors else None,
        missing_gap=gaps,
        missing_shift=None if gaps is None else gaps - np.asarray(fitted.gaps(np.zeros(1))),
        quantiles=[list(map(Quantile.of, is_score, row)) for row in values],
        quantile_limits=_limits(draws, place, fitted.sign, level) if draws else None,
        fitted=fitted,
        law=law,
    )


def _limits(draws: Draws, place: int, sign: int, level: float) -> list[list[tuple[Quantile, Quantile]]]:
    """Percentiles in the composite's own order, so an interval can run from a day to a score."""
    usable = ~np.isnan(draws.is_score[:, place, 0])
    kinds, values = draws.is_score[usable, place].T, draws.quantiles[usable, place].transpose(1, 2, 0)
    tail = int((1 - level) / 2 * (usable.sum() - 1))

    def ends(is_score: Floats, drawn: Floats) -> tuple[Quantile, Quantile]:
        order = np.lexsort([np.where(is_score, sign * drawn, drawn), is_score])
        worst, best = (Quantile.of(is_score[at], drawn[at]) for at in order[[tail, -1 - tail]])
        return worst, best

    return [list(map(ends, kinds, by_quantile)) for by_quantile in values]
