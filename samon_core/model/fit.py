"""An arm with its bandwidths chosen."""

from dataclasses import dataclass, field

import numpy as np

from samon_core.arrays import Ints
from samon_core.data.trial import Arm
from samon_core.model.bandwidths import PARTS, BandwidthRule, choose_bandwidth
from samon_core.model.encoding import Encoded, Scale
from samon_core.model.streams import Purpose, stream

# With fewer, the outcome's spread at the last visit is unknown, and a jackknife replicate has nobody left.
FEWEST_COMPLETERS = 2


@dataclass(frozen=True)
class ModelSpec:
    """Everything that an arm's fitted model depends on."""

    arm: Arm
    rule: BandwidthRule
    fold_seed: int | None = None  # None keeps the file's order


@dataclass(frozen=True, eq=False)
class Fit:
    data: Encoded
    sigma_h: float
    sigma_f: float

    @classmethod
    def of(cls, data: Encoded, rule: BandwidthRule, *, polish: bool = False) -> "Fit":
        return cls(data, *(choose_bandwidth(data, rule, part, polish=polish) for part in PARTS))


@dataclass(frozen=True)
class FittedArm:
    spec: ModelSpec
    order: Ints = field(compare=False, repr=False)  # the arm's rows, as the fit holds them
    fit: Fit = field(compare=False, repr=False)


def fit_arm(spec: ModelSpec) -> FittedArm:
    arm = spec.arm
    order = np.arange(arm.n)
    if spec.fold_seed is not None:
        order = stream(spec.fold_seed, arm.label, Purpose.FOLDS).permutation(arm.n)
    scale = Scale.of(arm.values)
    data = Encoded.of(scale, scale.encode(arm.values[order]))
    return FittedArm(spec, order, Fit.of(data, spec.rule, polish=True))
