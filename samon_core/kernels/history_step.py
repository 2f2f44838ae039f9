"""One step of the history model: the stayers' regression, and the next outcomes that it gives anybody.

Letters are those of docs/history-model.md. Outcomes run from 0 to 1, the bias function's limits.
"""

from typing import NamedTuple

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.kernels.compile import helper, hot_helper, kernel
from samon_core.kernels.lanes import LANES, exp, load, store, vectors
from samon_core.kernels.regression import ALIASED, TOO_FEW, USED

STAYERS_A_TERM = 3
SMALLEST_SPREAD = 0.4  # of the mean absolute residual
_ALIASED = 1e-9  # of a term's variation
ROUNDING = 1e-24  # of a sum of squares
# Binned donors: residuals in so many places, from predictions in so many.
RESIDUAL_BINS, PREDICTION_BINS = 64, 24


class Step(NamedTuple):
    """Rows are the stayers, and then the leavers."""

    basis: Floats  # by term kept, and row: orthonormal among the stayers
    kept: Ints  # which terms those are
    m: Floats
    s: Floats
    d: Floats
    u: Floats


class Donors(NamedTuple):
    """One subject's possible next outcomes."""

    q: Floats
    v: Floats
    bins: Floats  # the stayers, by bin of m and bin of u
    bin_m: Floats
    bin_u: Floats


@helper
def make_step(subjects: int, terms: int) -> Step:
    slots = subjects // LANES + 1
    basis = np.zeros((terms + 1, subjects))
    return Step(
        basis, np.zeros(terms, np.int64), vectors(slots), vectors(slots), vectors(slots), vectors(slots)
    )


