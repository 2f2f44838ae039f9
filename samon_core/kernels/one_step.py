"""The plug-in and one-step estimates, for `LANES` values of α at once.

Letters are those of docs/method.md. The two matrix products take four rows at a time, so that
all their sums stay in registers.
"""

from typing import NamedTuple

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.kernels.cells import Cells
from samon_core.kernels.compile import hot_helper, kernel
from samon_core.kernels.lanes import LANES, load, spread, store, vectors, zero
from samon_core.kernels.transitions import Transitions, count_subject, make_transitions, smooth


class Recursion(NamedTuple):
    """One vector of α a cell."""

    v: Floats
    ev: Floats  # e·V
    inverse_w: Floats
    t: Floats
    f: Floats
    staying: Floats  # (1 - H)·f
    leaving: Floats  # H·f / w


@kernel
def one_step(
    cells: Cells, tilt: Floats, terminal: Floats, dropped: Ints, sigma_h: Floats, sigma_f: Floats
) -> tuple[Floats, Floats, Floats]:
    """Estimate once for each subject in `dropped` (-1 for nobody), with that replicate's bandwidths.

    `tilt` is exp(α·r), flat (blocks of α, distinct values, LANES); `terminal` is V_K by distinct
    value. Returns, flat, the plug-in and one-step estimates (replicates, blocks, LANES), and
    the last replicate's contributions φ (blocks, subjects, LANES).
    """
    subjects, count = cells.of_subject.shape[1], len(cells.value)
    blocks = len(tilt) // (len(terminal) * LANES)
    model = make_transitions(cells)
    work = Recursion(
        vectors(count), vectors(count), vectors(count), vectors(count),
        vectors(count), vectors(count), vectors(count),
    )  # fmt: skip
    tilts, contributions = vectors(blocks * count), vectors(blocks * subjects)
    plug_in, estimate = vectors(len(dropped) * blocks), vectors(len(dropped) * blocks)
    for block in range(blocks):
        for cell in range(count):
            store(tilts, block * count + cell, load(tilt, block * len(terminal) + cells.code[cell]))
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
        for block in range(blocks):
            e = tilts[block * count * LANES :]
            phi = contributions[block * subjects * LANES :]
            _backward(cells, model, work, e)
            _forward(cells, model, work, e)
            _contribute(cells, model, work, e, phi)
            start_total, total = zero(), zero()
            for cell in range(cells.size[0]):
                start_total += load(work.v, cell) * spread(model.reach, cell)
            for other in range(subjects):
                if other != subject:
                    total += load(phi, other)
            store(plug_in, replicate * blocks + block, start_total)
            store(estimate, replicate * blocks + block, total / (subjects - (subject >= 0)))
        if subject >= 0:
            count_subject(model, without, 1.0)
    return plug_in, estimate, contributions


