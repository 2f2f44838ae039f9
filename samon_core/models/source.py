"""New arms like a fitted one, missed visits and all, and their fits."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from samon_core.arrays import Floats
from samon_core.data.arm import Arm, gaps_in
from samon_core.data.roles import WEIGHT
from samon_core.models.encoding import Encoded
from samon_core.models.fitted import FEWEST_COMPLETERS, FittedArm, data_sets
from samon_core.models.missed_visits import Filling, VisitFiller, visits_without_donors
from samon_core.models.protocol import Fit, NoFit, Process
from samon_core.models.weights import weights_in

_MOST_TABLE_BYTES = 2**25


class TrialSource:
    """Draws from a fitted arm's model or resamples its subjects, and fits the result as the data were fitted.

    The filled data sets take turns as the model, so that no one imputation's chance shifts every draw.
    `imputations` is how often a draw's own missed visits are filled in, if not as often as the data's.
    """

    def __init__(self, fitted: FittedArm, imputations: int | None = None) -> None:
        self._fitted, self._spec = fitted, fitted.spec
        self._arm, self._imputations = (
            fitted.spec.arm.take(fitted.order),
            imputations or fitted.spec.imputations,
        )
        self._filler = VisitFiller(rule, fitted.scale) if (rule := fitted.spec.filling_rule) else None

    @cached_property
    def _turns(self) -> list[tuple[Fit, Process, Floats | None]]:
        """Each fit as a process, with its model of who misses a visit."""
        model, fitted = self._spec.model, self._fitted
        room = int(_MOST_TABLE_BYTES // max(model.table_bytes(self._arm.through(self._spec.target)), 1))
        if self._filler is None:
            return [(fitted.fit, fitted.fit.process(), None)]
        # The fillings reach past the target, since later visits help to fill earlier ones.
        turns: list[tuple[Fit, Process, Floats | None]] = []
        for cut, filling in zip(fitted.fits[: max(1, room)], fitted.fillings, strict=False):
            fit = model.fit(Encoded.of(fitted.scale, filling.codes, self._arm.columns), cut.tuning)
            turns.append((fit, fit.process(), self._filler.chance_of_missing(filling.codes, self._arm.gaps)))
        return turns

    def draw(
        self, index: int, random: np.random.Generator, subjects: int | None = None, *, gaps: bool = True
    ) -> Arm:
        fit, process, missing = self._turns[index % len(self._turns)]
        rows, values = process.draw(subjects or self._arm.n, random)
        if gaps and self._filler and missing is not None:
            values = self._filler.put_gaps_back(values, missing, random)
        arm = replace(self._arm.take(rows), values=values)
        # These come last, so that the outcomes drawn do not depend on whether there are weights.
        return arm if weights_in(arm.columns) is None else _with_drawn_weights(arm, fit, random)

    def resample(self, random: np.random.Generator) -> Arm:
        return self._arm.take(random.integers(self._arm.n, size=self._arm.n))

    def can_be_analysed(self, arm: Arm) -> bool:
        if np.count_nonzero(arm.seen[:, self._spec.target :].any(axis=1)) < FEWEST_COMPLETERS:
            return False
        return not (self._filler and len(visits_without_donors(arm.seen)))

    def fit(self, arm: Arm, imputing: Callable[[], np.random.Generator]) -> list[Fit]:
        """One for each imputation; none if the draw cannot be analysed."""
        if not self.can_be_analysed(arm):
            return []
        scale, rule = self._fitted.scale.holding(arm.values), self._spec.filling_rule
        fillings: tuple[Filling, ...] = ()
        if rule and gaps_in(arm.seen).any():
            fillings = VisitFiller(rule, scale).fill_each(arm, [imputing()] * self._imputations)
        try:
            return self._spec.model.fits_of_a_draw(data_sets(arm, scale, fillings, self._spec.target))
        except NoFit:
            return []


def _with_drawn_weights(arm: Arm, fit: Fit, random: np.random.Generator) -> Arm:
    weights, uniforms, groups = fit.data.groups[0], random.random((arm.n, 1)), np.zeros(arm.n, dtype=int)
    for visit in range(arm.values.shape[1] - 1):
        leavers = np.flatnonzero(arm.last_visit == visit)
        shares = fit.group_shares(visit, arm.values[leavers, visit])
        groups[leavers] = (shares.cumsum(axis=1)[:, :-1] <= uniforms[leavers]).sum(axis=1)
    columns = (replace(c, values=weights[groups]) if c.role == WEIGHT else c for c in arm.columns)
    return replace(arm, columns=tuple(columns))
