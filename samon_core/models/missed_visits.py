"""Visits missed before the last one attended: filling them in, and putting them back into a draw."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from samon_core.arrays import Bools, Floats, Ints
from samon_core.data.arm import Arm, gaps_in
from samon_core.kernels import regression
from samon_core.kernels.matching import TERMS, fill_gaps
from samon_core.models.covariates import covariate_matrix, covariate_terms
from samon_core.models.encoding import Scale
from samon_core.models.filling_rule import (
    MATCH_OUTCOME,
    PREDICTORS,
    FillingRule,
)
from samon_core.watch import checkpoint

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

    def term_names(self, arm: Arm) -> list[str]:
        further = [
            "Baseline score",
            "Mean of other scores",
            *(term.name for term in covariate_terms(arm.columns)),
        ]
        return ["Intercept", *PREDICTORS.values(), *(further if self._rule.whole_history else ())]

    def _further_terms(self, arm: Arm) -> tuple[Floats, Floats, Floats]:
        """The terms after the usual ones, by subject, visit and term; and the centre and spread of each."""
        if not self._rule.whole_history:
            return np.zeros((*arm.values.shape, 0)), np.zeros(0), np.ones(0)
        seen, covariates = arm.seen & (np.arange(arm.seen.shape[1]) > 0), covariate_matrix(arm.columns, arm.n)
        later = np.where(seen, arm.values, 0)
        others = (later.sum(axis=1, keepdims=True) - later) / np.maximum(
            seen.sum(axis=1, keepdims=True) - seen, 1
        )
        terms = np.stack(np.broadcast_arrays(arm.values[:, :1], others, *covariates.T[:, :, None]), axis=-1)
        centres = np.array([self._centre, self._centre, *covariates.mean(axis=0)])
        spreads = np.where(np.ptp(covariates, axis=0) > 0, covariates.std(axis=0), 1)
        return terms, centres, np.array([self._spread, self._spread, *spreads])

    def fill_each(self, arm: Arm, randoms: Iterable[np.random.Generator]) -> tuple[Filling, ...]:
        """Outcome matching draws its coefficients afresh each time, by a Bayesian bootstrap of the donors."""
        codes, by_outcome = self._scale.encode(arm.values), self._rule.method == MATCH_OUTCOME
        terms, centres, spreads = self._further_terms(arm)
        further = np.ascontiguousarray((terms - centres) / spreads)
        chosen = np.pad(self._chosen, (0, len(centres)), constant_values=regression.USED)

        def fill(random: np.random.Generator) -> Filling:
            checkpoint()
            weights = random.standard_exponential(codes.shape) if by_outcome else np.ones(codes.shape)
            picks = random.random(codes.shape)
            return Filling(*fill_gaps(codes, arm.gaps, self._z, further, by_outcome, chosen, weights, picks))

        return tuple(map(fill, randoms))

    def chance_of_missing(self, filled: Ints, missed: Bools) -> Floats:
        """The logistic model's coefficients by visit, with an intercept of -inf where nobody missed it."""
        unused, none = np.ones(filled.shape), np.zeros((*filled.shape, 0))
        _, coefficients, _ = fill_gaps(filled, missed, self._z, none, False, self._chosen, unused, unused)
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

    def in_outcome_units(self, coefficients: Floats, arm: Arm) -> Floats:
        """The same models for outcomes as they were measured."""
        raw = coefficients.copy()
        raw[..., [1, 2, 4]] /= self._spread
        raw[..., 0] -= self._centre * (raw[..., 1] + raw[..., 2])
        _, centres, spreads = self._further_terms(arm)
        raw[..., TERMS:] /= spreads
        raw[..., 0] -= raw[..., TERMS:] @ centres
        raw[..., 3] -= self._centre * raw[..., 4]
        if self._rule.method == MATCH_OUTCOME:
            raw *= self._spread
            raw[..., 0] += self._centre
        return raw
