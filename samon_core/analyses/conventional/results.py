"""What a comparison returns."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from samon_core.analyses.conventional.fits import SIMPLE, Fits, Spec
from samon_core.analyses.conventional.imputation import RULES
from samon_core.analyses.conventional.least_squares import DF, ESTIMATE, KENWARD_ROGER_SE, PLAIN_SE
from samon_core.analyses.conventional.settings import ComparisonSettings
from samon_core.analyses.exclusions import Exclusion, located_all
from samon_core.arrays import Floats, Ints
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.options import checks
from samon_core.text import listing

MMRM = {"mmrm-satterthwaite": PLAIN_SE, "mmrm-kenward-roger": KENWARD_ROGER_SE}
METHODS = (*MMRM, *RULES, *SIMPLE)
_MOST_SPREADS = 4  # standard deviations; no δ beyond is worth drawing


@dataclass(frozen=True)
class Effect:
    """Active minus control. Without a standard error there is no interval; without `df` it is normal."""

    estimate: float
    se: float | None
    df: float | None
    lower: float | None
    upper: float | None
    p_value: float | None

    def side(self, margin: float) -> int | None:
        """1 if the interval lies above the margin, −1 below, 0 if it includes it, and None without one."""
        if self.lower is None or self.upper is None:
            return None
        return int(self.lower > margin) - int(self.upper < margin)


@dataclass(frozen=True, eq=False)
class DeltaGrid:
    """Arrays are by the control's δ and then the active arm's."""

    control: Floats
    active: Floats
    estimate: Floats
    lower: Floats
    upper: Floats
    p_value: Floats
    sides: Ints  # as `Effect.side`


@dataclass(frozen=True, eq=False)
class ConventionalAnalysis:
    """The result of `compare`: each active arm's difference from the control, by each method.

    Attributes
    ----------
    methods : dict
        From a method's name, and then an active arm's label, to its `estimate`, `se`, `df`, `lower`, `upper`
        and `p_value`.
    covariance : str
        The one that the mixed model was fitted with. A warning says if it is not the one asked for.
    warnings : tuple of str
        What must be read with the results.
    trial, settings, control, target
        What was analysed and how.
    spec, fits
        For this package's own use. They may change.

    Examples
    --------
    >>> import samon_core as samon
    >>> result = samon.compare(samon.load_sample("bipolar"))
    >>> jump, at_random = (result.methods[rule]["Quetiapine"] for rule in ("jump-to-reference", "mar"))
    >>> jump.estimate < at_random.estimate
    True
    """

    trial: Trial = field(repr=False)
    settings: ComparisonSettings
    warnings: tuple[str, ...]
    spec: Spec = field(repr=False)
    fits: Fits = field(repr=False)

    @property
    def control(self) -> str:
        return self.trial.control

    @property
    def actives(self) -> list[str]:
        return [arm.label for arm in self.spec.arms[1:]]

    @property
    def target(self) -> str:
        return self.spec.visits[self.spec.target]

    @property
    def exclusions(self) -> tuple[Exclusion, ...]:
        return located_all(self.settings.exclusions, self.trial)

    @property
    def covariance(self) -> str:
        return self.fits.covariance

    @property
    def has_jackknife(self) -> bool:
        return not np.isnan(self.fits.replicates).any()

    @cached_property
    def methods(self) -> dict[str, dict[str, Effect]]:
        return {method: {arm: self._effect(method, arm) for arm in self.actives} for method in METHODS}

    def _effect(self, method: str, active: str) -> Effect:
        place = self._place(active)
        if method in MMRM:
            row = self.fits.differences[self.spec.target - 1, place]
            return self._with_interval(*row[[ESTIMATE, MMRM[method], DF]].tolist())
        if method in SIMPLE:
            return self._with_interval(*self.fits.simple[SIMPLE.index(method), place].tolist())
        weights = self._weights(method)
        se = np.sqrt(np.maximum(weights @ self._jackknife_covariance(active) @ weights, 0))
        return self._with_interval(float(self.fits.effects[place] @ weights), float(se), None)

    def _with_interval(self, estimate: float, se: float, df: float | None) -> Effect:
        if np.isnan(se):
            return Effect(estimate, None, None, None, None, None)
        share = (1 + self.settings.level) / 2
        size = abs(estimate - self.settings.margin) / (se or 1e-300)
        degrees = np.inf if df is None else df
        critical, tail = stdtrit(degrees, share), stdtr(degrees, -size)
        half = float(critical) * se
        return Effect(estimate, se, df, estimate - half, estimate + half, 2 * float(tail))

    def _place(self, active: str) -> int:
        if active not in self.actives:
            raise InputError(f"{active!r} is not an active arm. Those are: {listing(self.actives)}.")
        return self.actives.index(active)

    def _weights(self, rule: str) -> Floats:
        """On `Fits.effects`: 1 for this rule, and each arm's δ."""
        if rule not in RULES:
            raise InputError(f"{rule!r} is not an imputation rule. Those are: {listing(RULES)}.")
        delta = dict(self.settings.delta)
        return np.array(
            [*(each == rule for each in RULES), *(delta.get(a.label, 0.0) for a in self.spec.arms)], float
        )

    def _jackknife_covariance(self, active: str) -> Floats:
        replicates = self.fits.replicates[:, self._place(active)]
        return np.cov(replicates.T, ddof=0) * (len(replicates) - 1)

    def delta_grid(
        self, active: str, control_delta: ArrayLike, active_delta: ArrayLike, rule: str = "mar"
    ) -> DeltaGrid:
        """A rule's result for every pair of δ, with any other arm's as set. Nothing is fitted again."""
        if not self.has_jackknife:
            raise InputError("The jackknife failed, so no δ has an interval. Try a simpler covariance.")
        rows = np.array(checks.numbers("control_delta", control_delta))
        columns = np.array(checks.numbers("active_delta", active_delta))
        weights = np.tile(self._weights(rule), (len(rows), len(columns), 1))
        weights[..., len(RULES)], weights[..., len(RULES) + 1 + self._place(active)] = rows[:, None], columns
        estimate = weights @ self.fits.effects[self._place(active)]
        se = np.sqrt(
            np.maximum((weights @ self._jackknife_covariance(active) * weights).sum(axis=-1), 1e-300)
        )
        half = ndtri((1 + self.settings.level) / 2) * se
        p_value = 2 * ndtr(-np.abs(estimate - self.settings.margin) / se)
        lower, upper = estimate - half, estimate + half
        sides = (lower > self.settings.margin).astype(np.int64) - (upper < self.settings.margin)
        return DeltaGrid(rows, columns, estimate, lower, upper, p_value, sides)

    def delta_reach(self, active: str, rule: str = "mar") -> float:
        """How far a grid of δ should run each way: a standard deviation, or on past the tipping point."""
        spread = float(np.nanstd(np.concatenate([a.values[:, self.spec.target] for a in self.spec.arms])))
        past_tipping = 1.25 * abs(self.tipping_delta(active, rule) or 0)
        wanted = [abs(delta) for _, delta in self.settings.delta]
        return max(spread, min(past_tipping, _MOST_SPREADS * spread), *wanted) or 1.0

    def tipping_delta(self, active: str, rule: str = "mar") -> float | None:
        """The active arm's δ nearest to 0 at which a limit meets the margin, with the other arms' as set.

        None if there is none, or no interval.
        """
        weights, own = self._weights(rule), len(RULES) + 1 + self._place(active)
        if not self.has_jackknife:
            return None
        weights[own] = 0
        effects, covariance = self.fits.effects[self._place(active)], self._jackknife_covariance(active)
        distance, slope = effects @ weights - self.settings.margin, effects[own]
        # The squared distance and the variance are both quadratic in δ.
        variance = np.array(
            [covariance[own, own], 2 * covariance[own] @ weights, weights @ covariance @ weights]
        )
        roots = np.roots(
            [slope**2, 2 * slope * distance, distance**2]
            - ndtri((1 + self.settings.level) / 2) ** 2 * variance
        )
        has_leavers = not np.isnan(self.fits.gaps[0, own - len(RULES)])
        return min(roots[np.isreal(roots)].real.tolist(), key=abs, default=None) if has_leavers else None

    def implied_gaps(self, method: str) -> dict[str, float | None]:
        """By arm: the non-completers' mean less the completers', as the method has it. None if nobody left.

        The mixed model's are those of imputing as missing at random.
        """
        checks.choice("method", method, METHODS)
        place = (*RULES, *SIMPLE).index(RULES[0] if method in MMRM else method)
        shifts = self._weights(method)[len(RULES) :] if method in RULES else 0
        gaps = (self.fits.gaps[place] + shifts).tolist()
        return {
            arm.label: None if np.isnan(gap) else gap for arm, gap in zip(self.spec.arms, gaps, strict=True)
        }

    def summary(self) -> pd.DataFrame:
        """A row for each method and active arm."""
        rows = [
            {"method": m, "arm": arm, **vars(e)}
            for m, by_arm in self.methods.items()
            for arm, e in by_arm.items()
        ]
        return pd.DataFrame(rows)

    def least_squares_means(self, *, differences: bool = False) -> pd.DataFrame:
        """The mixed model's means by visit and arm, or their differences from the control's.

        `se`, the limits and `p_value` are Kenward and Roger's; `se_plain` is the one for Satterthwaite's.
        """
        table = self.fits.differences if differences else self.fits.means
        labels = self.actives if differences else [self.control, *self.actives]
        rows = [
            {
                "visit": visit,
                "arm": label,
                **vars(self._with_interval(*row[[ESTIMATE, KENWARD_ROGER_SE, DF]])),
                "se_plain": row[PLAIN_SE],
            }
            for visit, by_arm in zip(self.spec.visits[1:], table, strict=True)
            for label, row in zip(labels, by_arm, strict=True)
        ]
        return pd.DataFrame(rows) if differences else pd.DataFrame(rows).drop(columns="p_value")
