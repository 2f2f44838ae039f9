"""The plug-in and one-step estimates, for `LANES` values of α at once.

Letters are those of docs/method.md. The two matrix products take four rows at a time, so that
all their sums stay in registers.
"""

from typing import NamedTuple

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.kernels.cells import Cells
from samon_core.kernels.compile import hot_helper, kernel
from samon_core.kernels.lanes import LANES, any_above, at, load, spread, store, vectors, zero
from samon_core.kernels.transitions import Transitions, count_subject, make_transitions, smooth


class Recursion(NamedTuple):
    """One vector of α a cell."""

    v: Floats
    ev: Floats  # e·V
    inverse_w: Floats
    s: Floats
    t: Floats
    f: Floats
    staying: Floats  # (1 - H)·f
    leaving: Floats  # H·f / w


@kernel
def one_step(
    cells: Cells, ticks: Ints, tick_size: float, tilt: Floats, terminal: Floats,
    dropped: Ints, sigma_h: Floats, sigma_f: Floats,
) -> tuple[Floats, Floats, Floats]:  # fmt: skip
    """Estimate once for each subject in `dropped` (-1 for nobody), with that replicate's bandwidths.

    `tilt` is exp(α·r), flat (blocks of α, distinct values, LANES); `terminal` is V_K by distinct
    value. Returns, flat, the plug-in and one-step estimates (replicates, blocks, LANES), and
    the last replicate's contributions φ (subjects, blocks, LANES). The plug-in estimate holds only
    where nobody is dropped.
    """
    subjects, count = cells.of_subject.shape[1], len(cells.value)
    blocks = len(tilt) // (len(terminal) * LANES)
    model = make_transitions(cells, ticks, tick_size)
    work = Recursion(
        vectors(count), vectors(count), vectors(count), vectors(count),
        vectors(count), vectors(count), vectors(count), vectors(count),
    )  # fmt: skip
    e, phi, contributions = vectors(count), vectors(subjects), vectors(blocks * subjects)
    plug_in, estimate = vectors(len(dropped) * blocks), vectors(len(dropped) * blocks)
    is_tilted = np.zeros(blocks, np.int64)
    for block in range(blocks):
        for code in range(len(terminal)):
            factor = load(tilt, block * len(terminal) + code)
            is_tilted[block] |= any_above((factor - 1.0) * (factor - 1.0), 0.0)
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
            for cell in range(cells.start[1], count):
                store(e, cell, load(tilt, block * len(terminal) + at(cells.code, cell)))
            _backward(cells, model, work, e, is_tilted[block] > 0, block == 0, subject < 0)
            _forward(cells, model, work, e, is_tilted[block] > 0)
            _contribute(cells, model, work, e, phi)
            start_total, total = zero(), zero()
            for rank in range(subjects):
                if rank != without:
                    total += load(phi, rank)
            for rank in range(subjects if replicate == len(dropped) - 1 else 0):
                store(contributions, at(model.ranked, rank) * blocks + block, load(phi, rank))
            for cell in range(cells.size[0]):
                start_total += load(work.v, cell) * spread(model.reach, cell)
            store(plug_in, replicate * blocks + block, start_total)
            store(estimate, replicate * blocks + block, total / (subjects - (subject >= 0)))
        if subject >= 0:
            count_subject(model, without, 1.0)
    return plug_in, estimate, contributions


