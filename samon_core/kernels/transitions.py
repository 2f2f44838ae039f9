"""The fitted chance of leaving and distribution of the next outcome, laid out for the estimator."""

from typing import NamedTuple

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.kernels.cells import Cells
from samon_core.kernels.compile import helper, hot_helper
from samon_core.kernels.lanes import LANES, any_above, at, exp, gather, load, spread, store, vectors, zero

# Up to this exponent at the nearest stayer, no tilt can make the floor under the weights count.
_LOOKUP_REACH = 50.0


class Transitions(NamedTuple):
    """Arrays have one entry a cell unless noted."""

    ranked: Ints  # subjects, the longest on study first, so that those at a visit are a prefix
    path: Ints  # (visits × subjects), flat: the cells of the ranked subjects
    on_study: Ints  # by visit
    stayers: Floats
    leavers: Floats
    value: Floats
    nearest: Floats  # squared distance to the nearest stayer
    leave: Floats  # H
    stay: Floats  # 1 - H, without the cancellation
    odds: Floats  # H / (1 - H), or 0 where nobody stays
    reach: Floats  # g
    inverse_reach: Floats  # or 0
    q: Floats  # Q in panels: [vector of this visit's cells][next visit's cell]
    q_start: Ints  # by visit, in slots
    weights: Floats  # scratch, one vector a cell
    arriving: Floats  # scratch, one vector a cell
    tick: Ints  # the value's place on the outcome's grid
    distance: Floats  # squared, by the difference in ticks from the middle; empty unless looking up pays
    lookup_h: Floats  # the weights at those distances
    lookup_f: Floats


