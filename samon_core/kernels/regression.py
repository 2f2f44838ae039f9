"""Least squares and logistic regression on a handful of terms."""

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.kernels.compile import any_int, helper

# What became of each term.
USED, NOT_CHOSEN, ALIASED, SEPARATES, TOO_FEW = 0, 1, 2, 3, 4
_ALIAS_TOLERANCE = 1e-9
_MOST_STEPS = 25
_CERTAIN_LOG_ODDS = 25.0


@helper
def least_squares(x: Floats, y: Floats, weight: Floats, fate: Ints, beta: Floats) -> bool:
    """Fill `beta` for the terms in use, and 0 for the rest. Returns whether it found a term to be aliased."""
    terms = len(beta)
    sums = np.zeros((terms, terms + 1))
    for a in range(terms):
        # Four sums side by side stay in registers. Each is added up in the rows' order, which settles ties.
        for first in range(0, terms, 3):
            second, third = min(first + 1, terms - 1), min(first + 2, terms - 1)
            with_first = with_second = with_third = with_y = 0.0
            for row in range(len(y)):
                weighted = weight[row] * x[row, a]
                with_first += weighted * x[row, first]
                with_second += weighted * x[row, second]
                with_third += weighted * x[row, third]
                with_y += weighted * y[row]
            sums[a, first], sums[a, second], sums[a, third] = with_first, with_second, with_third
            sums[a, terms] = with_y
    for term in range(terms):
        beta[term] = sums[term, term]  # its size before the earlier terms are swept out
    found_alias = False
    for term in range(terms):
        if fate[term] == USED and sums[term, term] <= _ALIAS_TOLERANCE * beta[term]:
            fate[term], found_alias = ALIASED, True
        if fate[term] == USED:
            for other in range(terms):
                factor = sums[other, term] / sums[term, term] if other != term else 0.0
                for column in range(terms + 1):
                    sums[other, column] -= factor * sums[term, column]
    for term in range(terms):
        beta[term] = sums[term, terms] / sums[term, term] if fate[term] == USED else 0.0
    return found_alias


@helper
def predict(x: Floats, row: int, beta: Floats) -> float:
    total = 0.0
    for term in range(len(beta)):
        total += x[row, term] * beta[term]
    return total


@helper
def drop_last_term(fate: Ints, reason: int) -> bool:
    """The intercept is never dropped. Returns whether another term was left to drop."""
    for term in range(len(fate) - 1, 0, -1):
        if fate[term] == USED:
            fate[term] = reason
            return True
    return False


@helper
def logistic(x: Floats, y: Floats, fate: Ints, beta: Floats) -> None:
    """Maximum likelihood, dropping terms from the last until it exists. `y` must hold both 0 and 1."""
    log_odds, working, weight = np.zeros(len(y)), np.zeros(len(y)), np.zeros(len(y))
    trial_fate = np.zeros(len(fate), np.int64)
    while True:
        for row in range(len(y)):
            log_odds[row] = 0.0
        for step in range(_MOST_STEPS):
            for row in range(len(y)):
                chance = 1.0 / (1.0 + np.exp(-log_odds[row]))
                weight[row] = chance * (1.0 - chance)
                working[row] = log_odds[row] + (y[row] - chance) / weight[row]
            for term in range(len(fate)):
                trial_fate[term] = fate[term]
            # Only the first step's weights are equal; a term that vanishes later does so by separation.
            if least_squares(x, working, weight, trial_fate if step else fate, beta) and step:
                break
            moved, furthest = 0.0, 0.0
            for row in range(len(y)):
                following = predict(x, row, beta)
                moved, furthest = max(moved, abs(following - log_odds[row])), max(furthest, abs(following))
                log_odds[row] = following
            if moved < 1e-6:
                return
            if furthest > _CERTAIN_LOG_ODDS:
                break
        if not drop_last_term(fate, any_int(SEPARATES)):
            return
