"""The history model's estimates, for `LANES` values of α at once. Letters are as in docs/history-model.md."""

from typing import NamedTuple

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.kernels.compile import helper, hot_helper, kernel
from samon_core.kernels.history_step import (
    RESIDUAL_BINS,
    Donors,
    Step,
    bias_at,
    bin_stayers,
    find_binned_donors,
    find_donors,
    make_donors,
    make_step,
    orthonormalise,
    regress,
)
from samon_core.kernels.lanes import LANES, exp, load, store, vectors, zero
from samon_core.kernels.penalised import (
    Logistic,
    expit,
    fit_logistic,
    log_odds_of,
    make_logistic,
    standardise,
)


class Histories(NamedTuple):
    """Subjects are ranked with the longest on study first, so that those at a visit are a prefix."""

    x: Floats  # by visit, term and subject
    y: Floats  # by visit and subject, from 0 to 1
    on_study: Ints  # by visit
    fates: Ints  # by visit and term
    weights: Floats  # by subject: of their reason for leaving


class Question(NamedTuple):
    alpha: Floats  # whole vectors
    sizes: Floats  # |α|
    stride: float  # from one vector of α to the next, if that is constant and no weight can overflow; else 0
    bias: Floats  # r at even steps from 0 to 1
    is_share: bool  # of those above `cut`; otherwise the mean is wanted
    cut: float
    low: float  # the two values of an outcome that has no others; otherwise both are NaN
    high: float


class Work(NamedTuple):
    p: Floats  # a vector for each block of α and each subject
    who: Ints  # the subject of each row of a step
    r: Floats  # by donor, less the middle of its range
    growth: Floats  # by donor: its tilt from one block to the next
    e: Floats  # a vector for each donor
    slopes: Floats  # a vector for each block and term
    responses: Floats  # a vector for each stayer
    higher: Floats  # by row: the chance of the higher of two values