@hot_helper
def _backward(
    cells: Cells, model: Transitions, work: Recursion, e: Floats, tilted: bool, is_first: bool, plug_in: bool
) -> None:
    """Products that are not needed are skipped.

    Untilted, w = 1 and t = s. At the last step s is the same for every α, so the first block's
    serves the rest. At the first step s cancels out of φ, so only the plug-in estimate needs it.
    """
    q, last = model.q, len(cells.size) - 2
    for visit in range(last, -1, -1):
        first, following = cells.start[visit], cells.start[visit + 1]
        width, stop = cells.start[visit + 2] - following, following + cells.size[visit + 1]
        needs_s = is_first if visit == last else visit > 0 or plug_in or not tilted
        for target in range(following, stop if tilted else 0):
            store(work.ev, target, load(e, target) * load(work.v, target))
        for row in range(0, cells.size[visit], 4):
            entry = (model.q_start[visit] + row // LANES * width) * LANES + row % LANES
            w0 = w1 = w2 = w3 = s0 = s1 = s2 = s3 = t0 = t1 = t2 = t3 = zero()
            # A loop for each case, since with a test inside it the sums no longer fit the registers.
            if tilted and needs_s:
                for target in range(following, stop):
                    x, y, z = load(e, target), load(work.ev, target), load(work.v, target)
                    q0, q1, q2, q3 = _four(q, entry + (target - following) * LANES, 1)
                    w0, t0, s0 = w0 + q0 * x, t0 + q0 * y, s0 + q0 * z
                    w1, t1, s1 = w1 + q1 * x, t1 + q1 * y, s1 + q1 * z
                    w2, t2, s2 = w2 + q2 * x, t2 + q2 * y, s2 + q2 * z
                    w3, t3, s3 = w3 + q3 * x, t3 + q3 * y, s3 + q3 * z
            elif tilted:
                for target in range(following, stop):
                    x, y = load(e, target), load(work.ev, target)
                    q0, q1, q2, q3 = _four(q, entry + (target - following) * LANES, 1)
                    w0, w1, w2, w3 = w0 + q0 * x, w1 + q1 * x, w2 + q2 * x, w3 + q3 * x
                    t0, t1, t2, t3 = t0 + q0 * y, t1 + q1 * y, t2 + q2 * y, t3 + q3 * y
            elif needs_s:
                for target in range(following, stop):
                    z = load(work.v, target)
                    q0, q1, q2, q3 = _four(q, entry + (target - following) * LANES, 1)
                    s0, s1, s2, s3 = s0 + q0 * z, s1 + q1 * z, s2 + q2 * z, s3 + q3 * z
            cell = first + row
            if needs_s:
                _store_four(work.s, cell, s0, s1, s2, s3)
            _store_four(work.inverse_w, cell, w0, w1, w2, w3)
            _store_four(work.t, cell, t0, t1, t2, t3)
        for cell in range(first, first + cells.size[visit]):
            s = load(work.s, cell)
            inverse_w, t = zero() + 1.0, s
            if tilted:
                inverse_w = 1.0 / load(work.inverse_w, cell)
                t = load(work.t, cell) * inverse_w
            store(work.inverse_w, cell, inverse_w)
            store(work.t, cell, t)
            store(work.v, cell, s * spread(model.stay, cell) + t * spread(model.leave, cell))


@hot_helper
def _store_four(array: Floats, slot: int, a: Floats, b: Floats, c: Floats, d: Floats) -> None:
    store(array, slot, a)
    store(array, slot + 1, b)
    store(array, slot + 2, c)
    store(array, slot + 3, d)


@hot_helper
def _forward(cells: Cells, model: Transitions, work: Recursion, e: Floats, tilted: bool) -> None:
    """At the first step the stayers' part is g itself. Untilted, they move as the leavers do."""
    q = model.q
    for cell in range(cells.size[0]):
        store(work.f, cell, spread(model.reach, cell))
    for visit in range(len(cells.size) - 2):
        first, following = cells.start[visit], cells.start[visit + 1]
        width, stop = cells.start[visit + 2] - following, first + cells.size[visit]
        stayers_apart = tilted and visit > 0
        for cell in range(first, stop):
            f = load(work.f, cell)
            store(work.staying, cell, f * spread(model.stay, cell))
            if tilted:
                f = f * spread(model.leave, cell) * load(work.inverse_w, cell)
            store(work.leaving, cell, f)
        for column in range(0, cells.size[visit + 1], 4):
            target, entry = following + column, (model.q_start[visit] + column) * LANES
            a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = zero()
            # Rows of padding are multiplied by zeros, since nothing is ever stored for them.
            if stayers_apart:
                for row in range(first, following, LANES):
                    for lane in range(LANES):
                        q0, q1, q2, q3 = _four(q, entry + lane, LANES)
                        x = load(work.staying, row + lane)
                        a0, a1, a2, a3 = a0 + q0 * x, a1 + q1 * x, a2 + q2 * x, a3 + q3 * x
                        x = load(work.leaving, row + lane)
                        b0, b1, b2, b3 = b0 + q0 * x, b1 + q1 * x, b2 + q2 * x, b3 + q3 * x
                    entry += width * LANES
            else:
                for row in range(first, following, LANES):
                    for lane in range(0, LANES, 2):  # odd rows apart, so that no sum waits for another
                        q0, q1, q2, q3 = _four(q, entry + lane, LANES)
                        x = load(work.leaving, row + lane)
                        a0, a1, a2, a3 = a0 + q0 * x, a1 + q1 * x, a2 + q2 * x, a3 + q3 * x
                        q0, q1, q2, q3 = _four(q, entry + lane + 1, LANES)
                        x = load(work.leaving, row + lane + 1)
                        b0, b1, b2, b3 = b0 + q0 * x, b1 + q1 * x, b2 + q2 * x, b3 + q3 * x
                    entry += width * LANES
                b0, b1, b2, b3 = a0 + b0, a1 + b1, a2 + b2, a3 + b3
                a0 = a1 = a2 = a3 = zero()
                if tilted:
                    a0, a1 = spread(model.reach, target), spread(model.reach, target + 1)
                    a2, a3 = spread(model.reach, target + 2), spread(model.reach, target + 3)
            a0, a1 = a0 + load(e, target) * b0, a1 + load(e, target + 1) * b1
            a2, a3 = a2 + load(e, target + 2) * b2, a3 + load(e, target + 3) * b3
            _store_four(work.f, target, a0, a1, a2, a3)


@hot_helper
def _four(q: Floats, entry: int, step: int) -> tuple[Floats, Floats, Floats, Floats]:
    return spread(q, entry), spread(q, entry + step), spread(q, entry + 2 * step), spread(q, entry + 3 * step)


@hot_helper
def _contribute(cells: Cells, model: Transitions, work: Recursion, e: Floats, phi: Floats) -> None:
    """φ for each subject, by rank.

    A stayer's term is f/g·(V' - V + H/(1 - H)·e'/w·(V' - t)), a leaver's f/g·(t - V).
    """
    subjects = len(model.ranked)
    ratio, tilted_odds = work.staying, work.leaving  # free again after the forward pass
    for rank in range(subjects):
        store(phi, rank, load(work.v, at(model.path, rank)))
    for visit in range(len(cells.size) - 1):
        for cell in range(cells.start[visit], cells.start[visit] + cells.size[visit]):
            store(ratio, cell, load(work.f, cell) * spread(model.inverse_reach, cell))
            store(tilted_odds, cell, load(work.inverse_w, cell) * spread(model.odds, cell))
        here, stayers = visit * subjects, model.on_study[visit + 1]
        for rank in range(stayers):
            cell, target = at(model.path, here + rank), at(model.path, here + subjects + rank)
            reached = load(work.v, target)
            correction = load(tilted_odds, cell) * load(e, target) * (reached - load(work.t, cell))
            store(
                phi, rank, load(phi, rank) + load(ratio, cell) * (reached - load(work.v, cell) + correction)
            )
        for rank in range(stayers, model.on_study[visit]):
            cell = at(model.path, here + rank)
            store(phi, rank, load(phi, rank) + load(ratio, cell) * (load(work.t, cell) - load(work.v, cell)))
