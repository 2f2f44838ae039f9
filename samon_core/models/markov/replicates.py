"""The bandwidths without each subject: downhill from the parent's, or the upper limit if that is better."""

from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.kernels.jackknife_loss import jackknife_losses
from samon_core.kernels.minimum import REACH, TIE, descend
from samon_core.kernels.wide import WIDE
from samon_core.models.bias import BiasFunction
from samon_core.models.encoding import Encoded
from samon_core.models.markov.bandwidths import (
    PAIRS_AT_ONCE,
    PARTS,
    BandwidthRule,
    Lattice,
    Part,
    fold_bounds,
)
from samon_core.models.markov.one_step import without_each
from samon_core.models.tilting import Tilting
from samon_core.workers import checkpoint, chunks

# A doubt in log σ beyond which a finer lattice is tried. An estimate depends much less on σ_H than on σ_F.
_DOUBTFUL = {"leaving": 3e-3, "next": 5e-4}
_FINER = 3
# The finer bandwidths are taken if they move an estimate by this share of se_jk, at one of these α.
_NOTICEABLE, _TRIAL_ALPHA = 0.004, (-20.0, -10.0, -4.0, 0.0, 4.0, 10.0, 20.0)


@dataclass(frozen=True, eq=False)
class _Minima:
    """By dropped subject."""

    sigma: Floats
    valley: Floats  # the place where the walk ended, even if the upper limit is better
    doubt: float  # the largest, in log σ


def _replicate_losses(arm: Encoded, rule: BandwidthRule, part: Part, sigmas: Floats) -> Floats:
    """By dropped subject, at up to `WIDE` bandwidths."""
    inputs = arm.cells, arm.ticks, arm.scale.tick_size, rule.kind(part), fold_bounds(arm.n - 1, rule.folds)
    losses = np.zeros(arm.n * WIDE)
    for visits in chunks(0, len(arm.cells.size) - 1, max(1, PAIRS_AT_ONCE // arm.n**2)):
        checkpoint()
        losses += jackknife_losses(*inputs, sigmas, visits.start, visits.stop)
    return losses.reshape(arm.n, WIDE)[:, : len(sigmas)]


def _downhill(arm: Encoded, rule: BandwidthRule, part: Part, lattice: Lattice, starts: Ints) -> _Minima:
    length, top = len(lattice.sigmas), lattice.top
    curves, (place, height, doubt) = np.full((arm.n, length), np.nan), np.empty((3, arm.n))
    known: set[int] = set()
    first, last = int(starts.min()) - REACH, int(starts.max()) + REACH
    while needed := {*range(first, last + 1), top} - known:
        # Spare lanes cost nothing, so they take the nodes likeliest to be needed next.
        beside = (node for far in range(1, length) for node in (first - far, last + far))
        spare = (node for node in beside if 0 <= node < length and node != top and node not in known)
        queue = [*sorted(needed), *islice(spare, -len(needed) % WIDE)]
        for batch in range(0, len(queue), WIDE):
            nodes = np.array(queue[batch : batch + WIDE])
            curves[:, nodes] = _replicate_losses(arm, rule, part, lattice.sigmas[nodes])
        known.update(queue)
        first, last = descend(curves, starts, place, height, doubt)
    limit_is_better = curves[:, top] <= height * (1 + TIE)
    doubt[limit_is_better] = 0
    return _Minima(lattice.sigma_at(np.where(limit_is_better, top, place)), place, doubt.max() * lattice.step)


def _sharpened(arm: Encoded, rule: BandwidthRule, part: Part, minima: _Minima) -> Floats:
    finer = replace(rule.lattice, steps=_FINER * rule.lattice.steps)
    starts = REACH + np.rint(_FINER * (minima.valley - REACH)).astype(np.int64)
    return _downhill(arm, rule, part, finer, starts).sigma


def _move_an_estimate(arm: Encoded, before: list[Floats], after: list[Floats]) -> bool:
    """Judged with a straight line for the bias function, so that the bandwidths serve every tilting."""
    tilting = Tilting(BiasFunction(arm.scale.values[0], arm.scale.values[-1]), _TRIAL_ALPHA)
    old, new = (without_each(arm, tilting, np.arange(arm.n), *sigmas) for sigmas in (before, after))
    return bool((np.abs(new - old) > _NOTICEABLE * np.sqrt(arm.n - 1) * new.std(axis=0)).any())


def is_narrow(arm: Encoded, sigma_f: float) -> bool:
    """Whether σ_F is under the outcome's least step, which is where a loss bends most sharply."""
    return bool(sigma_f < np.diff(arm.scale.values).min(initial=np.inf))


def replicate_bandwidths(
    arm: Encoded, rule: BandwidthRule, parents: tuple[float, ...], *, sharpen: bool
) -> list[Floats]:
    """σ_H and σ_F by dropped subject.

    A loss can bend too sharply for the lattice, and with `sharpen` a finer one is then used. Where that
    makes no difference the first results stand, so that saved analyses recompute to the same digits.
    """
    if rule.manual or rule.low == rule.high:
        return [np.full(arm.n, parent) for parent in parents]
    found = {
        part: _downhill(
            arm, rule, part, rule.lattice, np.full(arm.n, rule.lattice.nearest_node(parent), np.int64)
        )
        for part, parent in zip(PARTS, parents, strict=True)
    }
    sigmas = [minima.sigma for minima in found.values()]
    if not sharpen or all(minima.doubt <= _DOUBTFUL[part] for part, minima in found.items()):
        return sigmas
    sharper = [
        _sharpened(arm, rule, part, minima) if minima.doubt > _DOUBTFUL[part] else minima.sigma
        for part, minima in found.items()
    ]
    return sharper if _move_an_estimate(arm, sigmas, sharper) else sigmas
