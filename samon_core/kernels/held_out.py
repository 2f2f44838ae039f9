"""The smoothed distribution that a held-out subject is scored against, for `WIDE` bandwidths at once.

Both cross-validation losses score a distribution function over ordered *levels*. For the next
outcome the members are the stayers and the levels their next values. For leaving the members
are all at risk, and the levels are "left" and "stayed".
"""

from typing import NamedTuple

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.kernels.cells import Cells
from samon_core.kernels.compile import any_int, helper, hot_helper
from samon_core.kernels.lanes import any_above, at, exp
from samon_core.kernels.wide import WIDE, load, store, vectors, zero

LEAVING, LEAVING_WEIGHTED, NEXT_OUTCOME = 0, 1, 2
# Beyond this exponent the nearest donor's weight is too small to be looked up unscaled.
LOOKUP_REACH = 200.0
# Beside the nearest donor's weight of 1, exp(this) is lost in rounding, so it is not worked out.
NEGLIGIBLE = -50.0


class Members(NamedTuple):
    """The subjects who take part in one visit's loss, in file order."""

    subject: Ints
    source: Ints  # index of the member's last outcome in `value`
    level: Ints
    before: Ints  # (subjects + 1): how many members precede each subject
    by_source: Ints  # the members, sorted by source
    at_source: Ints  # members with each source
    value: Floats
    tick: Ints  # each value's place on the outcome's grid, if it has one
    weight: Floats  # of each level in the loss
    weight_from: Floats  # (levels + 1): the weight of this level and all above
    pair_source: Ints  # the distinct (level, source) pairs, sorted by level
    pair_level: Ints
    pair_count: Floats


class Workspace(NamedTuple):
    """One vector of bandwidths a slot."""

    rate: Floats  # -1 / 2σ²
    lookup: Floats  # weights by distance in ticks; empty if the outcome has no grid
    kernel: Floats  # by source
    total: Floats  # all members' weight up to each level
    own: Floats  # the held-out members' weight at each level; zero between calls
    cdf: Floats  # the result, by level
    scale: Floats  # 1 / the donors' whole weight
    weighed_for: Ints  # the source that `kernel` and `total` can be reused for, or -1


@helper
def _sorted_by(keys: Ints, order: Ints, key_count: int) -> Ints:
    """`order`, stably sorted by `keys[order]`."""
    place = np.zeros(key_count + 1, np.int64)
    for member in order:
        place[keys[member] + 1] += 1
    for key in range(key_count):
        place[key + 1] += place[key]
    result = np.zeros(len(order), np.int64)
    for member in order:
        result[place[keys[member]]] = member
        place[keys[member]] += 1
    return result


@helper
def gather_members(cells: Cells, ticks: Ints, visit: int, kind: int) -> Members:
    subjects = cells.of_subject.shape[1]
    first, sources = cells.start[visit], cells.size[visit]
    levels = cells.size[visit + 1] if kind == NEXT_OUTCOME else 2
    subject, source = np.zeros(subjects, np.int64), np.zeros(subjects, np.int64)
    level, in_order = np.zeros(subjects, np.int64), np.zeros(subjects, np.int64)
    before, count = np.zeros(subjects + 1, np.int64), np.zeros(sources, np.int64)
    weight, weight_from = np.zeros(levels), np.zeros(levels + 1)
    members = 0
    for i in range(subjects):
        here, following = cells.of_subject[visit, i], cells.of_subject[visit + 1, i]
        if (following if kind == NEXT_OUTCOME else here) >= 0:
            subject[members], source[members], in_order[members] = i, here - first, members
            if kind == NEXT_OUTCOME:
                level[members] = following - cells.start[visit + 1]
            elif following >= 0:
                level[members] = 1
            count[here - first] += 1
            weight[level[members]] += 1.0
            members += 1
        before[i + 1] = members
    for step in range(levels - 1, -1, -1):
        if kind == LEAVING:
            weight[step] = 1.0 if weight[step] > 0 else 0.0
        else:
            weight[step] /= members
        weight_from[step] = weight_from[step + 1] + weight[step]

    by_source = _sorted_by(source, in_order[:members], sources)
    pair_source, pair_level = np.zeros(members, np.int64), np.zeros(members, np.int64)
    pair_count = np.zeros(members)
    pairs = 0
    for member in _sorted_by(level, by_source, levels):
        if pairs == 0 or pair_source[pairs - 1] != source[member] or pair_level[pairs - 1] != level[member]:
            pair_source[pairs], pair_level[pairs] = source[member], level[member]
            pairs += 1
        pair_count[pairs - 1] += 1.0
    return Members(
        subject[:members], source[:members], level[:members], before, by_source, count,
        cells.value[first : first + sources], ticks[first : first + sources], weight, weight_from,
        pair_source[:pairs], pair_level[:pairs], pair_count[:pairs],
    )  # fmt: skip