@helper
def make_transitions(cells: Cells, ticks: Ints, tick_size: float) -> Transitions:
    """`tick_size` is 0 if the outcome has no grid."""
    visits, subjects = cells.of_subject.shape
    count = len(cells.value)
    ranked, on_study = np.zeros(subjects, np.int64), np.zeros(visits, np.int64)
    placed = 0
    for visit in range(visits - 1, -1, -1):
        for subject in range(subjects):
            is_last = visit == visits - 1 or cells.of_subject[visit + 1, subject] < 0
            if is_last and cells.of_subject[visit, subject] >= 0:
                ranked[placed] = subject
                placed += 1
        on_study[visit] = placed
    path, q_start = np.zeros(visits * subjects, np.int64), np.zeros(visits, np.int64)
    for visit in range(visits):
        for rank in range(subjects):
            path[visit * subjects + rank] = cells.of_subject[visit, ranked[rank]]
    for visit in range(visits - 1):
        panels = (cells.start[visit + 1] - cells.start[visit]) // LANES
        q_start[visit + 1] = q_start[visit] + panels * (cells.start[visit + 2] - cells.start[visit + 1])
    slots, span = count // LANES, 0
    for tick in ticks:
        span = max(span, tick)
    distances = 2 * (span // LANES + 1)
    if tick_size == 0 or distances > q_start[visits - 1]:
        distances = 0
    model = Transitions(
        ranked, path, on_study, vectors(slots), vectors(slots), vectors(slots), vectors(slots),
        vectors(slots), vectors(slots), vectors(slots), vectors(slots), vectors(slots),
        vectors(q_start[visits - 1]), q_start, vectors(count), vectors(count),
        ticks, vectors(distances), vectors(distances), vectors(distances),
    )  # fmt: skip
    for place in range(len(model.distance)):
        model.distance[place] = ((place - len(model.distance) // 2) * tick_size) ** 2
    for cell in range(count):
        model.value[cell] = cells.value[cell]
    for rank in range(subjects):
        count_subject(model, rank, 1.0)
    return model


@hot_helper
def count_subject(model: Transitions, rank: int, weight: float) -> None:
    """Add a subject to the cells' counts, or with weight -1 take it out."""
    for visit in range(len(model.on_study) - 1):
        if rank < model.on_study[visit]:
            counts = model.stayers if rank < model.on_study[visit + 1] else model.leavers
            counts[model.path[visit * len(model.ranked) + rank]] += weight


@hot_helper
def _find_nearest_stayers(model: Transitions, first: int, stop: int) -> None:
    neighbour = -np.inf
    for cell in range(first, stop):
        if model.stayers[cell] > 0:
            neighbour = model.value[cell]
        model.nearest[cell] = (model.value[cell] - neighbour) ** 2
    neighbour = np.inf
    for cell in range(stop - 1, first - 1, -1):
        if model.stayers[cell] > 0:
            neighbour = model.value[cell]
        model.nearest[cell] = min(model.nearest[cell], (model.value[cell] - neighbour) ** 2)


@hot_helper
def smooth(cells: Cells, model: Transitions, dropped: int, sigma_h: float, sigma_f: float) -> None:
    """Fill H, Q and g from the counts, which must already lack the subject of rank `dropped`."""
    subjects, centre = len(model.ranked), len(model.distance) // 2
    rate_h, rate_f = -0.5 / sigma_h**2, -0.5 / sigma_f**2
    for slot in range(len(model.distance) // LANES):
        store(model.lookup_h, slot, exp(load(model.distance, slot) * rate_h))
        store(model.lookup_f, slot, exp(load(model.distance, slot) * rate_f))
    for cell in range(cells.start[1]):
        model.reach[cell] = (model.stayers[cell] + model.leavers[cell]) / (subjects - (dropped >= 0))
    for visit in range(len(cells.size) - 1):
        first, following, end = cells.start[visit], cells.start[visit + 1], cells.start[visit + 2]
        stop, here = first + cells.size[visit], visit * subjects
        _find_nearest_stayers(model, first, following)
        for target in range(following, end):
            store(model.arriving, target, zero())
        panel = model.q_start[visit] - following
        for slot in range(first // LANES, following // LANES):
            value, nearest = load(model.value, slot), load(model.nearest, slot)
            staying, leaving, donors = zero(), zero(), zero()
            look_up = centre > 0 and not any_above(nearest * -rate_f, _LOOKUP_REACH)
            for cell in range(first, stop):
                if look_up:
                    shift = centre - at(model.tick, cell)
                    weight_h = gather(model.lookup_h, model.tick, slot, shift)
                    weight_f = gather(model.lookup_f, model.tick, slot, shift)
                else:
                    gap = value - spread(model.value, cell)
                    weight_h, weight_f = exp(gap * gap * rate_h), zero()
                    if at(model.stayers, cell) > 0:
                        weight_f = exp((gap * gap - nearest) * rate_f)
                staying += weight_h * spread(model.stayers, cell)
                leaving += weight_h * spread(model.leavers, cell)
                donors += weight_f * spread(model.stayers, cell)
                store(model.weights, cell, weight_f)
            stay = staying / (staying + leaving)
            store(model.stay, slot, stay)
            store(model.leave, slot, leaving / (staying + leaving))

            for target in range(following, end):
                store(model.q, panel + target, zero())
            scale = 1.0 / donors
            for rank in range(model.on_study[visit + 1]):
                if rank != dropped:
                    weight = load(model.weights, at(model.path, here + rank))
                    entry = panel + at(model.path, here + subjects + rank)
                    store(model.q, entry, load(model.q, entry) + weight * scale)
            going_on = stay * load(model.reach, slot)
            for target in range(following, end):
                arriving = load(model.arriving, target) + load(model.q, panel + target) * going_on
                store(model.arriving, target, arriving)
            panel += end - following
        for target in range(following, end):
            reach = 0.0
            for lane in range(LANES):
                reach += at(model.arriving, target * LANES + lane)
            model.reach[target] = reach
        for cell in range(first, stop):
            reach = at(model.reach, cell)
            model.inverse_reach[cell] = 1.0 / reach if reach > 0 else 0.0
            model.odds[cell] = (
                at(model.leave, cell) / at(model.stay, cell) if at(model.stayers, cell) > 0 else 0.0
            )
