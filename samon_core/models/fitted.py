"""An arm with its bandwidths chosen."""

from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.data.arm import Arm
from samon_core.models.encoding import Encoded, Scale
from samon_core.models.filling_rule import FillingRule
from samon_core.models.markov.bandwidths import PARTS, BandwidthRule, Part, choose_bandwidth, loss
from samon_core.models.missed_visits import Filling, VisitFiller
from samon_core.models.streams import Purpose, stream
from samon_core.workers import run_all

# With fewer, the outcome's spread at the last visit is unknown, and a jackknife replicate has nobody left.
FEWEST_COMPLETERS = 2


@dataclass(frozen=True)
class ArmSpec:
    """Everything that an arm's fitted model depends on."""

    arm: Arm
    rule: BandwidthRule
    target: int  # the last visit analysed; the arm may have later ones, to fill gaps from
    fold_seed: int | None = None  # None keeps the file's order
    filling_rule: FillingRule | None = None  # None for an arm without gaps


@dataclass(frozen=True, eq=False)
class Fit:
    data: Encoded
    sigma_h: float
    sigma_f: float

    @classmethod
    def of(cls, data: Encoded, rule: BandwidthRule) -> "Fit":
        return cls(data, *(choose_bandwidth(data, rule, part) for part in PARTS))


@dataclass(frozen=True)
class FittedArm:
    spec: ArmSpec
    order: Ints = field(compare=False, repr=False)  # the arm's rows, as the fits hold them
    fits: tuple[Fit, ...] = field(compare=False, repr=False)  # one for each imputation, or just one
    fillings: tuple[Filling, ...] = field(compare=False, repr=False)

    @property
    def fit(self) -> Fit:
        """The first, for whatever shows a single data set."""
        return self.fits[0]

    @property
    def scale(self) -> Scale:
        return self.fit.data.scale

    @cached_property
    def completers(self) -> int:
        return int((self.fit.data.codes[:, -1] >= 0).sum())

    @cached_property
    def completers_mean(self) -> float:
        return float(np.nanmean([self.scale.decode(fit.data.codes[:, -1]) for fit in self.fits]))

    def sigmas(self, part: Part) -> Floats:
        return np.array([fit.sigma_h if part == "leaving" else fit.sigma_f for fit in self.fits])

    def loss(self, part: Part, sigmas: Floats) -> Floats:
        """The mean over the imputations."""
        return np.mean([loss(fit.data, self.spec.rule, part, sigmas) for fit in self.fits], axis=0)

    def sigma(self, part: Part) -> float:
        """The median, which an imputation that ends at the upper limit does not drag along."""
        return float(np.median(self.sigmas(part)))


def fit_arm(spec: ArmSpec, *, workers: int | None = None) -> FittedArm:
    arm = spec.arm
    order = np.arange(arm.n)
    if spec.fold_seed is not None:
        order = stream(spec.fold_seed, arm.label, Purpose.FOLDS).permutation(arm.n)
    scale = Scale.of(arm.values)
    codes = scale.encode(arm.values[order])
    fillings: tuple[Filling, ...] = ()
    if rule := spec.filling_rule:
        filler, missed = VisitFiller(rule, scale), arm.gaps[order]
        randoms = (stream(rule.seed, arm.label, Purpose.IMPUTATION, m) for m in range(rule.imputations))
        fillings = tuple(filler.fill(codes, missed, random) for random in randoms)
    complete = [filling.codes for filling in fillings] or [codes]
    copies = [Encoded.of(scale, copy[:, : spec.target + 1]) for copy in complete]
    searches = [
        partial(choose_bandwidth, copy, spec.rule, part, polish=True) for copy in copies for part in PARTS
    ]
    sigmas = run_all(searches, workers)
    fits = tuple(map(Fit, copies, sigmas[::2], sigmas[1::2]))
    return FittedArm(spec, order, fits, fillings)