@helper
def make_workspace(cells: Cells, ticks: Ints, tick_size: float, sigmas: Floats) -> Workspace:
    """`sigmas` has up to `WIDE` bandwidths. `tick_size` is 0 if the outcome has no grid."""
    rate = vectors(1)
    for lane in range(WIDE):
        rate[lane] = -0.5 / sigmas[min(lane, len(sigmas) - 1)] ** 2
    widest, distances = 2, 0
    for size in cells.size:
        widest = max(widest, size)
    if tick_size > 0:
        for tick in ticks:
            distances = max(distances, tick + 1)
    lookup = vectors(distances)
    for distance in range(distances):
        store(lookup, distance, exp(load(rate, 0) * (distance * tick_size) ** 2))
    return Workspace(
        rate, lookup, vectors(widest), vectors(widest), vectors(widest), vectors(widest), vectors(any_int(1)),
        np.zeros(1, np.int64),
    )  # fmt: skip


@hot_helper
def _weigh(members: Members, work: Workspace, source: int, nearest: float) -> None:
    """Fill `kernel` and `total` from the values that have donors, the nearest at this squared distance."""
    rate = load(work.rate, 0)
    look_up = len(work.lookup) > 0 and not any_above(rate * -nearest, LOOKUP_REACH)
    for other in range(len(members.value)):
        if at(members.at_source, other) == 0:
            weight = zero()
        elif look_up:
            weight = load(work.lookup, abs(at(members.tick, other) - at(members.tick, source)))
        else:
            gap = members.value[other] - members.value[source]
            exponent = rate * (gap * gap - nearest)
            weight = exp(exponent) if any_above(exponent, NEGLIGIBLE) else zero()
        store(work.kernel, other, weight)
    running = zero()
    store(work.total, 0, running)  # nobody may have left
    for pair in range(len(members.pair_source)):
        running += load(work.kernel, at(members.pair_source, pair)) * at(members.pair_count, pair)
        store(work.total, at(members.pair_level, pair), running)
    store(work.total, len(members.weight) - 1, running)


@hot_helper
def _count_as_donors(members: Members, first: int, stop: int, also: int, change: int) -> None:
    for position in range(first, stop + (also >= 0)):
        members.at_source[members.source[position if position < stop else also]] += change


@hot_helper
def _nearest_donor(members: Members, source: int) -> float:
    """Its squared distance, or infinity if there is none. The values are sorted."""
    nearest = np.inf
    for direction in range(-1, 2, 2):
        other = source
        while 0 <= other < len(members.value) and members.at_source[other] == 0:
            other += direction
        if 0 <= other < len(members.value):
            nearest = min(nearest, (members.value[other] - members.value[source]) ** 2)
    return nearest


@hot_helper
def fit_without(members: Members, work: Workspace, source: int, first: int, stop: int, also: int) -> bool:
    """Fill `cdf` and `scale` at a source, without members `first` to `stop` and `also` (-1 for none).

    Returns False if no donor remains. The held-out weight is subtracted from the total. That
    loses no digits, because a value counts only while it keeps a donor or the source itself does.
    """
    remaining = members.at_source[source] - (also >= 0 and members.source[also] == source)
    for member in range(first, stop):
        remaining -= at(members.source, member) == source
    if remaining == 0 or work.weighed_for[0] != source:
        nearest = 0.0
        if remaining == 0:
            _count_as_donors(members, first, stop, also, any_int(-1))
            nearest = _nearest_donor(members, source)
        _weigh(members, work, source, nearest)
        if remaining == 0:
            _count_as_donors(members, first, stop, also, any_int(1))
        work.weighed_for[0] = source if remaining > 0 else -1
        if nearest == np.inf:
            return False

    held = zero()
    for position in range(first, stop + (also >= 0)):
        member = position if position < stop else also
        weight, level = load(work.kernel, at(members.source, member)), at(members.level, member)
        store(work.own, level, load(work.own, level) + weight)
        held += weight
    levels = len(members.weight)
    scale = 1.0 / (load(work.total, levels - 1) - held)
    store(work.scale, 0, scale)
    held = zero()
    for level in range(levels):
        held += load(work.own, level)
        store(work.own, level, zero())
        store(work.cdf, level, (load(work.total, level) - held) * scale)
    return True
