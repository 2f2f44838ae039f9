"""Logistic regression with a normal penalty, for `LANES` responses at once. It cannot separate."""

from typing import NamedTuple

import numpy as np

from samon_core.arrays import Floats
from samon_core.kernels.compile import helper, hot_helper, kernel
from samon_core.kernels.lanes import LANES, any_above, exp, load, store, vectors, zero

INTERCEPT_SD, SLOPE_SD = 10.0, 5.0
_MOST_STEPS = 100
_CONVERGED = 1e-12  # twice the log-likelihood still to gain
_CONSTANT = 1e-24  # a variance, as a share of the mean's square


class Logistic(NamedTuple):
    z: Floats  # by row and term: 1, and then the standardised terms
    beta: Floats  # a vector for each term
    score: Floats  # scratch
    information: Floats  # scratch


@helper
def make_logistic(rows: int, terms: int) -> Logistic:
    return Logistic(np.ones((rows, terms)), vectors(terms), vectors(terms), vectors(terms * terms))


@hot_helper
def expit(log_odds: Floats) -> Floats:
    # Halved and squared, so that the exponential stays finite however large the odds.
    root = exp(log_odds * -0.5)
    return 1.0 / (1.0 + root * root)


@hot_helper
def standardise(z: Floats, term: int, rows: int, fitted: int) -> tuple[float, float]:
    """By the first `fitted` rows. Returns their mean and the factor, which is 0 for a constant term."""
    mean = variance = 0.0
    for row in range(fitted):
        mean += z[row, term]
    mean /= fitted
    for row in range(fitted):
        variance += (z[row, term] - mean) ** 2 / fitted
    factor = 1.0 / np.sqrt(variance) if variance > _CONSTANT * mean * mean else 0.0
    for row in range(rows):
        z[row, term] = (z[row, term] - mean) * factor
    return mean, factor


@hot_helper
def log_odds_of(model: Logistic, row: int, terms: int) -> Floats:
    total = zero()
    for term in range(terms):
        total += load(model.beta, term) * model.z[row, term]
    return total


@helper
def fit_logistic(model: Logistic, y: Floats, rows: int, terms: int) -> None:
    """Fill `beta`. `y` has a vector of fractions for each row."""
    score, information = model.score, model.information
    for term in range(terms):
        store(model.beta, term, zero())
    for _ in range(_MOST_STEPS):
        for a in range(terms):
            precision = (SLOPE_SD if a else INTERCEPT_SD) ** -2
            store(score, a, load(model.beta, a) * -precision)
            for b in range(a, terms):
                store(information, a * terms + b, zero() + (precision if a == b else 0.0))
        for row in range(rows):
            chance = expit(log_odds_of(model, row, terms))
            error, weight = load(y, row) - chance, chance * (1.0 - chance)
            for a in range(terms):
                store(score, a, load(score, a) + error * model.z[row, a])
                weighted = weight * model.z[row, a]
                for b in range(a, terms):
                    entry = a * terms + b
                    store(information, entry, load(information, entry) + weighted * model.z[row, b])
        gain = _solve(information, score, terms)
        for term in range(terms):
            store(model.beta, term, load(model.beta, term) + load(score, term))
        if not any_above(gain, _CONVERGED):
            return


@hot_helper
def _solve(matrix: Floats, vector: Floats, size: int) -> Floats:
    """In place, from the upper triangle of a positive definite matrix. Returns vectorᵀ·solution."""
    gain = zero()
    for a in range(size):
        inverse = 1.0 / load(matrix, a * size + a)
        gain += load(vector, a) * load(vector, a) * inverse
        for b in range(a + 1, size):
            factor = load(matrix, a * size + b) * inverse
            store(vector, b, load(vector, b) - factor * load(vector, a))
            for c in range(b, size):
                store(matrix, b * size + c, load(matrix, b * size + c) - factor * load(matrix, a * size + c))
    for a in range(size - 1, -1, -1):
        rest = load(vector, a)
        for b in range(a + 1, size):
            rest = rest - load(matrix, a * size + b) * load(vector, b)
        store(vector, a, rest / load(matrix, a * size + a))
    return gain


@kernel
def penalised_logistic(x: Floats, y: Floats) -> Floats:
    """The coefficients of one response on `x`, by row and term, whose first term is 1."""
    rows, terms = x.shape
    model, responses, beta = make_logistic(rows, terms), vectors(rows), np.zeros(terms)
    means, factors = np.zeros(terms), np.ones(terms)
    for row in range(rows):
        store(responses, row, zero() + y[row])
        for term in range(terms):
            model.z[row, term] = x[row, term]
    for term in range(1, terms):
        means[term], factors[term] = standardise(model.z, term, rows, rows)
    fit_logistic(model, responses, rows, terms)
    for term in range(terms):
        beta[term] = model.beta[term * LANES] * factors[term]
        beta[0] -= beta[term] * means[term]
    return beta
