"""Bandwidths by cross-validation, searched on a lattice in log σ."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np
from numpy.polynomial.chebyshev import Chebyshev, chebpts2

from samon_core.arrays import Floats, Ints
from samon_core.kernels import held_out
from samon_core.kernels.lanes import LANES
from samon_core.kernels.loss import cross_validation_loss, jackknife_losses
from samon_core.kernels.minimum import REACH, descend
from samon_core.models.encoding import Encoded
from samon_core.workers import checkpoint

Part = Literal["leaving", "next"]  # what σ_H and σ_F smooth
PARTS: tuple[Part, Part] = ("leaving", "next")

_WIDEST_STEP = 0.2  # in log σ
_SMOOTH_FROM = 300  # subjects; with fewer the loss can be rough, and every node is cheap
_TIE = 1e-11  # losses this close, relatively, differ by rounding alone


@dataclass(frozen=True)
class Lattice:
    """Equal steps in log σ with both limits on nodes, and `REACH` more nodes beyond each."""

    low: float
    high: float
    steps: int

    @classmethod
    def covering(cls, low: float, high: float) -> "Lattice":
        extra = 2 * REACH + 1
        nodes = math.log(high / low) / _WIDEST_STEP + extra
        return cls(low, high, 8 * max(2, math.ceil(nodes / 8 - 0.02)) - extra)  # whole vectors

    @cached_property
    def step(self) -> float:
        return math.log(self.high / self.low) / self.steps

    @cached_property
    def sigmas(self) -> Floats:
        return self.sigma_at(np.arange(self.steps + 2 * REACH + 1.0))

    @cached_property
    def coarse_nodes(self) -> Ints:
        """About every second one from limit to limit, in whole vectors."""
        return np.linspace(REACH, self.top, 8 * math.ceil((self.steps + 1) / 16)).round().astype(np.int64)

    @property
    def top(self) -> int:
        """The upper limit's node."""
        return REACH + self.steps

    def sigma_at(self, places: Floats) -> Floats:
        return np.where(places == self.top, self.high, self.low * np.exp((places - REACH) * self.step))

    def nearest_node(self, sigma: float) -> int:
        return REACH + round(math.log(sigma / self.low) / self.step)


@dataclass(frozen=True)
class BandwidthRule:
    """How an arm's bandwidths are found, in the data and in every replicate."""

    low: float
    high: float
    folds: int | None = 10  # None for leave-one-out
    paper_loss: bool = False
    manual: tuple[float, float] | None = None

    @cached_property
    def lattice(self) -> Lattice:
        return Lattice.covering(self.low, self.high)

    def kind(self, part: Part) -> int:
        if part == "next":
            return held_out.NEXT_OUTCOME
        return held_out.LEAVING_WEIGHTED if self.paper_loss else held_out.LEAVING


@lru_cache(maxsize=32)
def fold_bounds(subjects: int, folds: int | None) -> Ints:
    """Consecutive blocks; the last ones take a subject more each."""
    count = min(folds or subjects, subjects)
    sizes = subjects // count + (np.arange(count) >= count - subjects % count)
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)


def loss(arm: Encoded, rule: BandwidthRule, part: Part, sigmas: Floats) -> Floats:
    bounds = fold_bounds(arm.n, rule.folds)
    losses = cross_validation_loss(arm.cells, arm.ticks, arm.scale.tick_size, rule.kind(part), bounds, sigmas)
    return losses / (len(bounds) - 1) if rule.paper_loss else losses


def _local_minima(losses: Floats) -> Ints:
    """Not those beside a loss that is unknown."""
    walled = np.concatenate([[np.inf], losses, [np.inf]])
    return np.flatnonzero((losses <= walled[:-2]) & (losses <= walled[2:]))


def _lowest_minimum(lattice: Lattice, losses: Floats) -> float:
    """The global minimum. Of equal ones the widest bandwidth wins, as the simpler model."""
    inside = losses[REACH : lattice.top + 1]
    starts = REACH + _local_minima(inside)
    place, height = np.empty(len(starts)), np.empty(len(starts))
    descend(np.tile(losses, (len(starts), 1)), starts, place, height)
    lowest = np.nanmin(height) + _TIE * np.nanmax(inside)
    if inside[-1] <= lowest:
        return lattice.high
    return float(lattice.sigma_at(place[height <= lowest])[-1])