@helper
def make_donors(subjects: int) -> Donors:
    slots = max(subjects, RESIDUAL_BINS) // LANES + 1
    bins = vectors(PREDICTION_BINS * RESIDUAL_BINS // LANES)
    return Donors(vectors(slots), vectors(slots), bins, vectors(PREDICTION_BINS), vectors(RESIDUAL_BINS))


@hot_helper
def _sum_of_squares(values: Floats, count: int) -> float:
    total = 0.0
    for row in range(count):
        total += values[row] * values[row]
    return total


@hot_helper
def _sweep(basis: Floats, column: int, rows: int, stayers: int) -> float:
    """Take the earlier columns out of this one. Returns its sum of squares once it is centred."""
    centred = 0.0
    for earlier in range(column):
        product = 0.0
        for row in range(stayers):
            product += basis[earlier, row] * basis[column, row]
        for row in range(rows):
            basis[column, row] -= product * basis[earlier, row]
        if earlier == 0:
            centred = _sum_of_squares(basis[column], stayers)
    return centred


@helper
def orthonormalise(step: Step, x: Floats, fate: Ints, who: Ints, rows: int, stayers: int) -> int:
    """Fill the basis from the terms in use. Returns how many are not aliased. `x` is by term and subject."""
    count = 0
    for term in range(len(fate)):
        if fate[term] != USED:
            continue
        column = step.basis[count]
        for row in range(rows):
            column[row] = x[term, who[row]]
        size = _sum_of_squares(column, stayers)
        centred = _sweep(step.basis, count, rows, stayers)
        left = _sum_of_squares(column, stayers)
        if left > _ALIASED * centred and left > ROUNDING * size:
            for row in range(rows):
                column[row] /= np.sqrt(left)
            step.kept[count] = term
            count += 1
    return count


@kernel
def choose_terms(x: Floats, on_study: Ints, group: Ints, fates: Ints) -> None:
    """Mark in `fates`, by visit and term, those that are aliased and those that the stayers cannot bear.

    `x` is by visit, term and subject, with the longest on study first. Terms of one `group` go together.
    """
    step, who = make_step(x.shape[2], x.shape[1]), np.arange(x.shape[2])
    for visit in range(len(fates)):
        stayers, fate = on_study[visit + 1], fates[visit]
        count = orthonormalise(step, x[visit], fate, who, stayers, stayers)
        for term in range(len(fate)):
            if fate[term] == USED:
                fate[term] = ALIASED
        room = max(stayers // STAYERS_A_TERM, 2 if stayers >= 4 and step.kept[1] == 1 else 1)
        for place in range(count):
            is_cut = count > room and group[step.kept[place]] >= group[step.kept[room]]
            fate[step.kept[place]] = TOO_FEW if is_cut else USED


@helper
def regress(step: Step, count: int, y: Floats, who: Ints, rows: int, stayers: int) -> tuple[float, float]:
    """Fill m, s, d and u. Returns Σd² and h, each of which is 0 if it is mere rounding."""
    residual = step.basis[count]
    for row in range(rows):
        residual[row] = y[who[row]] if row < stayers else 0.0
    noise = ROUNDING * _sum_of_squares(residual, stayers)
    _sweep(step.basis, count, rows, stayers)
    mean_m = mean_size = 0.0
    for row in range(rows):
        step.d[row] = residual[row]
        step.m[row] = (y[who[row]] if row < stayers else 0.0) - residual[row]
        if row < stayers:
            mean_m, mean_size = mean_m + step.m[row] / stayers, mean_size + abs(residual[row]) / stayers
    squares, m_squares, products = _sum_of_squares(residual, stayers), 0.0, 0.0
    for row in range(stayers):
        m_squares += (step.m[row] - mean_m) ** 2
        products += (step.m[row] - mean_m) * abs(residual[row])
    is_exact, is_level = squares <= noise or stayers <= count, m_squares <= noise
    slope = 0.0 if is_level else products / m_squares
    inflation = 0.0 if is_exact else np.sqrt(stayers / (stayers - count))
    for row in range(rows):
        step.s[row] = max(mean_size + slope * (step.m[row] - mean_m), SMALLEST_SPREAD * mean_size)
        step.u[row] = 0.0 if is_exact else residual[row] / step.s[row] * inflation
    return 0.0 if is_exact else squares, 0.0 if is_level else np.sqrt(m_squares / stayers)


@hot_helper
def _closeness(q: Floats, places: Floats, count: int, m: float, h: float) -> None:
    """The kernel's weights, of which the nearest is 1."""
    rate, nearest = -0.5 / (h * h) if h else 0.0, np.inf
    for donor in range(count):
        nearest = min(nearest, (m - places[donor]) ** 2)
    for slot in range((count + LANES - 1) // LANES):
        distance = load(places, slot) - m
        store(q, slot, exp((distance * distance - nearest) * rate))


@hot_helper
def _outcomes(donors: Donors, u: Floats, count: int, m: float, s: float) -> None:
    """Scale q to sum to 1, and fill v."""
    total = centre = 0.0
    for donor in range(count):
        total, centre = total + donors.q[donor], centre + donors.q[donor] * u[donor]
    centre, scale = centre / total, 1.0 / total
    for donor in range(count):
        donors.q[donor] *= scale
        donors.v[donor] = min(max(m + s * (u[donor] - centre), 0.0), 1.0)


@hot_helper
def find_donors(donors: Donors, ms: Floats, us: Floats, stayers: int, h: float, m: float, s: float) -> None:
    """Fill q and v for somebody with this m and s, from each stayer's m and u."""
    _closeness(donors.q, ms, stayers, m, h)
    _outcomes(donors, us, stayers, m, s)


@hot_helper
def _space_evenly(places: Floats, count: int, values: Floats, stayers: int) -> float:
    """Returns the number of steps in a unit."""
    lowest = highest = values[0]
    for row in range(stayers):
        lowest, highest = min(lowest, values[row]), max(highest, values[row])
    for place in range(count):
        places[place] = lowest + (highest - lowest) * place / (count - 1)
    return (count - 1) / (highest - lowest) if highest > lowest else 0.0


@helper
def bin_stayers(donors: Donors, step: Step, stayers: int) -> None:
    """Share each stayer among the four nearest bins, so that the bins change smoothly with the data."""
    per_m = _space_evenly(donors.bin_m, PREDICTION_BINS, step.m, stayers)
    per_u = _space_evenly(donors.bin_u, RESIDUAL_BINS, step.u, stayers)
    for place in range(len(donors.bins)):
        donors.bins[place] = 0.0
    for row in range(stayers):
        across, along = (step.m[row] - donors.bin_m[0]) * per_m, (step.u[row] - donors.bin_u[0]) * per_u
        a, b = min(int(across), PREDICTION_BINS - 2), min(int(along), RESIDUAL_BINS - 2)
        across, along, corner = min(across - a, 1.0), min(along - b, 1.0), a * RESIDUAL_BINS + b
        donors.bins[corner] += (1 - across) * (1 - along)
        donors.bins[corner + 1] += (1 - across) * along
        donors.bins[corner + RESIDUAL_BINS] += across * (1 - along)
        donors.bins[corner + RESIDUAL_BINS + 1] += across * along


@hot_helper
def find_binned_donors(donors: Donors, h: float, m: float, s: float) -> None:
    """As `find_donors`, with a donor for each bin of u."""
    _closeness(donors.v, donors.bin_m, PREDICTION_BINS, m, h)
    slots = RESIDUAL_BINS // LANES
    for slot in range(slots):
        total = load(donors.bins, slot) * donors.v[0]
        for place in range(1, PREDICTION_BINS):
            total += load(donors.bins, place * slots + slot) * donors.v[place]
        store(donors.q, slot, total)
    _outcomes(donors, donors.bin_u, RESIDUAL_BINS, m, s)


@hot_helper
def bias_at(table: Floats, v: float) -> float:
    """r, by straight lines through its values at even steps from 0 to 1."""
    place = v * (len(table) - 1)
    below = min(int(place), len(table) - 2)
    return table[below] + (place - below) * (table[below + 1] - table[below])
