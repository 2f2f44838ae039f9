"""One arm's part of an analysis."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from samon_core.analyses.tilting.judgement.donors import effective_donors, thin_stretches
from samon_core.analyses.tilting.judgement.gap_curve import gap_from_mean
from samon_core.analyses.tilting.planning.plan import Plan
from samon_core.arrays import Floats
from samon_core.errors import InputError
from samon_core.models.fitted import FittedArm
from samon_core.models.tilting import Tilting
from samon_core.resampling.bootstrap import Draws
from samon_core.resampling.curves import estimate_arm
from samon_core.resampling.estimates import ArmEstimates
from samon_core.resampling.intervals import Quantity, interval, magnitude_of, unusable_draws


@dataclass(frozen=True, eq=False)
class ArmResult:
    """Arrays have one number for each α. None stands for what is undefined or was not computed."""

    label: str
    n: int
    completers: int
    completers_mean: float
    sigma_h: float | None
    sigma_f: float | None
    plug_in: Floats | None = field(repr=False)
    estimate: Floats = field(repr=False)
    se_if: Floats | None = field(repr=False)
    se_jk: Floats | None = field(repr=False)
    lower: Floats = field(repr=False)
    upper: Floats = field(repr=False)
    noncompleter_gap: Floats | None = field(repr=False)
    reach: tuple[float, float] | None  # how far the grid moves the non-completers' mean from α = 0, each way
    leave_one_out: Floats | None = field(repr=False)  # by dropped subject and α
    imputation_share: Floats | None = field(repr=False)  # of the variance
    monte_carlo_error: Floats | None = field(repr=False)  # from making only so many imputations
    draws: Draws | None = field(repr=False)
    failed_draws: int
    estimates: ArmEstimates = field(repr=False)
    quantity: Quantity = field(repr=False)

    @property
    def fitted(self) -> FittedArm:
        return self.estimates.fitted

    @property
    def subjects(self) -> tuple[str, ...]:
        return self.fitted.spec.arm.subjects

    @property
    def pull(self) -> Floats | None:
        """By subject and α: the estimate with the subject, minus the estimate without."""
        return None if self.leave_one_out is None else self.estimate - self.leave_one_out

    @cached_property
    def effective_donors(self) -> Floats | None:
        """By α: how many stayers the leavers' outcomes in effect rest on, in the first imputation."""
        return effective_donors(self.fitted.fit, self.estimates.tilting)

    @property
    def thin_stretches(self) -> list[tuple[float, float]]:
        """The ranges of α at which those are too few for an interval to be trusted."""
        return thin_stretches(np.array(self.estimates.tilting.alpha), self.effective_donors)

    def has_few_donors(self, low: float, high: float) -> bool:
        """Whether it has anywhere in this range of α."""
        return any(first <= high and low <= last for first, last in self.thin_stretches)


def _reach(estimates: ArmEstimates) -> tuple[float, float] | None:
    fitted, tilting, means = estimates.fitted, estimates.tilting, estimates.mean_curves.estimate
    if not (left := 1 - fitted.completers / fitted.spec.arm.n):
        return None
    if 0 in tilting.alpha:
        benchmark = means[tilting.alpha.index(0)]
    else:
        benchmark = estimate_arm(fitted, Tilting(tilting.bias, (0.0,))).estimate[0]
    return float((means.min() - benchmark) / left), float((means.max() - benchmark) / left)


def arm_result(estimates: ArmEstimates, draws: Draws | None, plan: Plan) -> ArmResult:
    fitted, curves, jackknife = estimates.fitted, estimates.curves, estimates.jackknife
    se_jk, count = jackknife.se if jackknife else None, len(fitted.fillings)
    quantity = Quantity(curves.estimate, curves.se_if, se_jk, draws, magnitude_of(fitted, plan.tilting))
    lower, upper = interval(quantity, plan.interval, plan.settings.level)
    if not all(
        np.isfinite(each).all() for each in (curves.plug_in, quantity.se, lower, upper) if each is not None
    ):
        raise InputError(
            f"Arm {fitted.label} gives numbers too large to compute. Try a narrower range of α, wider "
            "bandwidths, or outcomes in larger units."
        )
    return ArmResult(
        label=fitted.label,
        n=fitted.spec.arm.n,
        completers=fitted.completers,
        completers_mean=fitted.completers_mean,
        sigma_h=fitted.tuning.get("sigma_h"),
        sigma_f=fitted.tuning.get("sigma_f"),
        plug_in=curves.plug_in,
        estimate=curves.estimate,
        se_if=curves.se_if,
        se_jk=se_jk,
        lower=lower,
        upper=upper,
        noncompleter_gap=gap_from_mean(fitted, estimates.mean_curves.estimate),
        reach=_reach(estimates),
        leave_one_out=jackknife.estimates if jackknife else None,
        imputation_share=(1 + 1 / count) * curves.between / np.maximum(quantity.se**2, 1e-300)
        if count
        else None,
        monte_carlo_error=np.sqrt(curves.between / count) if count else None,
        draws=draws,
        failed_draws=unusable_draws(quantity, plan.interval),
        estimates=estimates,
        quantity=quantity,
    )