def _losses_that_matter(arm: Encoded, rule: BandwidthRule, part: Part) -> Floats:
    """At every second node, and then wherever the lowest could lie. NaN elsewhere."""
    lattice, coarse = rule.lattice, rule.lattice.coarse_nodes
    losses = np.full(len(lattice.sigmas), np.nan)
    losses[coarse] = found = loss(arm, rule, part, lattice.sigmas[coarse])
    # Between two nodes a parabola sags by an eighth of its second difference; a third is allowed for.
    bend = np.abs(np.diff(found, 2))[np.arange(-1, len(found) - 1).clip(0, len(found) - 3)]
    floor = np.minimum(found[:-1], found[1:]) - np.maximum(bend[:-1], bend[1:]) / 3
    wanted = np.zeros(len(losses), bool)
    for at in np.flatnonzero(floor <= found.min() + _TIE * found.max()):
        wanted[coarse[at] - REACH : coarse[at + 1] + REACH + 1] = True
    wanted[coarse] = False
    losses[wanted] = loss(arm, rule, part, lattice.sigmas[wanted])
    return losses


def choose_bandwidth(arm: Encoded, rule: BandwidthRule, part: Part, *, polish: bool = False) -> float:
    """To 3 or 4 digits. `polish` gives about 7, and looks at every node of a small arm's lattice."""
    if rule.manual:
        return rule.manual[PARTS.index(part)]
    if rule.low == rule.high:
        return rule.high
    if polish and arm.n < _SMOOTH_FROM:
        losses = loss(arm, rule, part, rule.lattice.sigmas)
    else:
        losses = _losses_that_matter(arm, rule, part)
    sigma = _lowest_minimum(rule.lattice, losses)
    return _polished(arm, rule, part, sigma) if polish and rule.low < sigma < rule.high else sigma


def _polished(arm: Encoded, rule: BandwidthRule, part: Part, sigma: float) -> float:
    """The minimum of the polynomial through eight more losses, within half a step either way."""
    reach = math.exp(rule.lattice.step / 2)
    left, right = np.log([max(sigma / reach, rule.low), min(sigma * reach, rule.high)])
    nodes = left + (right - left) * (chebpts2(8) + 1) / 2
    losses = loss(arm, rule, part, np.exp(nodes))
    if np.ptp(losses) <= _TIE * losses.max():
        return sigma
    curve = Chebyshev.fit(nodes, losses - losses.min(), 7)
    candidates = np.append(curve.deriv().roots().real.clip(left, right), math.log(sigma))
    return float(np.clip(np.exp(candidates[curve(candidates).argmin()]), rule.low, rule.high))


def jackknife_bandwidths(arm: Encoded, rule: BandwidthRule, part: Part, parent: float) -> Floats:
    """The bandwidth without each subject: downhill from the parent's, or the upper limit if better."""
    if rule.manual or rule.low == rule.high:
        return np.full(arm.n, parent)
    lattice, bounds = rule.lattice, fold_bounds(arm.n - 1, rule.folds)
    start = lattice.nearest_node(parent)
    curves = np.full((arm.n, len(lattice.sigmas)), np.nan)
    starts, place, height = np.full(arm.n, start, np.int64), np.empty(arm.n), np.empty(arm.n)
    unknown = sorted(range(len(lattice.sigmas)), key=lambda node: abs(node - start))
    first, last = start - REACH, start + REACH
    while needed := [node for node in unknown if first <= node <= last or node == lattice.top]:
        # Spare lanes cost nothing, so they take the nodes likeliest to be needed next.
        spare = [node for node in unknown if node not in needed]
        spare.sort(key=lambda node: max(first - node, node - last))
        queue = needed + spare
        wanted = -(-len(needed) // LANES) * LANES
        for batch in range(0, wanted, LANES):
            checkpoint()
            nodes = queue[batch : batch + LANES]
            losses = jackknife_losses(
                arm.cells, arm.ticks, arm.scale.tick_size, rule.kind(part), bounds, lattice.sigmas[nodes]
            )
            curves[:, nodes] = losses.reshape(arm.n, LANES)[:, : len(nodes)]
        unknown = queue[wanted:]
        first, last = descend(curves, starts, place, height)
    limit_is_better = curves[:, lattice.top] <= height * (1 + _TIE)
    return lattice.sigma_at(np.where(limit_is_better, lattice.top, place))
