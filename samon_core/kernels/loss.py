"""The cross-validation loss of several filled data sets, each at `WIDE` bandwidths.

With T the kernel weight of all members up to a level, and O that of one fold's, the fit without the fold is
T − O over its top value. Its square is multiplied out, so that the levels are gone through once for each
source, and a fold then costs no more than its own members.
"""

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.kernels.compile import any_int, hot_helper, kernel
from samon_core.kernels.folds import Folds, arrange, make_folds
from samon_core.kernels.held_out import LOOKUP_REACH, NEGLIGIBLE
from samon_core.kernels.lanes import any_above, at, exp
from samon_core.kernels.wide import load, store, vectors, zero

# Added to every weight, so that no square is too small for the processor's quick arithmetic.
_TINY = 1e-140


@kernel
def cross_validation_losses(
    codes: Ints, values: Floats, ticks: Ints, tick_size: float, kind: int, bounds: Ints, sigmas: Floats
) -> Floats:
    """Flat (data sets, WIDE), as `sigmas` is. `codes` is by data set, visit and subject.

    `ticks` are the places of the `values` on a grid, unless `tick_size` is 0. Fold j is the subjects from
    `bounds[j]` up to `bounds[j + 1]`. A step that an earlier data set shares is not worked out again.
    """
    sets, visits, subjects = codes.shape
    keys = np.zeros(len(values), np.int64)
    for code in range(len(values)):
        keys[code] = ticks[code] if tick_size > 0 else code
    # The table of weights starts with room for one source's own, by key. Those by signed distance follow.
    span = keys[-1] + 1
    centre = 2 * span if tick_size > 0 else 0
    table, rates = vectors(span + centre), vectors(sets)
    losses, steps = vectors(sets), vectors(sets * visits)
    folds, heads = make_folds(subjects, len(values)), vectors(2 * subjects + 2)
    for each in range(sets):
        sigma = load(sigmas, each)
        store(rates, each, -0.5 / (sigma * sigma))
        if centre and (each == 0 or not _have_equal_rates(rates, each, each - 1)):
            _look_up(table, centre, tick_size, load(rates, each), span)
        for visit in range(visits - 1):
            same = _first_with_this_step(codes, rates, each, visit)
            loss = load(steps, same * visits + visit)
            if same == each:
                members, levels = arrange(
                    folds, codes[each, visit], codes[each, visit + 1], keys, kind, bounds
                )
                first = any_int(0)
                while first < members and levels > 1:
                    stop = first + 1
                    while stop < members and at(folds.own_code, stop) == at(folds.own_code, first):
                        stop += 1
                    rate, key = load(rates, each), keys[at(folds.own_code, first)]
                    nearest = _nearest_donor(folds, values, members, first, stop)
                    if centre and not any_above(rate * -(nearest * nearest), LOOKUP_REACH):
                        hidden = int(nearest / tick_size + 0.5)
                        for distance in range(1 - hidden, hidden):
                            store(table, centre + distance, zero())
                        shift = centre - key
                    elif nearest < np.inf:
                        _weigh(folds, table, values, keys, members, first, nearest, rate)
                        hidden = shift = 0
                    else:
                        break
                    loss += _source_loss(folds, table, shift, levels, first, stop, bounds, heads)
                    _look_up(table, centre, tick_size, rate, hidden)
                    first = stop
                store(steps, each * visits + visit, loss)
            store(losses, each, load(losses, each) + loss)
    return losses


@hot_helper
def _have_equal_rates(rates: Floats, one: int, other: int) -> bool:
    gap = load(rates, one) - load(rates, other)
    return not any_above(gap * gap, 0.0)


@hot_helper
def _first_with_this_step(codes: Ints, rates: Floats, each: int, visit: int) -> int:
    for other in range(each):
        alike = 0
        while (
            alike < codes.shape[2]
            and codes[other, visit, alike] == codes[each, visit, alike]
            and codes[other, visit + 1, alike] == codes[each, visit + 1, alike]
        ):
            alike += 1
        if alike == codes.shape[2] and _have_equal_rates(rates, each, other):
            return other
    return each


@hot_helper
def _look_up(table: Floats, centre: int, tick_size: float, rate: Floats, distances: int) -> None:
    for distance in range(distances):
        weight = exp(rate * (distance * tick_size) ** 2) + _TINY
        store(table, centre - distance, weight)
        store(table, centre + distance, weight)


