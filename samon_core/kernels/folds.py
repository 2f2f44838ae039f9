"""The members of one visit's loss, in the orders in which the loss goes through them.

Members, sources and levels are as in `held_out.py`. Every distribution function is 1 at the top level, so
that level has no weight here. A *key* is an outcome's place in the table of kernel weights.
"""

from typing import NamedTuple

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.kernels.compile import helper, hot_helper
from samon_core.kernels.held_out import LEAVING, NEXT_OUTCOME
from samon_core.kernels.lanes import at


class Folds(NamedTuple):
    """Room for any visit."""

    pair_key: Ints  # the distinct (level, source) pairs, sorted by level
    pair_count: Floats
    pair_start: Ints  # by level, among those
    weight: Floats  # by level
    weight_from: Floats  # of this level and all above
    held_key: Ints  # the members, sorted by fold and then level
    held_level: Ints
    held_weight: Floats  # of the levels from this member's up to that of the next in its fold
    fold_start: Ints  # by fold, among those
    fold_top: Ints  # where the fold's members at the top level begin
    own_code: Ints  # the members, sorted by source and then fold
    own_fold: Ints
    own_place: Ints  # among the held
    own_level: Ints
    by_level: Ints  # scratch
    free: Ints  # scratch: where the next of each source, level or fold goes


@helper
def make_folds(subjects: int, distinct: int) -> Folds:
    room = max(subjects, distinct) + 2
    whole, real = np.zeros((12, room), np.int64), np.zeros((4, room))
    return Folds(
        whole[0], real[0], whole[1], real[1], real[2], whole[2], whole[3], real[3],
        whole[4], whole[5], whole[6], whole[7], whole[8], whole[9], whole[10], whole[11],
    )  # fmt: skip


@hot_helper
def _counts_to_starts(counts: Ints, keys: int) -> int:
    total = 0
    for key in range(keys):
        count, counts[key] = at(counts, key), total
        total += count
    return total


@hot_helper
def arrange(
    folds: Folds, here: Ints, following: Ints, keys: Ints, kind: int, bounds: Ints
) -> tuple[int, int]:
    """Fill `folds` from the codes at a visit and the next. Returns the numbers of members and levels."""
    free, fold_count, takes_part = folds.free, len(bounds) - 1, following if kind == NEXT_OUTCOME else here
    for code in range(len(keys)):
        free[code] = 0
    for subject in range(len(here)):
        if at(takes_part, subject) >= 0:
            free[at(here, subject)] += 1
    members = _counts_to_starts(free, len(keys))
    folds.fold_start[0] = 0
    for fold in range(fold_count):
        end = folds.fold_start[fold]
        for subject in range(bounds[fold], bounds[fold + 1]):
            if at(takes_part, subject) >= 0:
                code, reached = at(here, subject), at(following, subject)
                own = at(free, code)
                folds.own_code[own], folds.own_fold[own] = code, fold
                folds.own_level[own] = reached if kind == NEXT_OUTCOME else int(reached >= 0)
                free[code], end = own + 1, end + 1
        folds.fold_start[fold + 1], folds.fold_top[fold] = end, folds.fold_start[fold]

    outcomes = len(keys) if kind == NEXT_OUTCOME else 2
    for outcome in range(outcomes):
        free[outcome] = 0
    for own in range(members):
        free[at(folds.own_level, own)] += 1
    levels = 0
    for outcome in range(outcomes):
        folds.weight[levels] = 1.0 if kind == LEAVING else at(free, outcome) / members
        levels += at(free, outcome) > 0
    if levels < 2:
        return members, levels
    folds.weight_from[levels - 1] = 0.0
    for level in range(levels - 2, -1, -1):
        folds.weight_from[level] = at(folds.weight_from, level + 1) + at(folds.weight, level)
    _counts_to_starts(free, outcomes)
    for own in range(members):
        outcome = at(folds.own_level, own)
        folds.by_level[at(free, outcome)] = own
        free[outcome] += 1

    for fold in range(fold_count):
        free[fold] = folds.fold_start[fold]
    level, outcome, code, pairs = -1, -1, -1, 0
    for rank in range(members):
        own = at(folds.by_level, rank)
        if at(folds.own_level, own) != outcome:
            level, outcome, code = level + 1, at(folds.own_level, own), -1
            folds.pair_start[level] = pairs
        if at(folds.own_code, own) != code:
            code = at(folds.own_code, own)
            folds.pair_key[pairs], folds.pair_count[pairs] = at(keys, code), 0.0
            pairs += 1
        folds.pair_count[pairs - 1] += 1.0
        fold = at(folds.own_fold, own)
        place = at(free, fold)
        free[fold] = place + 1
        folds.own_place[own], folds.held_key[place], folds.held_level[place] = place, at(keys, code), level
        folds.held_weight[place] = at(folds.weight_from, level)
        if place > at(folds.fold_start, fold):
            folds.held_weight[place - 1] -= at(folds.weight_from, level)
        folds.fold_top[fold] += level < levels - 1
    folds.pair_start[levels] = pairs
    return members, levels