@kernel
def history_estimates(
    data: Histories, question: Question, dropped: Ints, binned: bool
) -> tuple[Floats, Floats]:
    """Estimate once for each subject in `dropped` (-1 for nobody).

    Returns, flat, the estimates (replicates, blocks, LANES), and the last replicate's P (blocks, subjects,
    LANES).
    """
    visits, terms, subjects = data.x.shape
    blocks, most = len(question.alpha) // LANES, max(subjects, RESIDUAL_BINS) + LANES
    step, donors, logistic = (
        make_step(subjects, terms),
        make_donors(subjects),
        make_logistic(subjects, terms + 1),
    )
    work = Work(
        vectors(blocks * subjects), np.zeros(subjects, np.int64), vectors(most // LANES),
        vectors(most // LANES), vectors(most), vectors(blocks * (terms + 1)), vectors(subjects),
        np.zeros(subjects),
    )  # fmt: skip
    for subject in range(data.on_study[visits]):
        final = data.y[visits, subject]
        for block in range(blocks):
            store(
                work.p,
                block * subjects + subject,
                zero() + (final > question.cut if question.is_share else final),
            )
    estimates = vectors(len(dropped) * blocks)
    for replicate in range(len(dropped)):
        without = dropped[replicate]
        for row in range(subjects):
            work.who[row] = row + (0 <= without <= row)
        for visit in range(visits - 1, -1, -1):
            rows = data.on_study[visit] - (0 <= without < data.on_study[visit])
            stayers = data.on_study[visit + 1] - (0 <= without < data.on_study[visit + 1])
            if rows > stayers:
                is_binned = binned and stayers > RESIDUAL_BINS and not question.low < question.high
                _fill_leavers(data, question, work, step, donors, logistic, visit, rows, stayers, is_binned)
        for block in range(blocks):
            total, count = zero(), subjects - (without >= 0)
            for row in range(count):
                total += load(work.p, block * subjects + work.who[row])
            store(estimates, replicate * blocks + block, total / count)
    return estimates, work.p


@helper
def _fill_leavers(
    data: Histories, question: Question, work: Work, step: Step, donors: Donors, logistic: Logistic,
    visit: int, rows: int, stayers: int, binned: bool,
) -> None:  # fmt: skip
    """Give a P to each of those who left after this visit."""
    subjects, blocks, y = len(work.who), len(question.alpha) // LANES, data.y[visit + 1]
    has_two_values, is_last = question.low < question.high, visit == len(data.x) - 1
    count = orthonormalise(step, data.x[visit], data.fates[visit], work.who, rows, stayers)
    squares, h = regress(step, count, y, work.who, rows, stayers)
    centre = factor = 0.0
    if not question.is_share:
        _regress_p(work, step, count, stayers, blocks, squares)
    elif has_two_values or not is_last:
        centre, factor = _logistic_terms(
            logistic, data.x[visit], y, step.kept, count, work.who, rows, stayers
        )
        if has_two_values:
            _chances_of_higher(work, logistic, y, question.cut, count, rows, stayers)
        if not is_last:
            _regress_p_logistically(work, logistic, count + 1, stayers, blocks)
    if binned:
        bin_stayers(donors, step, stayers)
    for row in range(stayers, rows):
        if has_two_values:
            size = 2
            donors.q[0], donors.q[1] = 1 - work.higher[row], work.higher[row]
            donors.v[0], donors.v[1] = question.low, question.high
        elif binned:
            size = RESIDUAL_BINS
            find_binned_donors(donors, h, step.m[row], step.s[row])
        else:
            size = stayers
            find_donors(donors, step.m, step.u, stayers, h, step.m[row], step.s[row])
        half_range, untilted = _read_bias(question, work, donors, size, data.weights[work.who[row]])
        if question.is_share and is_last:
            width = step.s[row] * (donors.bin_u[1] - donors.bin_u[0]) if binned else 0.0
            _count_responders(donors.v, size, question.cut, width)
        elif question.is_share:
            for donor in range(size):
                donors.v[donor] = (donors.v[donor] - centre) * factor
        for block in range(blocks):
            total, weighted = _tilt(question, work, donors, size, block, half_range)
            first = block * (count + 1)
            if not question.is_share:
                p = load(work.slopes, first + count) * (weighted / total - untilted)
                for term in range(count):
                    p += load(work.slopes, first + term) * step.basis[term, row]
            elif is_last:
                p = weighted / total
            else:
                start, slope, p = zero(), load(work.slopes, first + count), zero()
                for term in range(count):
                    start += load(work.slopes, first + term) * logistic.z[row, term]
                for donor in range(size):
                    p += load(work.e, donor) * expit(start + slope * donors.v[donor])
                p = p / total
            store(work.p, block * subjects + work.who[row], p)


@hot_helper
def _count_responders(v: Floats, size: int, cut: float, width: float) -> None:
    """Replace each v by the part of it that is above the cut: a bin has a width, and a stayer none."""
    for donor in range(size):
        if width and 0 < v[donor] < 1:
            v[donor] = min(max((v[donor] - cut) / width + 0.5, 0.0), 1.0)
        else:
            v[donor] = v[donor] > cut


@hot_helper
def _regress_p(work: Work, step: Step, count: int, stayers: int, blocks: int, squares: float) -> None:
    """The stayers' P on each column of the basis, and then on d, which `regress` left after those."""
    subjects = len(work.who)
    for block in range(blocks):
        for term in range(count + 1):
            even, odd = zero(), zero()  # two sums, so that one need not wait for the other
            for row in range(0, stayers - 1, 2):
                even += load(work.p, block * subjects + work.who[row]) * step.basis[term, row]
                odd += load(work.p, block * subjects + work.who[row + 1]) * step.basis[term, row + 1]
            if stayers % 2:
                even += load(work.p, block * subjects + work.who[stayers - 1]) * step.basis[term, stayers - 1]
            scale = 1.0 if term < count else 1.0 / squares if squares else 0.0
            store(work.slopes, block * (count + 1) + term, (even + odd) * scale)


@helper
def _logistic_terms(
    logistic: Logistic, x: Floats, y: Floats, kept: Ints, count: int, who: Ints, rows: int, stayers: int
) -> tuple[float, float]:
    """The terms kept, and then the next outcome. Returns how that was standardised."""
    for row in range(rows):
        for term in range(1, count):
            logistic.z[row, term] = x[kept[term], who[row]]
        logistic.z[row, count] = y[who[row]] if row < stayers else 0.0
    for term in range(1, count):
        standardise(logistic.z, term, rows, stayers)
    return standardise(logistic.z, count, rows, stayers)


@helper
def _chances_of_higher(
    work: Work, logistic: Logistic, y: Floats, cut: float, count: int, rows: int, stayers: int
) -> None:
    for row in range(stayers):
        store(work.responses, row, zero() + (1.0 if y[work.who[row]] > cut else 0.0))
    fit_logistic(logistic, work.responses, stayers, count)
    for row in range(stayers, rows):
        store(work.e, 0, expit(log_odds_of(logistic, row, count)))
        work.higher[row] = work.e[0]


@helper
def _regress_p_logistically(work: Work, logistic: Logistic, terms: int, stayers: int, blocks: int) -> None:
    for block in range(blocks):
        for row in range(stayers):
            store(work.responses, row, load(work.p, block * len(work.who) + work.who[row]))
        fit_logistic(logistic, work.responses, stayers, terms)
        for term in range(terms):
            store(work.slopes, block * terms + term, load(logistic.beta, term))


@hot_helper
def _read_bias(
    question: Question, work: Work, donors: Donors, size: int, weight: float
) -> tuple[float, float]:
    """Fill w·r and its growth. Returns half of its range, and the untilted mean of v."""
    lowest, highest, mean = np.inf, -np.inf, 0.0
    for donor in range(size):
        work.r[donor] = r = weight * bias_at(question.bias, donors.v[donor])
        lowest, highest, mean = min(lowest, r), max(highest, r), mean + donors.q[donor] * donors.v[donor]
    for slot in range((size + LANES - 1) // LANES):
        centred = load(work.r, slot) - (lowest + highest) / 2
        store(work.r, slot, centred)
        if question.stride:
            store(work.growth, slot, exp(centred * question.stride))
    return (highest - lowest) / 2, mean


@hot_helper
def _tilt(
    question: Question, work: Work, donors: Donors, size: int, block: int, half_range: float
) -> tuple[Floats, Floats]:
    """Fill e, but for a factor. Returns its sum, and that of e·v."""
    total, weighted = zero(), zero()
    if block and question.stride:
        for donor in range(size):
            e = load(work.e, donor) * work.growth[donor]
            store(work.e, donor, e)
            total, weighted = total + e, weighted + e * donors.v[donor]
        return total, weighted
    alpha, largest = load(question.alpha, block), load(question.sizes, block) * half_range
    for donor in range(size):
        e = exp(alpha * work.r[donor] - largest) * donors.q[donor]
        store(work.e, donor, e)
        total, weighted = total + e, weighted + e * donors.v[donor]
    return total, weighted
