"""The model of an arm's completers: a regression for each visit on the one before, and its residuals' law."""

from dataclasses import dataclass

import numpy as np

from samon_core.analyses.composite.subjects import Subjects
from samon_core.arrays import Floats

NORMAL, KERNEL = RESIDUALS = "normal", "kernel"
_ALIASED = 1e-7  # of a term's own length
_TABLE_STEP = 1 / 12  # of a kernel's width
_NUMBERS_AT_ONCE = 1_000_000


class NotFitted(Exception):
    """The completers are too few, or too alike, at this follow-up visit."""

    def __init__(self, visit: int, needed: int) -> None:
        self.visit, self.needed = visit, needed


@dataclass(frozen=True, eq=False)
class Regression:
    """Of u at one visit. Its residuals' law is a mixture of normals of one `width` at the `centres`."""

    intercept: float
    rho: float  # the slope on the visit before
    slopes: Floats  # on the terms; 0 for those left out
    left_out: tuple[int, ...]  # terms that are constant among the completers, or follow from the others
    residuals: Floats
    sigma: float
    bandwidth: float  # h
    centres: Floats
    width: float

    @property
    def spread(self) -> float:
        return float(np.hypot(self.centres.std(), self.width))

    def log_density(self, errors: Floats) -> Floats:
        """But for a constant. For many errors under a kernel, it is read from a fine table."""
        low, step = errors.min(), _TABLE_STEP * self.width
        count = int((errors.max() - low) / step) + 2
        if len(self.centres) == 1 or errors.size <= count:
            return self._summed(errors.ravel()).reshape(errors.shape)
        places = low + step * np.arange(count)
        return np.interp(errors, places, self._summed(places))

    def _summed(self, errors: Floats) -> Floats:
        if len(self.centres) == 1:
            return -0.5 * (errors / self.width) ** 2
        parts = []
        for some in np.array_split(errors, 1 + errors.size * len(self.centres) // _NUMBERS_AT_ONCE):
            exponents = -0.5 * ((some[:, None] - self.centres) / self.width) ** 2
            largest = exponents.max(axis=1)
            parts.append(largest + np.log(np.exp(exponents - largest[:, None]).sum(axis=1)))
        return np.concatenate(parts)


def fit_completers(subjects: Subjects, residuals: str) -> tuple[Regression, ...]:
    """By follow-up visit. Raises NotFitted."""
    u, terms = (
        subjects.scale.forward(subjects.outcomes[subjects.completed]),
        subjects.terms[subjects.completed],
    )
    if len(u) < 2:
        raise NotFitted(0, 2)
    return tuple(_regression(u, terms, visit, residuals) for visit in range(u.shape[1]))


def _independent(centred: Floats) -> list[int]:
    """The columns that add something to those before them."""
    kept: list[int] = []
    basis = np.empty((len(centred), 0))
    for place, column in enumerate(centred.T):
        rest = column - basis @ (basis.T @ column)
        if np.ptp(column) > 0 and (length := np.linalg.norm(rest)) > _ALIASED * np.linalg.norm(column):
            kept.append(place)
            basis = np.column_stack([basis, rest / length])
    return kept


def _regression(u: Floats, terms: Floats, visit: int, residuals: str) -> Regression:
    x, y = np.column_stack([u[:, visit - 1] * (visit > 0), terms]), u[:, visit]
    centred, coefficients = x - x.mean(axis=0), np.zeros(x.shape[1])
    kept = _independent(centred)
    lengths = np.linalg.norm(centred[:, kept], axis=0)
    coefficients[kept] = np.linalg.lstsq(centred[:, kept] / lengths, y - y.mean())[0] / lengths
    errors, spare = y - y.mean() - centred @ coefficients, len(y) - 1 - len(kept)
    if spare < 1 or np.ptp(y) == 0 or np.linalg.norm(errors) <= _ALIASED * np.linalg.norm(y - y.mean()):
        raise NotFitted(visit, int((np.ptp(x, axis=0) > 0).sum()) + 2)
    sigma, bandwidth = (
        float(np.sqrt(errors @ errors / spare)),
        float(1.06 * errors.std(ddof=1) * len(y) ** -0.2),
    )
    return Regression(
        float(y.mean() - x.mean(axis=0) @ coefficients),
        float(coefficients[0]),
        coefficients[1:],
        tuple(term for term in range(terms.shape[1]) if term + 1 not in kept),
        errors,
        sigma,
        bandwidth,
        *((np.zeros(1), sigma) if residuals == NORMAL else (errors, float(np.sqrt(2) * bandwidth))),
    )