@hot_helper
def _nearest_donor(folds: Folds, values: Floats, members: int, first: int, stop: int) -> float:
    """How far it is from the source of these members; infinity if every member is in their one fold.

    Whatever is nearer gets no weight. So no member outweighs a donor, and subtracting a fold loses no digits.
    """
    fold, value = at(folds.own_fold, first), at(values, at(folds.own_code, first))
    if at(folds.own_fold, stop - 1) != fold:
        return 0.0
    while first >= 0 and at(folds.own_fold, first) == fold:
        first -= 1
    while stop < members and at(folds.own_fold, stop) == fold:
        stop += 1
    below = value - at(values, at(folds.own_code, first)) if first >= 0 else np.inf
    return min(below, at(values, at(folds.own_code, stop)) - value) if stop < members else below


@hot_helper
def _weigh(
    folds: Folds, table: Floats, values: Floats, keys: Ints, members: int, own: int, nearest: float,
    rate: Floats,
) -> None:  # fmt: skip
    """The weights from one member's source, by key, as multiples of the nearest donor's."""
    value, code = at(values, at(folds.own_code, own)), -1
    for other in range(members):
        if at(folds.own_code, other) != code:
            code = at(folds.own_code, other)
            gap, weight = abs(at(values, code) - value), zero()
            exponent = rate * ((gap - nearest) * (gap + nearest))
            if gap >= nearest and any_above(exponent, NEGLIGIBLE):
                weight = exp(exponent) + _TINY
            store(table, at(keys, code), weight)


@hot_helper
def _source_loss(
    folds: Folds, table: Floats, shift: int, levels: int, first: int, stop: int, bounds: Ints, heads: Floats
) -> Floats:
    """Of the members `first` to `stop`, who share a source. Its weights lie in the table at shift + key.

    A *head* is the weighted sum of T, or of O, over the levels below one.
    """
    total, head, squares = zero(), zero(), zero()
    pair = 0
    for level in range(levels - 1):
        store(heads, level, head)
        arriving = load(table, shift + at(folds.pair_key, pair)) * at(folds.pair_count, pair)
        pair += 1
        while pair < at(folds.pair_start, level + 1):
            arriving += load(table, shift + at(folds.pair_key, pair)) * at(folds.pair_count, pair)
            pair += 1
        total += arriving
        weighted = total * at(folds.weight, level)
        head += weighted
        squares += weighted * total
    end = at(folds.pair_start, levels)
    second = zero()  # at the top level, a second sum that need not wait for the first
    while pair + 1 < end:
        total += load(table, shift + at(folds.pair_key, pair)) * at(folds.pair_count, pair)
        second += load(table, shift + at(folds.pair_key, pair + 1)) * at(folds.pair_count, pair + 1)
        pair += 2
    if pair < end:
        total += load(table, shift + at(folds.pair_key, pair)) * at(folds.pair_count, pair)
    total += second

    loss, own = zero(), first
    while own < stop:
        fold = at(folds.own_fold, own)
        top, end = at(folds.fold_top, fold), at(folds.fold_start, fold + 1)
        held, held_head, cross, held_squares = zero(), zero(), zero(), zero()
        for place in range(at(folds.fold_start, fold), top):
            weight = load(table, shift + at(folds.held_key, place))
            store(heads, levels + place, held_head)
            held += weight
            cross += weight * load(heads, at(folds.held_level, place))
            weighted = held * at(folds.held_weight, place)
            held_head += weighted
            held_squares += weighted * held
        fit_squared = squares - 2.0 * (held * head - cross) + held_squares
        second = zero()
        for place in range(top, end - 1, 2):
            held += load(table, shift + at(folds.held_key, place))
            second += load(table, shift + at(folds.held_key, place + 1))
        if (end - top) & 1:
            held += load(table, shift + at(folds.held_key, end - 1))
        scale = 1.0 / (total - held - second)
        fit_squared = fit_squared * scale * scale
        share = 1.0 / (at(bounds, fold + 1) - at(bounds, fold))
        while own < stop and at(folds.own_fold, own) == fold:
            place, term = at(folds.own_place, own), fit_squared
            if place < top:
                level = at(folds.held_level, place)
                tail = head - load(heads, level) - (held_head - load(heads, levels + place))
                term = term - 2.0 * tail * scale + at(folds.weight_from, level)
            loss += term * share
            own += 1
    return loss
