"""The cross-validation loss of all an arm's jackknife replicates at once."""

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.kernels.cells import Cells
from samon_core.kernels.compile import any_int, helper, hot_helper, kernel
from samon_core.kernels.held_out import (
    LEAVING,
    Members,
    Workspace,
    fit_without,
    gather_members,
    make_workspace,
)
from samon_core.kernels.lanes import any_above, at
from samon_core.kernels.wide import load, store, vectors, zero

# Taking away a donor with more than this share of the weight would cancel too many digits.
_DOMINANT_SHARE = 0.999


@helper
def _fold_of_each(bounds: Ints) -> Ints:
    fold_of = np.zeros(bounds[-1], np.int64)
    for fold in range(len(bounds) - 1):
        for position in range(bounds[fold], bounds[fold + 1]):
            fold_of[position] = fold
    return fold_of


@kernel
def jackknife_losses(
    cells: Cells,
    ticks: Ints,
    tick_size: float,
    kind: int,
    bounds: Ints,
    sigmas: Floats,
    first: int,
    stop: int,
) -> Floats:
    """Flat (subjects, WIDE): the loss without each subject, at up to `WIDE` bandwidths.

    It is that of the steps from the visits `first` up to `stop`.

    `bounds` cuts n - 1 subjects. Whoever is dropped, a fold is one of three blocks of the n:
    as cut, if the dropped subject comes later; moved on by one, if earlier; or one longer, if
    inside. So a held-out subject needs three fits, from which each donor is taken away in turn.
    """
    subjects = cells.of_subject.shape[1]
    losses, tails = vectors(subjects), vectors(len(cells.value) + 1)
    fold_of = _fold_of_each(bounds)
    work = make_workspace(cells, ticks, tick_size, sigmas)
    for visit in range(first, stop):
        members = gather_members(cells, ticks, visit, kind)
        # Dropping a subject who is no member changes the folds alone; kept as differences.
        steps = vectors(subjects + 1)
        work.weighed_for[0] = -1
        for member in members.by_source:
            subject = members.subject[member]
            for fold in range(fold_of[max(subject - 1, 0)], fold_of[min(subject, subjects - 2)] + 1):
                low, high = bounds[fold], bounds[fold + 1]
                for block in (
                    (low, high, high, subjects),
                    (low + 1, high + 1, any_int(0), low + 1),
                    (low, high + 1, low + 1, high),
                ):
                    if block[0] <= subject < block[1] and block[2] < block[3]:
                        _score(members, work, kind, member, block, 1.0 / (high - low), tails, steps, losses)
        running = zero()
        for subject in range(subjects):
            running += load(steps, subject)
            if members.before[subject + 1] == members.before[subject]:
                store(losses, subject, load(losses, subject) + running)
    return losses


@hot_helper
def _score(
    members: Members,
    work: Workspace,
    kind: int,
    member: int,
    block: tuple[int, int, int, int],
    share: float,
    tails: Floats,
    steps: Floats,
    losses: Floats,
) -> None:
    """Add a member's term, held out with subjects block[0:2], to replicates block[2:4]."""
    first, stop = members.before[block[0]], members.before[block[1]]
    drop_first, drop_stop = members.before[block[2]], members.before[block[3]]
    own_level, count = members.level[member], len(members.subject)
    # Except in the plain leaving loss, a dropped member also leaves the levels' weights.
    own_weight = 0.0 if kind == LEAVING else 1.0 / count
    rescale = share if kind == LEAVING else share * count / max(count - 1, 1)
    refit_without = any_int(-1)
    while fit_without(members, work, members.source[member], first, stop, refit_without):
        squares, tail = zero(), zero()
        for level in range(len(members.weight) - 1, -1, -1):
            residual = (1.0 if level >= own_level else 0.0) - load(work.cdf, level)
            store(work.cdf, level, residual)
            tail += residual * at(members.weight, level)
            squares += residual * at(members.weight, level) * residual
            store(tails, level, tail)
        if refit_without < 0:
            store(steps, block[2], load(steps, block[2]) + squares * share)
            store(steps, block[3], load(steps, block[3]) - squares * share)

        dominant = -1
        scale, own_tail = load(work.scale, 0), load(tails, own_level)
        if refit_without >= 0 or first <= drop_first < stop:
            scale = zero()  # the dropped members are no donors
        for dropped in range(drop_first, drop_stop):
            if dropped == member:
                continue
            pull = load(work.kernel, at(members.source, dropped)) * scale
            if any_above(pull, _DOMINANT_SHARE):
                dominant = dropped
                continue
            level = at(members.level, dropped)
            between = abs(at(members.weight_from, own_level) - at(members.weight_from, level))
            term = squares + pull * (pull * between - 2.0 * (own_tail - load(tails, level)))
            at_level = load(work.cdf, level) + pull * (1.0 if level < own_level else 0.0)
            term = (term - at_level * at_level * own_weight) / ((1.0 - pull) * (1.0 - pull))
            subject = at(members.subject, dropped)
            store(losses, subject, load(losses, subject) + term * rescale)
        if dominant < 0:
            return
        refit_without, drop_first, drop_stop = dominant, dominant, dominant + 1
