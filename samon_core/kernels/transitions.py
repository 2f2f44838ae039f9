"""The fitted chance of leaving and distribution of the next outcome, laid out for the estimator."""

from typing import NamedTuple

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.kernels.cells import Cells
from samon_core.kernels.compile import helper, hot_helper
from samon_core.kernels.lanes import LANES, exp, load, spread, store, vectors, zero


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
    reach: Floats  # g
    q: Floats  # Q in panels: [vector of this visit's cells][next visit's cell]
    q_start: Ints  # by visit, in slots
    weights: Floats  # scratch, one vector a cell
    arriving: Floats  # scratch, one vector a cell


@helper
def make_transitions(cells: Cells) -> Transitions:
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
    slots = count // LANES
    model = Transitions(
        ranked, path, on_study, vectors(slots), vectors(slots), vectors(slots), vectors(slots),
        vectors(slots), vectors(slots), vectors(slots), vectors(q_start[visits - 1]), q_start,
        vectors(count), vectors(count),
    )  # fmt: skip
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
    subjects = len(model.ranked)
    rate_h, rate_f = -0.5 / sigma_h**2, -0.5 / sigma_f**2
    for cell in range(cells.start[1]):
        model.reach[cell] = (model.stayers[cell] + model.leavers[cell]) / (subjects - (dropped >= 0))
    for visit in range(len(cells.size) - 1):
        first, following, end = cells.start[visit], cells.start[visit + 1], cells.start[visit + 2]
        _find_nearest_stayers(model, first, following)
        for target in range(following, end):
            store(model.arriving, target, zero())
        panel = model.q_start[visit] - following
        for slot in range(first // LANES, following // LANES):
            value, nearest = load(model.value, slot), load(model.nearest, slot)
            staying, leaving, donors = zero(), zero(), zero()
            for cell in range(first, first + cells.size[visit]):
                gap = value - spread(model.value, cell)
                squared = gap * gap
                weight = exp(squared * rate_h)
                staying += weight * spread(model.stayers, cell)
                leaving += weight * spread(model.leavers, cell)
                if model.stayers[cell] > 0:
                    weight = exp((squared - nearest) * rate_f)
                    store(model.weights, cell, weight)
                    donors += weight * spread(model.stayers, cell)
            stay = staying / (staying + leaving)
            store(model.stay, slot, stay)
            store(model.leave, slot, leaving / (staying + leaving))

            for target in range(following, end):
                store(model.q, panel + target, zero())
            scale = 1.0 / donors
            for rank in range(model.on_study[visit + 1]):
                if rank != dropped:
                    weight = load(model.weights, model.path[visit * subjects + rank])
                    entry = panel + model.path[(visit + 1) * subjects + rank]
                    store(model.q, entry, load(model.q, entry) + weight * scale)
            going_on = stay * load(model.reach, slot)
            for target in range(following, end):
                arriving = load(model.arriving, target) + load(model.q, panel + target) * going_on
                store(model.arriving, target, arriving)
            panel += end - following
        for target in range(following, end):
            reach = 0.0
            for lane in range(LANES):
                reach += model.arriving[target * LANES + lane]
            model.reach[target] = reach
