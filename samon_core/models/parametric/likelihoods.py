"""Regressions with an intercept for each visit and one slope, by maximum likelihood.

Outcomes run from 0 to 1 here. Each row is the subjects who share a visit and a last outcome.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import betaln, digamma, expit, log_expit, log_ndtr, zeta

from samon_core.arrays import Floats, Ints

_MOST_STEPS, _MOST_HALVINGS = 200, 30
_CONVERGED = 1e-9  # twice the log-likelihood still to gain: about 1/30,000 of a standard error away

# By row: the log-likelihood of one subject, its derivatives by the linear predictor and by the
# dispersion's parameter, and the information for the first, for both and for the second.
Terms = tuple[Floats, ...]


@dataclass(frozen=True, eq=False)
class Rows:
    visit: Ints  # numbered from 0, with none skipped
    last: Floats
    count: Floats
    means: Floats  # of the model's sufficient statistics, by statistic and row

    def by_visit(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self.visit, self.count * values), dtype=float)

    def centred(self, values: Floats) -> Floats:
        return values - (self.by_visit(values) / np.bincount(self.visit, self.count))[self.visit]

    @property
    def has_slope(self) -> bool:
        """Whether last outcomes differ within any visit."""
        return len(self.visit) > self.visit.max() + 1

    def least_squares(self, response: Floats) -> Floats:
        """The intercepts, and then the slope."""
        x = self.centred(self.last)
        slope = (self.count * x) @ response / ((self.count * x) @ x) if self.has_slope else 0.0
        return np.append(
            self.by_visit(response - slope * self.last) / np.bincount(self.visit, self.count), slope
        )


def logistic(means: Floats, predictor: Floats, _: float) -> Terms:
    chance, nothing = expit(predictor), np.zeros(len(predictor))
    height = log_expit(predictor) - (1 - means[0]) * predictor
    return height, means[0] - chance, nothing, chance * (1 - chance), nothing, nothing


def truncated_normal(means: Floats, predictor: Floats, precision: float) -> Terms:
    """A density like exp(predictor·u − precision·u²/2): concave in these two. `means` are of u and u²."""
    location, sd = predictor / precision, 1 / np.sqrt(precision)
    low, high = -location / sd, (1 - location) / sd
    # Mirrored into the lower tail, where the normal distribution function keeps its digits.
    near, far = log_ndtr(np.minimum(high, -low)), log_ndtr(np.minimum(low, -high))
    log_mass = near + np.log1p(-np.exp(far - near)) + 0.5 * np.log(2 * np.pi)
    at_low, at_high = np.exp(-(low**2) / 2 - log_mass), np.exp(-(high**2) / 2 - log_mass)
    m1, m2 = at_low - at_high, 1 + low * at_low - high * at_high
    m3 = 2 * m1 + low * low * at_low - high * high * at_high
    m4 = 3 * m2 + low * low * low * at_low - high * high * high * at_high
    x = (means[0] - location) / sd
    squared = x**2 + (means[1] - means[0] ** 2) / sd**2
    # With u = location + sd·x, −u²/2 is this combination of x and x², but for a constant.
    of_x, of_square = -location * sd, -(sd**2) / 2
    variance, covariance = m2 - m1**2, m3 - m1 * m2
    return (
        -squared / 2 - np.log(sd) - log_mass,
        sd * (x - m1),
        of_x * (x - m1) + of_square * (squared - m2),
        sd**2 * variance,
        sd * (of_x * variance + of_square * covariance),
        of_x**2 * variance + 2 * of_x * of_square * covariance + of_square**2 * (m4 - m2**2),
    )


def end_cell(shape: Floats) -> Floats:
    """A beta density can be infinite at an end: the log of its mean over that cell, against mid-cell."""
    return (shape - 1) * np.log(2) - np.log(shape)


def beta(means: Floats, log_odds: Floats, log_precision: float) -> Terms:
    """`means` are of log u and log(1 − u), and the shares that stand for the whole first or last cell."""
    precision = np.exp(log_precision)
    a, b = precision * expit(log_odds), precision * expit(-log_odds)
    by_a, by_b = means[0] - digamma(a) + digamma(precision), means[1] - digamma(b) + digamma(precision)
    by_a, by_b = by_a + means[2] * (np.log(2) - 1 / a), by_b + means[3] * (np.log(2) - 1 / b)
    rate, bend_a, bend_b = a * b / precision, zeta(2, a), zeta(2, b)
    return (
        (a - 1) * means[0]
        + (b - 1) * means[1]
        - betaln(a, b)
        + means[2] * end_cell(a)
        + means[3] * end_cell(b),
        rate * (by_a - by_b),
        a * by_a + b * by_b,
        rate**2 * (bend_a + bend_b),
        rate * (a * bend_a - b * bend_b),
        a**2 * bend_a + b**2 * bend_b - precision**2 * zeta(2, precision),
    )


def maximise(
    terms: Callable[[Floats, Floats, float], Terms], rows: Rows, start: Floats, *, dispersion: bool = True
) -> Floats | None:
    """The intercepts, the slope and the dispersion's parameter, by Fisher scoring; None if that fails."""
    design = np.column_stack([np.eye(len(start) - 2)[rows.visit], rows.last])
    free = np.flatnonzero([*[True] * (len(start) - 2), rows.has_slope, dispersion])

    def at(parameters: Floats) -> Floats:
        with np.errstate(all="ignore"):  # a step too far gives NaN, and is then halved
            return rows.count * np.array(terms(rows.means, design @ parameters[:-1], parameters[-1]))

    parameters, here, information = start, at(start), np.empty((len(start), len(start)))
    for _ in range(_MOST_STEPS):
        if not np.isfinite(here).all():
            return None
        score = np.append(here[1] @ design, here[2].sum())
        information[:-1, :-1], information[-1, -1] = design.T * here[3] @ design, here[5].sum()
        information[-1, :-1] = information[:-1, -1] = here[4] @ design
        step = np.zeros(len(start))
        try:
            step[free] = np.linalg.solve(information[free][:, free], score[free])
        except np.linalg.LinAlgError:
            return None
        if 0 <= (gain := step @ score) < _CONVERGED:
            return parameters + step
        for _ in range(_MOST_HALVINGS):
            there = at(parameters + step)
            # Asking for part of the promised gain stops full steps from swinging across the maximum.
            if gain > 0 and (there[0] - here[0]).sum() > 0.2 * gain - 1e-14 * np.abs(here[0]).sum():
                break
            step, gain = step / 2, gain / 2
        else:
            return None
        parameters, here = parameters + step, there
    return None
