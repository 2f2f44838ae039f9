"""Bandwidths by cross-validation, searched on a lattice in log σ."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np
from numpy.polynomial.chebyshev import Chebyshev, chebpts2

from samon_core.arrays import Floats, Ints
from samon_core.kernels import held_out
from samon_core.kernels.loss import cross_validation_losses
from samon_core.kernels.minimum import REACH, TIE
from samon_core.kernels.search import advance
from samon_core.kernels.wide import WIDE
from samon_core.models.encoding import Encoded
from samon_core.models.markov import following
from samon_core.workers import checkpoint

Part = Literal["leaving", "next"]  # what σ_H and σ_F smooth
PARTS: tuple[Part, Part] = ("leaving", "next")

_WIDEST_STEP = 0.2  # in log σ
_SMOOTH_FROM = 300  # subjects; with fewer the loss can be rough, and every node is cheap
_ALIKE_FROM = 100  # subjects; with fewer, following the first filled data set saves little time
_WORTH_LEAVING_THE_LIMIT = 1e-7  # a share of the loss; by less, the lower limit lies on a plateau
PAIRS_AT_ONCE = 10**7  # of a subject and a donor, in one call of a kernel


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


def _steps_at_once(arm: Encoded) -> int:
    """So many that a kernel soon returns, and its job can be stopped."""
    return max(1, PAIRS_AT_ONCE // (arm.n * max(int(arm.cells.size.max()), arm.n // 10)))


def _losses(arm: Encoded, codes: Ints, rule: BandwidthRule, part: Part, sigmas: Floats) -> Floats:
    """By data set and lane, as `sigmas` is. `codes` are data sets like the arm, by visit and subject."""
    scale, bounds, steps = arm.scale, fold_bounds(arm.n, rule.folds), _steps_at_once(arm)
    inputs = scale.values, scale.ticks, scale.tick_size, rule.kind(part), bounds
    losses, together = np.zeros(sigmas.shape), max(1, steps // (codes.shape[1] - 1))
    for first in range(0, len(codes), together):
        sets = slice(first, first + together)
        for visit in range(0, codes.shape[1] - 1, steps):
            checkpoint()
            piece = np.ascontiguousarray(codes[sets, visit : visit + steps + 1])
            losses[sets] += cross_validation_losses(piece, *inputs, sigmas[sets].ravel()).reshape(-1, WIDE)
    return losses / (len(bounds) - 1) if rule.paper_loss else losses


def loss(arm: Encoded, rule: BandwidthRule, part: Part, sigmas: Floats) -> Floats:
    lanes = np.pad(np.asarray(sigmas, float), (0, -len(sigmas) % WIDE), mode="edge").reshape(-1, WIDE)
    codes = np.broadcast_to(arm.codes.T, (len(lanes), *arm.codes.T.shape)).copy()
    return _losses(arm, codes, rule, part, lanes).ravel()[: len(sigmas)]


def choose_bandwidths(
    arms: Sequence[Encoded], rule: BandwidthRule, part: Part, *, every_node: bool = False
) -> Floats:
    """The global minimum for each of an arm's filled data sets, on the lattice's own polynomials."""
    if rule.manual or rule.low == rule.high:
        return np.full(len(arms), rule.manual[PARTS.index(part)] if rule.manual else rule.high)
    lattice, codes = rule.lattice, np.array([arm.codes.T for arm in arms])
    first = np.arange(len(lattice.sigmas), dtype=np.int64) if every_node else lattice.coarse_nodes
    curves, places = np.full((len(arms), len(lattice.sigmas)), np.nan), np.full(len(arms), np.nan)

    def search(sets: slice) -> None:
        nodes = np.empty((len(places[sets]), WIDE), np.int64)
        while advance(curves[sets], first, nodes, places[sets]):
            rows = np.isnan(places[sets]).nonzero()[0]
            losses = _losses(arms[0], codes[sets][rows], rule, part, lattice.sigmas[nodes[rows]])
            curves[sets][rows[:, None], nodes[rows]] = losses

    if len(arms) > 2 and arms[0].n >= _ALIKE_FROM:
        search(slice(1))
        if (tried := following.nodes_to_try(curves[0], places[0], first)) is not None:
            sigmas = np.tile(lattice.sigmas[tried], (len(arms) - 1, 1))
            curves[1:, tried] = _losses(arms[0], codes[1:], rule, part, sigmas)
            places[1:] = following.sure_places(curves[1:], curves[0], tried, first)
    search(slice(None))
    return lattice.sigma_at(places)


def choose_bandwidth(arm: Encoded, rule: BandwidthRule, part: Part, *, polish: bool = False) -> float:
    """`polish` gives about 7 digits, and looks at every node of a small arm's lattice."""
    sigma = float(choose_bandwidths([arm], rule, part, every_node=polish and arm.n < _SMOOTH_FROM)[0])
    return _polished(arm, rule, part, sigma) if polish and not rule.manual and sigma < rule.high else sigma


def _polished(arm: Encoded, rule: BandwidthRule, part: Part, sigma: float) -> float:
    """The minimum of the polynomial through eight more losses, within half a step either way.

    Where the loss bends sharply the lattice can be further off than that, and the search then moves on.
    """
    reach = math.exp(rule.lattice.step / 2)
    left, right = np.log([max(sigma / reach, rule.low), min(sigma * reach, rule.high)])
    nodes = left + (right - left) * (chebpts2(8) + 1) / 2
    losses = loss(arm, rule, part, np.exp(nodes))
    if np.ptp(losses) <= TIE * losses.max():
        return sigma
    if sigma == rule.low and losses.min() >= losses[0] * (1 - _WORTH_LEAVING_THE_LIMIT):
        return sigma
    curve = Chebyshev.fit(nodes, losses - losses.min(), 7)
    candidates = np.append(
        curve.deriv().roots().real.clip(left, right), [math.log(sigma), nodes[losses.argmin()]]
    )
    best = candidates[curve(candidates).argmin()]
    found = float(np.clip(np.exp(best), rule.low, rule.high))
    is_cut_short = min(best - left, right - best) < TIE and rule.low * (1 + TIE) < found < rule.high * (
        1 - TIE
    )
    is_lower = curve(best) < curve(math.log(sigma)) - TIE * losses.max()
    return _polished(arm, rule, part, found) if is_cut_short and is_lower else found
