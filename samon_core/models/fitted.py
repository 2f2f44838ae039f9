"""An arm with its missed visits filled in, and a model fitted to each filled data set."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.data.arm import Arm
from samon_core.models.encoding import Encoded, Scale
from samon_core.models.filling_rule import FillingRule
from samon_core.models.goodness import Goodness, VisitFit, averaged
from samon_core.models.missed_visits import Filling, VisitFiller
from samon_core.models.protocol import Fit, OutcomeModel
from samon_core.models.streams import Purpose, stream
from samon_core.workers import aside, run_all

# With fewer, the outcome's spread at the last visit is unknown, and a jackknife replicate has nobody left.
FEWEST_COMPLETERS = 2


@dataclass(frozen=True)
class ArmSpec:
    """Everything that an arm's fitted model depends on."""

    arm: Arm
    model: OutcomeModel
    target: int  # the last visit analysed; the arm may have later ones, to fill missed visits from
    fold_seed: int | None = None  # None keeps the file's order
    filling_rule: FillingRule | None = None  # None for an arm without missed visits

    @property
    def imputations(self) -> int:
        return self.filling_rule.imputations if self.filling_rule else 1

    def seconds(self, alphas: int, *, jackknife: bool, subjects: int | None = None) -> float:
        """For one core to analyse one data set, of the arm's size or of so many subjects."""
        once = self.model.seconds(self.arm, subjects or self.arm.n, alphas, jackknife=jackknife)
        return once * self.imputations


@dataclass(frozen=True)
class FittedArm:
    """An arm's fits. Two are equal if their specs are, since the rest follows from that."""

    spec: ArmSpec
    order: Ints = field(compare=False, repr=False)  # the arm's rows, as the fits hold them
    fits: tuple[Fit, ...] = field(compare=False, repr=False)  # one for each imputation, or just one
    fillings: tuple[Filling, ...] = field(compare=False, repr=False)

    @property
    def label(self) -> str:
        return self.spec.arm.label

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

    @property
    def tunings(self) -> Floats:
        """By imputation, and then in the order of the model's `tuned`."""
        return np.array([fit.tuning for fit in self.fits])

    @cached_property
    def tuning(self) -> dict[str, float]:
        """The medians, which an imputation that ends at a search's limit does not drag along."""
        medians = [float(np.median(column)) for column in self.tunings.T]
        return dict(zip(self.spec.model.tuned, medians, strict=True))

    def goodness(self) -> tuple[VisitFit, ...]:
        return tuple(map(averaged, zip(*(fit.goodness() for fit in self.fits), strict=True)))

    def with_model(self, model: OutcomeModel) -> "FittedArm":
        """Another model of the same filled data sets."""
        fits = tuple(model.tuned_fit(fit.data) for fit in self.fits)
        return replace(self, spec=replace(self.spec, model=model), fits=fits)


def data_sets(ordered: Arm, scale: Scale, fillings: Sequence[Filling], target: int) -> list[Encoded]:
    """What the model is fitted to: each filled data set up to the target, or else the arm itself."""
    complete = [filling.codes for filling in fillings] or [scale.encode(ordered.values)]
    return [Encoded.of(scale, codes[:, : target + 1], ordered.columns) for codes in complete]


def fit_arm(spec: ArmSpec, *, workers: int | None = None) -> FittedArm:
    model, label, order = spec.model, spec.arm.label, np.arange(spec.arm.n)
    if spec.fold_seed is not None:
        order = stream(spec.fold_seed, label, Purpose.FOLDS).permutation(spec.arm.n)
    arm, scale = spec.arm.take(order), Scale.of(spec.arm.values)
    fillings: tuple[Filling, ...] = ()
    if rule := spec.filling_rule:
        randoms = (stream(rule.seed, label, Purpose.IMPUTATION, m) for m in range(rule.imputations))
        fillings = aside(partial(VisitFiller(rule, scale).fill_each, arm, randoms))
    copies = data_sets(arm, scale, fillings, spec.target)
    searches = [partial(model.tune, data, name, precisely=True) for data in copies for name in model.tuned]
    tunings = np.reshape(run_all(searches, workers), (len(copies), len(model.tuned)))
    return FittedArm(spec, order, tuple(map(model.fit, copies, map(tuple, tunings.tolist()))), fillings)


def goodness_by_arm(arms: tuple[FittedArm, ...]) -> Goodness:
    return tuple((arm.label, arm.goodness()) for arm in arms)
