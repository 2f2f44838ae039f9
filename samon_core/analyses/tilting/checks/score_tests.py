"""Whether further terms would improve many regressions at once: a score test with a robust variance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from samon_core.arrays import Floats
from samon_core.kernels.penalised import penalised_logistic

_FEWEST_SPARE = 3  # subjects beyond the number of terms
_ROUNDING = 1e-9  # as a share of a spread


def standardised(values: Floats) -> Floats:
    """By column. One that is constant, to rounding, becomes 0."""
    spread = values.std(axis=0)
    varies = spread > _ROUNDING * np.abs(values).max(axis=0)
    return np.asarray((values - values.mean(axis=0)) / np.where(varies, spread, np.inf))


@dataclass(frozen=True, eq=False)
class Scores:
    """One regression's evidence on some further terms."""

    names: tuple[str, ...]
    total: Floats  # by term
    variance: Floats  # of the totals, by term and term
    subjects: int


@dataclass(frozen=True, eq=False)
class Residuals:
    """Of one regression. Least squares' have a mean square of 1, so that every visit weighs alike."""

    prediction: Floats  # for a logistic regression, the log odds
    errors: Floats
    variances: Floats  # of each subject's outcome
    root_weights: Floats
    basis: Floats  # orthonormal, of the weighted terms

    @classmethod
    def of(cls, x: Floats, y: Floats, *, logistic: bool) -> "Residuals | None":
        """`x` starts with the intercept. None if too few subjects are to spare, or the fit is exact."""
        if len(y) <= _FEWEST_SPARE or not np.ptp(y):
            return None
        x = np.column_stack([x[:, 0], standardised(x[:, 1:])])
        log_odds = x @ penalised_logistic(x, y) if logistic else np.zeros(len(y))
        chance = expit(log_odds)
        weights = chance * (1 - chance) if logistic else np.ones(len(y))
        directions, sizes, _ = np.linalg.svd(x * np.sqrt(weights)[:, None], full_matrices=False)
        basis = directions[:, sizes > _ROUNDING * sizes[0]]
        if len(y) - basis.shape[1] < _FEWEST_SPARE:
            return None
        leverage = (basis**2).sum(axis=1)
        unfitted = np.maximum(1 - leverage, _ROUNDING)
        if logistic:
            # Firth's correction, since a small bias in each regression would add up over many. The variance
            # follows from the mean: squared errors would mislead where events are rare.
            errors = y - chance + leverage * (0.5 - chance)
            return cls(log_odds, errors, weights / unfitted, np.sqrt(weights), basis)
        centred = y - y.mean()
        prediction = basis @ (basis.T @ centred)
        if (spread := (centred - prediction).std()) <= _ROUNDING * y.std():
            return None
        errors = (centred - prediction) / spread
        return cls(prediction, errors, errors**2 / unfitted, weights, basis)

    def scores(self, further: Mapping[str, Floats]) -> Scores | None:
        """None if the regression's own terms already hold all of these."""
        if not further:
            return None
        root = self.root_weights[:, None]
        weighted = standardised(np.column_stack(list(further.values()))) * root
        new = weighted - self.basis @ (self.basis.T @ weighted)
        is_new = np.linalg.norm(new, axis=0) > 1e-6 * np.linalg.norm(weighted, axis=0)
        if not is_new.any():
            return None
        names, new = tuple(np.array(list(further))[is_new].tolist()), new[:, is_new] / root
        return Scores(names, self.errors @ new, (new.T * self.variances) @ new, len(new))


def pooled(parts: Sequence[Scores]) -> tuple[float, int]:
    """χ² and its degrees of freedom. Terms of one name are added up over the regressions.

    A subject's errors at different visits are uncorrelated if the model is right, so variances add up too.
    """
    names = list(dict.fromkeys(name for part in parts for name in part.names))
    total, variance = np.zeros(len(names)), np.zeros((len(names), len(names)))
    for part in parts:
        places = [names.index(name) for name in part.names]
        total[places] += part.total
        variance[np.ix_(places, places)] += part.variance
    sizes, directions = np.linalg.eigh(variance)
    kept = sizes > _ROUNDING * max(sizes[-1], 1.0)
    return float(((total @ directions[:, kept]) ** 2 / sizes[kept]).sum()), int(kept.sum())
