"""The one-step estimate where leavers fall into groups, each tilted by its own multiple of α.

Letters are those of docs/method.md. Arrays by group hold one group's cells after another's.
"""

from typing import NamedTuple

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.kernels.cells import Cells
from samon_core.kernels.compile import hot_helper, kernel
from samon_core.kernels.lanes import LANES, exp, load, spread, store, vectors, zero
from samon_core.kernels.transitions import Transitions, count_subject, make_transitions, smooth


class Groups(NamedTuple):
    """By group and cell."""

    leavers: Floats
    leave: Floats  # H_c
    e: Floats  # this and the next two have a vector of α for each
    inverse_w: Floats
    t: Floats


class Chances(NamedTuple):
    """One vector of α a cell."""

    v: Floats
    f: Floats
    given: Floats  # scratch: what Q multiplies
    product: Floats  # scratch


@kernel
def one_step_by_weight(
    cells: Cells, ticks: Ints, tick_size: float, group_of: Ints, tilt: Floats, blocks: int, terminal: Floats,
    dropped: Ints, sigma_h: Floats, sigma_f: Floats,
) -> tuple[Floats, Floats, Floats]:  # fmt: skip
    """As `one_step`, with `tilt` flat (groups, blocks of α, distinct values, LANES)."""
    subjects, count, distinct = cells.of_subject.shape[1], len(cells.value), len(terminal)
    size = len(tilt) // (blocks * distinct * LANES) * count
    model = make_transitions(cells, ticks, tick_size)
    groups = Groups(
        vectors(size // LANES), vectors(size // LANES), vectors(size), vectors(size), vectors(size)
    )
    work = Chances(vectors(count), vectors(count), vectors(count), vectors(count))
    phi, contributions = vectors(subjects), vectors(blocks * subjects)
    plug_in, estimate = vectors(len(dropped) * blocks), vectors(len(dropped) * blocks)
    for cell in range(cells.start[-2], count):
        store(work.v, cell, spread(terminal, cells.code[cell]))
    rank_of = np.zeros(subjects, np.int64)
    for rank in range(subjects):
        rank_of[model.ranked[rank]] = rank

    for replicate in range(len(dropped)):
        subject = dropped[replicate]
        without = rank_of[subject] if subject >= 0 else -1
        if subject >= 0:
            count_subject(model, without, -1.0)
        smooth(cells, model, without, sigma_h[replicate], sigma_f[replicate])
        _smooth_groups(cells, model, groups, group_of, without, sigma_h[replicate])
        for block in range(blocks):
            for group in range(size // count):
                for cell in range(count):
                    factor = load(tilt, (group * blocks + block) * distinct + cells.code[cell])
                    store(groups.e, group * count + cell, factor)
            _backward(cells, model, groups, work)
            _forward(cells, model, groups, work)
            _contribute(cells, model, groups, work, group_of, phi)
            start_total, total = zero(), zero()
            for cell in range(cells.size[0]):
                start_total += load(work.v, cell) * spread(model.reach, cell)
            for other in range(subjects):
                store(contributions, other * blocks + block, load(phi, other))
                if other != subject:
                    total += load(phi, other)
            store(plug_in, replicate * blocks + block, start_total)
            store(estimate, replicate * blocks + block, total / (subjects - (subject >= 0)))
        if subject >= 0:
            count_subject(model, without, 1.0)
    return plug_in, estimate, contributions


@hot_helper
def _smooth_groups(
    cells: Cells, model: Transitions, groups: Groups, group_of: Ints, without: int, sigma: float
) -> None:
    """Fill H_c, with the kernel that gave H."""
    subjects, count, rate = len(model.ranked), len(cells.value), -0.5 / sigma**2
    for place in range(len(groups.leavers)):
        groups.leavers[place] = groups.leave[place] = 0.0
    for visit in range(len(cells.size) - 1):
        for rank in range(model.on_study[visit + 1], model.on_study[visit]):
            if rank != without:
                groups.leavers[
                    group_of[model.ranked[rank]] * count + model.path[visit * subjects + rank]
                ] += 1
        first = cells.start[visit]
        for slot in range(first // LANES, cells.start[visit + 1] // LANES):
            at_risk = zero()
            for cell in range(first, first + cells.size[visit]):
                distance = load(model.value, slot) - spread(model.value, cell)
                weight = exp(distance * distance * rate)
                store(model.weights, cell, weight)
                at_risk += weight * (model.stayers[cell] + model.leavers[cell])
            for start in range(0, len(groups.leave), count):
                leaving = zero()
                for cell in range(first, first + cells.size[visit]):
                    leaving += load(model.weights, cell) * spread(groups.leavers, start + cell)
                store(groups.leave, start // LANES + slot, leaving / at_risk)


@hot_helper
def _store_four(array: Floats, slot: int, a: Floats, b: Floats, c: Floats, d: Floats) -> None:
    store(array, slot, a)
    store(array, slot + 1, b)
    store(array, slot + 2, c)
    store(array, slot + 3, d)


@hot_helper
def _times_q(cells: Cells, model: Transitions, visit: int, given: Floats, product: Floats) -> None:
    """From the next visit's cells to this one's."""
    q, following = model.q, cells.start[visit + 1]
    width = cells.start[visit + 2] - following
    for row in range(0, cells.size[visit], 4):
        entry = (model.q_start[visit] + row // LANES * width) * LANES + row % LANES
        a = b = c = d = zero()
        for target in range(following, following + cells.size[visit + 1]):
            x = load(given, target)
            a, b = a + spread(q, entry) * x, b + spread(q, entry + 1) * x
            c, d = c + spread(q, entry + 2) * x, d + spread(q, entry + 3) * x
            entry += LANES
        _store_four(product, cells.start[visit] + row, a, b, c, d)


@hot_helper
def _times_q_transposed(cells: Cells, model: Transitions, visit: int, given: Floats, product: Floats) -> None:
    """From this visit's cells to the next one's."""
    q, following = model.q, cells.start[visit + 1]
    width = cells.start[visit + 2] - following
    for column in range(0, cells.size[visit + 1], 4):
        a = b = c = d = zero()
        for row in range(cells.size[visit]):
            entry = (model.q_start[visit] + row // LANES * width + column) * LANES + row % LANES
            x = load(given, cells.start[visit] + row)
            a, b = a + spread(q, entry) * x, b + spread(q, entry + LANES) * x
            c, d = c + spread(q, entry + 2 * LANES) * x, d + spread(q, entry + 3 * LANES) * x
        _store_four(product, following + column, a, b, c, d)


@hot_helper
def _backward(cells: Cells, model: Transitions, groups: Groups, work: Chances) -> None:
    for visit in range(len(cells.size) - 2, -1, -1):
        first, following = cells.start[visit], cells.start[visit + 1]
        _times_q(cells, model, visit, work.v, work.product)
        for cell in range(first, first + cells.size[visit]):
            store(work.v, cell, load(work.product, cell) * spread(model.stay, cell))
        for start in range(0, len(groups.leave), len(cells.value)):
            e, t = groups.e[start * LANES :], groups.t[start * LANES :]
            for target in range(following, following + cells.size[visit + 1]):
                store(work.given, target, load(e, target) * load(work.v, target))
            _times_q(cells, model, visit, e, work.product)
            _times_q(cells, model, visit, work.given, t)
            for cell in range(first, first + cells.size[visit]):
                inverse_w = 1.0 / load(work.product, cell)
                store(groups.inverse_w, start + cell, inverse_w)
                store(t, cell, load(t, cell) * inverse_w)
                store(work.v, cell, load(work.v, cell) + load(t, cell) * spread(groups.leave, start + cell))


@hot_helper
def _forward(cells: Cells, model: Transitions, groups: Groups, work: Chances) -> None:
    for cell in range(cells.size[0]):
        store(work.f, cell, spread(model.reach, cell))
    for visit in range(len(cells.size) - 2):
        first, following = cells.start[visit], cells.start[visit + 1]
        for cell in range(first, first + cells.size[visit]):
            store(work.given, cell, load(work.f, cell) * spread(model.stay, cell))
        _times_q_transposed(cells, model, visit, work.given, work.f)
        for start in range(0, len(groups.leave), len(cells.value)):
            for cell in range(first, first + cells.size[visit]):
                leaving = load(work.f, cell) * spread(groups.leave, start + cell)
                store(work.given, cell, leaving * load(groups.inverse_w, start + cell))
            _times_q_transposed(cells, model, visit, work.given, work.product)
            for target in range(following, following + cells.size[visit + 1]):
                arriving = load(groups.e, start + target) * load(work.product, target)
                store(work.f, target, load(work.f, target) + arriving)


@hot_helper
def _contribute(
    cells: Cells, model: Transitions, groups: Groups, work: Chances, group_of: Ints, phi: Floats
) -> None:
    """A stayer's term is f/g·(V' - V + Σ H_c/(1 - H)·e_c'/w_c·(V' - t_c)), a leaver's f/g·(t_c - V)."""
    subjects, count = len(model.ranked), len(cells.value)
    for rank in range(subjects):
        store(phi, model.ranked[rank], load(work.v, model.path[rank]))
    for visit in range(len(cells.size) - 1):
        for rank in range(model.on_study[visit]):
            subject, cell = model.ranked[rank], model.path[visit * subjects + rank]
            if rank < model.on_study[visit + 1]:
                target = model.path[(visit + 1) * subjects + rank]
                term = reached = load(work.v, target)
                for start in range(0, len(groups.leave), count):
                    odds = groups.leave[start + cell] / model.stay[cell] if model.stayers[cell] > 0 else 0.0
                    tilted = load(groups.e, start + target) * load(groups.inverse_w, start + cell)
                    term = term + tilted * odds * (reached - load(groups.t, start + cell))
            else:
                term = load(groups.t, group_of[subject] * count + cell)
            term = load(work.f, cell) * model.inverse_reach[cell] * (term - load(work.v, cell))
            store(phi, subject, load(phi, subject) + term)
