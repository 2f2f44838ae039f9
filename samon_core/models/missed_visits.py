"""Visits missed before the last one attended: filling them in, and putting them back into a draw."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from samon_core.arrays import Bools, Floats, Ints
from samon_core.data.arm import Arm, gaps_in
from samon_core.kernels import regression
from samon_core.kernels.matching import fill_gaps
from samon_core.models.encoding import Scale
from samon_core.models.filling_rule import (
    MATCH_OUTCOME,
    PREDICTORS,
    FillingRule,
)

WHY_DROPPED = {
    regression.ALIASED: "aliased",
    regression.SEPARATES: "separation",
    regression.TOO_FEW: "too few patients",
}


@dataclass(frozen=True, eq=False)
class Filling:
    """One filled data set, with the score's model by visit and term, on the standardised outcome."""

    codes: Ints
    coefficients: Floats
    fates: Ints


def donors_by_visit(seen: Bools) -> Ints:
    """Subjects who attended the visit and a later one."""
    on_study = seen | gaps_in(seen)
    return np.append((seen[:, :-1] & on_study[:, 1:]).sum(axis=0), 0)


def visits_without_donors(seen: Bools) -> Ints:
    return np.flatnonzero(gaps_in(seen).any(axis=0) & (donors_by_visit(seen) == 0))


class VisitFiller:
    """Fills each missed visit from a donor who attended it, and knows who tends to miss one."""

    def __init__(self, rule: FillingRule, scale: Scale) -> None:
        self._rule, self._scale = rule, scale
        self._centre, self._spread = float(scale.values.mean()), float(scale.values.std()) or 1.0
        self._z = (scale.values - self._centre) / self._spread
        is_chosen = [True, *(name in rule.predictors for name in PREDICTORS)]
        self._chosen = np.where(is_chosen, regression.USED, regression.NOT_CHOSEN).astype(np.int64)

    def fill_each(self, arm: Arm, randoms: Iterable[np.random.Generator]) -> tuple[Filling, ...]:
        codes = self._scale.encode(arm.values)
        return tuple(self.fill(codes, arm.gaps, random) for random in randoms)

    def fill(self, codes: Ints, missed: Bools, random: np.random.Generator) -> Filling:
        """Outcome matching draws its coefficients afresh, by a Bayesian bootstrap of the donors."""
        by_outcome = self._rule.method == MATCH_OUTCOME
        weights = random.standard_exponential(codes.shape) if by_outcome else np.ones(codes.shape)
        picks = random.random(codes.shape)
        return Filling(*fill_gaps(codes, missed, self._z, by_outcome, self._chosen, weights, picks))

    def chance_of_missing(self, filled: Ints, missed: Bools) -> Floats:
        """The logistic model's coefficients by visit, with an intercept of -inf where nobody missed it."""
        unused = np.ones(filled.shape)
        _, coefficients, _ = fill_gaps(filled, missed, self._z, False, self._chosen, unused, unused)
        coefficients[~missed.any(axis=0), 0] = -np.inf
        return coefficients

    def put_gaps_back(self, values: Floats, coefficients: Floats, random: np.random.Generator) -> Floats:
        """From the last visit down, since a visit's chance depends on which later ones are seen."""
        z = np.nan_to_num((values - self._centre) / self._spread)
        uniforms, gapped, final = random.random(values.shape), values.copy(), values.shape[1] - 1
        last = (~np.isnan(values)).sum(axis=1) - 1
        next_seen, skipped = z[:, final], np.zeros(len(values))
        for visit in range(final - 1, 0, -1):
            b = coefficients[visit]
            log_odds = b[0] + b[1] * z[:, visit - 1] + b[5] * (final - last)
            log_odds += b[2] * next_seen + (b[3] + b[4] * next_seen) * skipped
            is_missed = (last > visit) & (uniforms[:, visit] < expit(log_odds))
            gapped[is_missed, visit] = np.nan
            next_seen, skipped = np.where(is_missed, next_seen, z[:, visit]), is_missed * (skipped + 1)
        return gapped

    def in_outcome_units(self, coefficients: Floats) -> Floats:
        """The same models for outcomes as they were measured."""
        raw = coefficients.copy()
        raw[..., [1, 2, 4]] /= self._spread
        raw[..., 0] -= self._centre * (raw[..., 1] + raw[..., 2])
        raw[..., 3] -= self._centre * raw[..., 4]
        if self._rule.method == MATCH_OUTCOME:
            raw *= self._spread
            raw[..., 0] += self._centre
        return raw