@hot_helper
def _backward(cells: Cells, model: Transitions, work: Recursion, e: Floats) -> None:
    q = model.q
    for visit in range(len(cells.size) - 2, -1, -1):
        first, following = cells.start[visit], cells.start[visit + 1]
        width, stop = cells.start[visit + 2] - following, following + cells.size[visit + 1]
        for target in range(following, stop):
            store(work.ev, target, load(e, target) * load(work.v, target))
        for row in range(0, cells.size[visit], 4):
            entry = (model.q_start[visit] + row // LANES * width) * LANES + row % LANES
            w0 = w1 = w2 = w3 = s0 = s1 = s2 = s3 = t0 = t1 = t2 = t3 = zero()
            for target in range(following, stop):
                q0, q1 = spread(q, entry), spread(q, entry + 1)
                q2, q3 = spread(q, entry + 2), spread(q, entry + 3)
                x = load(e, target)
                w0, w1, w2, w3 = w0 + q0 * x, w1 + q1 * x, w2 + q2 * x, w3 + q3 * x
                x = load(work.v, target)
                s0, s1, s2, s3 = s0 + q0 * x, s1 + q1 * x, s2 + q2 * x, s3 + q3 * x
                x = load(work.ev, target)
                t0, t1, t2, t3 = t0 + q0 * x, t1 + q1 * x, t2 + q2 * x, t3 + q3 * x
                entry += LANES
            _settle(model, work, first + row, w0, s0, t0)
            _settle(model, work, first + row + 1, w1, s1, t1)
            _settle(model, work, first + row + 2, w2, s2, t2)
            _settle(model, work, first + row + 3, w3, s3, t3)


@hot_helper
def _settle(model: Transitions, work: Recursion, cell: int, w: Floats, s: Floats, tilted: Floats) -> None:
    inverse_w = 1.0 / w
    t = tilted * inverse_w
    store(work.inverse_w, cell, inverse_w)
    store(work.t, cell, t)
    store(work.v, cell, s * spread(model.stay, cell) + t * spread(model.leave, cell))


@hot_helper
def _forward(cells: Cells, model: Transitions, work: Recursion, e: Floats) -> None:
    q = model.q
    for cell in range(cells.size[0]):
        store(work.f, cell, spread(model.reach, cell))
    for visit in range(len(cells.size) - 2):
        first, following = cells.start[visit], cells.start[visit + 1]
        width, stop = cells.start[visit + 2] - following, first + cells.size[visit]
        for cell in range(first, stop):
            f = load(work.f, cell)
            store(work.staying, cell, f * spread(model.stay, cell))
            store(work.leaving, cell, f * spread(model.leave, cell) * load(work.inverse_w, cell))
        for column in range(0, cells.size[visit + 1], 4):
            a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = zero()
            for row in range(cells.size[visit]):
                entry = (model.q_start[visit] + row // LANES * width + column) * LANES + row % LANES
                q0, q1 = spread(q, entry), spread(q, entry + LANES)
                q2, q3 = spread(q, entry + 2 * LANES), spread(q, entry + 3 * LANES)
                x = load(work.staying, first + row)
                a0, a1, a2, a3 = a0 + q0 * x, a1 + q1 * x, a2 + q2 * x, a3 + q3 * x
                x = load(work.leaving, first + row)
                b0, b1, b2, b3 = b0 + q0 * x, b1 + q1 * x, b2 + q2 * x, b3 + q3 * x
            target = following + column
            store(work.f, target, a0 + load(e, target) * b0)
            store(work.f, target + 1, a1 + load(e, target + 1) * b1)
            store(work.f, target + 2, a2 + load(e, target + 2) * b2)
            store(work.f, target + 3, a3 + load(e, target + 3) * b3)


@hot_helper
def _contribute(cells: Cells, model: Transitions, work: Recursion, e: Floats, phi: Floats) -> None:
    """φ for each subject.

    A stayer's term is f/g·(V' - V + H/(1 - H)·e'/w·(V' - t)), a leaver's f/g·(t - V).
    """
    subjects = len(model.ranked)
    ratio, tilted_odds = work.staying, work.leaving  # free again after the forward pass
    for rank in range(subjects):
        store(phi, model.ranked[rank], load(work.v, model.path[rank]))
    for visit in range(len(cells.size) - 1):
        for cell in range(cells.start[visit], cells.start[visit] + cells.size[visit]):
            inverse_reach = 1.0 / model.reach[cell] if model.reach[cell] > 0 else 0.0
            odds = model.leave[cell] / model.stay[cell] if model.stayers[cell] > 0 else 0.0
            store(ratio, cell, load(work.f, cell) * inverse_reach)
            store(tilted_odds, cell, load(work.inverse_w, cell) * odds)
        here = visit * subjects
        for rank in range(model.on_study[visit + 1]):
            cell, target = model.path[here + rank], model.path[here + subjects + rank]
            reached = load(work.v, target)
            correction = load(tilted_odds, cell) * load(e, target) * (reached - load(work.t, cell))
            term = load(ratio, cell) * (reached - load(work.v, cell) + correction)
            store(phi, model.ranked[rank], load(phi, model.ranked[rank]) + term)
        for rank in range(model.on_study[visit + 1], model.on_study[visit]):
            cell = model.path[here + rank]
            term = load(ratio, cell) * (load(work.t, cell) - load(work.v, cell))
            store(phi, model.ranked[rank], load(phi, model.ranked[rank]) + term)
