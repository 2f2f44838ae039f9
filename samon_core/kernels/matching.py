"""Gaps filled with the values of donors who have a similar score."""

import numpy as np

from samon_core.arrays import Bools, Floats, Ints
from samon_core.kernels.compile import any_int, hot_helper, kernel
from samon_core.kernels.lanes import at
from samon_core.kernels.regression import TOO_FEW, USED, drop_last_term, least_squares, logistic, predict

TERMS = 6
NEAREST = 5  # the search for them keeps a variable for each
FEWEST_FOR_A_PROPENSITY = 4


@kernel
def fill_gaps(
    codes: Ints, missed: Bools, z: Floats, further: Floats, by_outcome: bool, chosen: Ints, weights: Floats,
    picks: Floats,
) -> tuple[Ints, Floats, Ints]:  # fmt: skip
    """Fill the cells that are `missed` and -1. A visit with gaps must have a donor.

    `z` is the standardised outcome by code, `further` any terms after the usual ones (by subject, visit and
    term), and `chosen` each term's fate to start from. `weights` (positive)
    and `picks` (uniform) are by subject and visit. Returns the filled codes and, by
    visit and term, the coefficients and fates of the score's model.
    """
    (subjects, visits), terms = codes.shape, len(chosen)
    filled = np.zeros((subjects, visits), np.int64)
    last = np.zeros(subjects, np.int64)
    for subject in range(subjects):
        for visit in range(visits):
            filled[subject, visit] = codes[subject, visit]
            if codes[subject, visit] >= 0:
                last[subject] = visit
    coefficients, fates = np.zeros((visits, terms)), np.zeros((visits, terms), np.int64)
    who, x = np.zeros(subjects, np.int64), np.zeros((subjects, terms))
    y, weight, score = np.zeros(subjects), np.zeros(subjects), np.zeros(subjects)
    candidates = np.zeros(subjects, np.int64)
    for visit in range(1, visits - 1):
        # Donors take the first rows, and gaps those after.
        rows = donors = 0
        for side in range(2):
            donors = rows
            for subject in range(subjects):
                if last[subject] > visit and missed[subject, visit] == side:
                    following = visit + 1
                    while missed[subject, following]:
                        following += 1
                    x[rows, 0], x[rows, 1] = 1.0, z[filled[subject, visit - 1]]
                    x[rows, 2], x[rows, 3] = z[filled[subject, following]], following - visit - 1
                    x[rows, 4], x[rows, 5] = x[rows, 2] * x[rows, 3], visits - 1 - last[subject]
                    for term in range(TERMS, terms):
                        x[rows, term] = further[subject, visit, term - TERMS]
                    y[rows] = z[filled[subject, visit]] if by_outcome else side
                    who[rows], weight[rows] = subject, weights[subject, visit]
                    rows += 1
        if rows == donors:
            continue
        beta, fate = coefficients[visit], fates[visit]
        in_use = 0
        for term in range(terms):
            fate[term] = chosen[term]
            in_use += chosen[term] == USED
        most_terms = donors - 2
        if not by_outcome:
            most_terms = terms if min(donors, rows - donors) >= FEWEST_FOR_A_PROPENSITY else 1
        while in_use > most_terms and drop_last_term(fate, any_int(TOO_FEW)):
            in_use -= 1
        if by_outcome:
            least_squares(x, y[:donors], weight, fate, beta)
        else:
            logistic(x, y[:rows], fate, beta)
        for row in range(rows):
            score[row] = predict(x, row, beta)
            if not by_outcome:
                score[row] = 1.0 / (1.0 + np.exp(-score[row]))
        for row in range(donors, rows):
            if filled[who[row], visit] < 0:
                pick = picks[who[row], visit]
                donor = _pick_donor(score[:donors], score[row], weight, pick, candidates)
                filled[who[row], visit] = filled[who[donor], visit]
    return filled, coefficients, fates


@hot_helper
def _near_donors(scores: Floats, wanted: float, candidates: Ints) -> int:
    """Fill `candidates` with the five nearest donors and a few more, in their order. Returns their number.

    No branch depends on a distance, since the processor could not guess it.
    """
    a = b = c = d = e = np.inf  # the nearest in each of five groups
    for first in range(0, len(scores) - NEAREST + 1, NEAREST):
        a, b = min(a, abs(at(scores, first) - wanted)), min(b, abs(at(scores, first + 1) - wanted))
        c, d = min(c, abs(at(scores, first + 2) - wanted)), min(d, abs(at(scores, first + 3) - wanted))
        e = min(e, abs(at(scores, first + 4) - wanted))
    count, reach = 0, max(a, b, c, d, e)
    for donor in range(len(scores)):
        candidates[count] = donor
        count += abs(at(scores, donor) - wanted) <= reach
    return count


@hot_helper
def _fifth_distance(scores: Floats, wanted: float, donors: Ints) -> float:
    """Or the greatest, if there are fewer donors."""
    a = b = c = d = e = np.inf  # the five least, in order
    greatest = 0.0
    for donor in donors:
        new = abs(at(scores, donor) - wanted)
        e, d, c = min(e, max(d, new)), min(d, max(c, new)), min(c, max(b, new))
        b, a = min(b, max(a, new)), min(a, new)
        greatest = max(greatest, new)
    return min(e, greatest)


@hot_helper
def _pick_donor(scores: Floats, wanted: float, weight: Floats, pick: float, candidates: Ints) -> int:
    """One of the nearest, by weight. Those tied for the last places share them equally.

    `candidates` is scratch.
    """
    places, count = min(NEAREST, len(scores)), _near_donors(scores, wanted, candidates)
    limit = _fifth_distance(scores, wanted, candidates[:count])
    closer, tied, closer_weight, tied_weight = 0, 0, 0.0, 0.0
    for donor in candidates[:count]:
        distance = abs(scores[donor] - wanted)
        if distance < limit:
            closer, closer_weight = closer + 1, closer_weight + weight[donor]
        elif distance == limit:
            tied, tied_weight = tied + 1, tied_weight + weight[donor]
    tied_share = (places - closer) / tied
    remaining, picked = pick * (closer_weight + tied_share * tied_weight), 0
    for donor in candidates[:count]:
        distance = abs(scores[donor] - wanted)
        if distance <= limit:
            picked = donor
            remaining -= weight[donor] * (tied_share if distance == limit else 1.0)
            if remaining < 0:
                break
    return picked
