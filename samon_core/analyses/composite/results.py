"""What the analysis of a trial with deaths returns."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from samon_core.analyses.borders import Verdict, nearest_change, sides, verdict_over
from samon_core.analyses.composite.arm_result import CompositeArm
from samon_core.analyses.composite.draws import Draws
from samon_core.analyses.composite.plan import Plan
from samon_core.analyses.composite.ranking import share_tied, theta
from samon_core.analyses.composite.settings import CompositeSettings
from samon_core.analyses.exclusions import Exclusion, located_all
from samon_core.arrays import Floats
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.resampling.contrast import Contrast
from samon_core.text import listing

_REGION_POINTS, _FINE_POINTS = 12, 161  # a side


@dataclass(frozen=True, eq=False)
class Estimates:
    """By the control's δ and then the active arm's. All but `estimate` need a bootstrap."""

    estimate: Floats
    se: Floats | None = None
    lower: Floats | None = None
    upper: Floats | None = None
    p_value: Floats | None = None

    @classmethod
    def of(cls, estimate: Floats, se: Floats | None, level: float, within: float = np.inf) -> "Estimates":
        """With normal limits, cut off at ± `within`."""
        if se is None or np.isnan(se).any():
            return cls(estimate)
        lower, upper = (
            np.clip(estimate + side * ndtri((1 + level) / 2) * se, -within, within) for side in (-1, 1)
        )
        return cls(estimate, se, lower, upper, 2 * ndtr(-np.abs(estimate) / np.maximum(se, 1e-150)))


@dataclass(frozen=True, eq=False)
class CompositeContrast:
    """An active arm against the control."""

    theta: Estimates  # the share of pairs in which the active patient does better, less worse
    tied: float  # the share of pairs
    survivors: Estimates | None  # their mean endpoints' difference; None if an arm has no survivor

    @property
    def better(self) -> Floats:
        return (1 - self.tied + self.theta.estimate) / 2

    @property
    def worse(self) -> Floats:
        return (1 - self.tied - self.theta.estimate) / 2


@dataclass(frozen=True)
class DeltaTippingPoint:
    control_delta: float
    active_delta: float
    side_beyond: int


@dataclass(frozen=True, eq=False)
class CompositeAnalysis:
    """The result of `composite`: each active arm against the control, with deaths ranked below survivors.

    Attributes
    ----------
    delta : numpy.ndarray
        The values of δ, which both arms take in turn.
    arms : dict
        By label: `n`, `deaths`, `completers` and `missing`; and by δ, `survivors_mean`, `missing_gap`,
        `missing_shift`, `quantiles` and `quantile_limits`.
    contrasts : dict
        By active arm: `theta` and `survivors`, each with `estimate`, `se`, `lower`, `upper` and `p_value` by
        the control's δ and then the active arm's; and the shares of pairs `better`, `worse` and `tied`.
    warnings : tuple of str
        What must be read with the results.
    trial, settings, control, exclusions
        What was analysed and how.
    plan, draws
        For this package's own use. They may change.

    Examples
    --------
    >>> import samon_core as samon
    >>> result = samon.composite(samon.load_sample("intensive_care"), delta=0)
    >>> [contrast.theta.estimate.shape for contrast in result.contrasts.values()]
    [(1, 1)]
    """

    arms: dict[str, CompositeArm]
    warnings: tuple[str, ...]
    plan: Plan = field(repr=False)
    draws: Draws | None = field(repr=False)

    @property
    def trial(self) -> Trial:
        return self.plan.trial

    @property
    def settings(self) -> CompositeSettings:
        return self.plan.settings

    @property
    def control(self) -> str:
        return self.trial.control

    @property
    def exclusions(self) -> tuple[Exclusion, ...]:
        return located_all(self.settings.exclusions, self.trial)

    @property
    def delta(self) -> Floats:
        return np.array(self.plan.delta)

    @property
    def central(self) -> int:
        """The place of δ = 0, or else of the δ nearest to it."""
        return int(np.abs(self.delta).argmin())

    @cached_property
    def contrasts(self) -> dict[str, CompositeContrast]:
        return {label: self._contrast(place) for place, label in enumerate(self.arms) if place}

    def _contrast(self, place: int) -> CompositeContrast:
        control, active = self.arms[self.control], list(self.arms.values())[place]
        level, survivors = self.settings.level, None
        if control.survivors_mean is not None and active.survivors_mean is not None:
            difference = active.survivors_mean - control.survivors_mean[:, None]
            survivors = Estimates.of(difference, self._survivors_se(place), level)
        se = self.draws.theta_se[place - 1] if self.draws else None
        estimates = Estimates.of(theta(control.law, active.law), se, level, within=1)
        return CompositeContrast(estimates, share_tied(control.law, active.law), survivors)

    def _survivors_se(self, place: int) -> Floats | None:
        if self.draws is None:
            return None
        both = self.draws.survivors_means[:, [0, place]]
        if len(usable := both[~np.isnan(both).any(axis=(1, 2))]) < 2:
            return None
        control, active = usable.swapaxes(0, 1)
        return np.array([(active - each[:, None]).std(axis=0, ddof=1) for each in control.T])

    def _of(self, active: str) -> CompositeContrast:
        if active not in self.contrasts:
            raise InputError(f"{active!r} is not an active arm. Those are: {listing(list(self.contrasts))}.")
        return self.contrasts[active]

    def survivor_effect(self, active: str, bias: float | None = None) -> Estimates | None:
        """Among those who would survive in either arm, if the active arm never shortens a life.

        It is the survivors' difference less `bias`, by default the setting `survivor_bias`.
        """
        if (survivors := self._of(active).survivors) is None:
            return None
        bias = self.settings.survivor_bias if bias is None else bias
        return Estimates.of(survivors.estimate - bias, survivors.se, self.settings.level)

    def side(self, active: str) -> int | None:
        """At the central δ: 1 if θ's interval is above 0, −1 below, 0 if it holds 0; None without one."""
        central = self.delta[[self.central]]
        there = self.between(active, central, central)
        return None if there is None else int(sides(there, 0)[0, 0])

    def between(self, active: str, control_delta: Floats, active_delta: Floats) -> Contrast | None:
        """θ within the grid, with an interpolated standard error. None without a bootstrap."""
        if (se := self._of(active).theta.se) is None:
            return None
        grid, index = np.unique(self.delta, return_index=True)
        by_active = np.array([np.interp(active_delta, grid, row) for row in se[np.ix_(index, index)]])
        se = np.transpose([np.interp(control_delta, grid, column) for column in by_active.T])
        laws = self.arms[self.control].fitted.law(control_delta), self.arms[active].fitted.law(active_delta)
        found = Estimates.of(theta(*laws), se, self.settings.level, within=1)
        return Contrast(
            active, self.control, found.estimate, np.asarray(found.lower), np.asarray(found.upper)
        )

    @property
    def spans_benchmark(self) -> bool:
        return 0 in self.plan.delta and len(set(self.plan.delta)) > 1

    @cached_property
    def _tipping_points(self) -> dict[str, DeltaTippingPoint | None]:
        return {}

    def tipping_point(self, active: str) -> DeltaTippingPoint | None:
        """The pair of δ nearest to (0, 0) at which θ's conclusion changes; None if the grid holds none."""
        if (side := self.side(active)) is None or not self.spans_benchmark:
            raise InputError("A tipping point needs a bootstrap, and values of δ that include 0. Run those.")
        if active not in self._tipping_points:
            fine = np.union1d(np.linspace(self.delta.min(), self.delta.max(), _FINE_POINTS), self.delta)
            there = self.between(active, fine, fine)
            point = there and nearest_change([fine, fine], there, 0, side)
            self._tipping_points[active] = DeltaTippingPoint(*vars(point).values()) if point else None
        return self._tipping_points[active]

    def unanswered(self, active: str) -> list[str]:
        """The arms of this comparison that have missing endpoints, and no plausible range."""
        return [
            arm for arm in (self.control, active) if self.arms[arm].missing and arm not in self.plan.ranges
        ]

    def verdict(self, active: str) -> Verdict | None:
        """What holds over the plausible ranges. None without them or draws, or if one is out of reach."""
        ranges = [self.plan.ranges.get(arm) for arm in (self.control, active)]
        side = self.side(active)
        if side is None or self.unanswered(active) or not all(each.is_possible for each in ranges if each):
            return None
        axes = [
            np.linspace(*each.delta, _REGION_POINTS) if each else self.delta[[self.central]]
            for each in ranges
        ]
        region = self.between(active, axes[0], axes[1])
        return verdict_over(axes, region, 0, side) if region and any(ranges) else None

    def summary(self) -> pd.DataFrame:
        """A row for each active arm and pair of δ."""
        control, own = (axis.ravel() for axis in np.meshgrid(self.delta, self.delta, indexing="ij"))
        frames = []
        for label, contrast in self.contrasts.items():
            columns = {
                name: values.ravel() for name, values in vars(contrast.theta).items() if values is not None
            }
            columns = {"theta": columns.pop("estimate")} | columns
            frames.append(
                pd.DataFrame({"arm": label, "control_delta": control, "active_delta": own} | columns)
            )
        return pd.concat(frames, ignore_index=True)
