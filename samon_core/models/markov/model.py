"""The published model behind the protocol."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.data.arm import Arm
from samon_core.models.encoding import Encoded
from samon_core.models.fitted import FittedArm
from samon_core.models.goodness import VisitFit
from samon_core.models.markov import one_step, workload
from samon_core.models.markov.bandwidths import (
    PARTS,
    BandwidthRule,
    Part,
    choose_bandwidth,
    choose_bandwidths,
    loss,
)
from samon_core.models.markov.chain import Chain, stayers_weights
from samon_core.models.markov.replicates import is_narrow, replicate_bandwidths
from samon_core.models.protocol import ArmFits, Donors, Estimate, Fit, LeaveOneOut, NextOutcome, OutcomeModel
from samon_core.models.tilting import Tilting
from samon_core.notices import Notice
from samon_core.text import plain_number


@dataclass(frozen=True)
class Markov(OutcomeModel):
    rule: BandwidthRule
    hold_bandwidths: bool = False  # in the jackknife

    name = "markov"
    description = (
        "The chance of leaving and the distribution of the next outcome were taken to depend on the last "
        "outcome alone (a first-order Markov model), and were smoothed with Gaussian kernels, with one "
        "bandwidth for each that serves all of an arm's visits."
    )
    tuned = ("sigma_h", "sigma_f")
    is_one_step = True
    cost_of_a_further_filling = 0.35  # a draw's data sets are searched together

    @property
    def is_tuned_by_hand(self) -> bool:
        return self.rule.manual is not None

    def tune(self, data: Encoded, name: str, *, precisely: bool) -> float:
        return choose_bandwidth(data, self.rule, PARTS[self.tuned.index(name)], polish=precisely)

    def fits_of_a_draw(self, data_sets: Sequence[Encoded]) -> list[Fit]:
        sigma_h, sigma_f = (choose_bandwidths(data_sets, self.rule, part).tolist() for part in PARTS)
        return [
            MarkovFit(self, data, (h, f), is_one_of_many=True)
            for data, h, f in zip(data_sets, sigma_h, sigma_f, strict=True)
        ]

    def fit(self, data: Encoded, tuning: tuple[float, ...]) -> "MarkovFit":
        return MarkovFit(self, data, tuning)

    def seconds(self, arm: Arm, subjects: int, alphas: int, *, jackknife: bool) -> float:
        return workload.seconds(arm, subjects, self.rule.folds, alphas, jackknife=jackknife)

    def resolved_settings(self) -> dict[str, float]:
        return {"min_bandwidth": self.rule.low, "max_bandwidth": self.rule.high}

    def table_bytes(self, arm: Arm) -> float:
        return workload.table_bytes(arm)

    def summary(self, fitted: ArmFits) -> str:
        return "bandwidths {sigma_h:.4g} (leaving) and {sigma_f:.4g} (next outcome)".format(**fitted.tuning)

    def warnings(self, fitted: ArmFits) -> Iterator[Notice]:
        if not self.rule.manual and fitted.tuning["sigma_f"] == self.rule.high:
            yield Notice(
                "widest-outcome-bandwidth",
                "{arm}: the bandwidth for the next outcome is at its upper limit, {limit}. One visit says "
                "little about the next, or the limit is too low.",
                arm=fitted.label,
                limit=plain_number(self.rule.high),
            )

    def notes(self, fitted: ArmFits) -> Iterator[Notice]:
        n, rule = fitted.fits[0].data.n, self.rule
        if rule.manual:
            return
        if fitted.completers < n and fitted.tuning["sigma_h"] == rule.high:
            yield Notice(
                "widest-leaving-bandwidth",
                "{arm}: the bandwidth for leaving is at its upper limit. That is ordinary, and means that "
                "leaving hardly depends on the last outcome.",
                arm=fitted.label,
            )
        if rule.folds and n < rule.folds:
            yield Notice(
                "fewer-subjects-than-folds",
                "{arm} has fewer subjects than the {folds} folds, so each subject is a fold.",
                arm=fitted.label,
                folds=str(rule.folds),
            )


@dataclass(frozen=True, eq=False)
class MarkovFit(Fit):
    model: Markov
    sharpens: bool = True  # whether its jackknife may take a finer lattice
    is_one_of_many: bool = False

    def estimate(self, tilting: Tilting) -> Estimate:
        return one_step.estimate(self.data, tilting, *self.tuning)

    def replicate_bandwidths(self) -> list[Floats]:
        """σ_H and σ_F without each subject."""
        if self.model.hold_bandwidths:
            return [np.full(self.data.n, sigma) for sigma in self.tuning]
        # A mild bend in the loss hardly moves a standard error.
        sharpen = self.sharpens and (not self.is_one_of_many or is_narrow(self.data, self.tuning[1]))
        return replicate_bandwidths(self.data, self.model.rule, self.tuning, sharpen=sharpen)

    def as_one_of_many(self) -> "MarkovFit":
        return replace(self, is_one_of_many=True)

    def leave_one_out(self) -> LeaveOneOut:
        sigma_h, sigma_f = self.replicate_bandwidths()

        def estimates(tilting: Tilting, subjects: range) -> Floats:
            dropped = np.arange(subjects.start, subjects.stop, dtype=np.int64)
            return one_step.without_each(self.data, tilting, dropped, sigma_h[dropped], sigma_f[dropped])

        return estimates

    def next_outcome(self, visit: int, score: float) -> NextOutcome:
        step = Chain.step(self, visit)
        return NextOutcome(step.next_values, step.next_outcome(np.full(1, score))[0])

    def donors(self, visit: int, leavers: Ints) -> Donors:
        last, following = self.data.scale.decode(self.data.codes[:, visit : visit + 2]).T
        stays = ~np.isnan(following)
        return Donors(following[None, stays], stayers_weights(last[leavers], last[stays], self.tuning[1]))

    def group_shares(self, visit: int, last: Floats) -> Floats:
        """H_c / H."""
        if not len(leavers := self.data.leavers_after(visit)):
            return super().group_shares(visit, last)
        weights, group_of = self.data.groups
        theirs = self.data.scale.decode(self.data.codes[leavers, visit])
        return stayers_weights(last, theirs, self.tuning[0]) @ np.eye(len(weights))[group_of[leavers]]

    def expected_outcomes(self, tilting: Tilting) -> Floats:
        return Chain(self).expected_outcomes(tilting)

    def goodness(self) -> tuple[VisitFit, ...]:
        return Chain(self).goodness()

    def process(self) -> Chain:
        return Chain(self)


class Smoothing:
    """The bandwidths of an arm that has the Markov model, for whatever shows them."""

    def __init__(self, fitted: FittedArm) -> None:
        if not isinstance(model := fitted.spec.model, Markov):
            raise TypeError(f"the {model.name} model has no bandwidths")
        self.fitted, self.label, self.rule = fitted, fitted.label, model.rule

    def sigmas(self, part: Part) -> Floats:
        """By imputation."""
        return self.fitted.tunings[:, PARTS.index(part)]

    def sigma(self, part: Part) -> float:
        return self.fitted.tuning[Markov.tuned[PARTS.index(part)]]

    def loss(self, part: Part, sigmas: Floats) -> Floats:
        """The mean over the imputations."""
        return np.mean([loss(fit.data, self.rule, part, sigmas) for fit in self.fitted.fits], axis=0)
