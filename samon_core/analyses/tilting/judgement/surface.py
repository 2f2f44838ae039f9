"""A contrast between the grid's points: where its conclusion tips, and what holds over a region."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from samon_core.analyses.borders import Pair, TippingPoint, Verdict, nearest_change, sides, verdict_over
from samon_core.arrays import Floats
from samon_core.cache import Cache, one_for_each_opinion
from samon_core.models.fitted import FittedArm
from samon_core.models.tilting import Tilting
from samon_core.resampling.contrast import Contrast
from samon_core.resampling.curves import estimate_arm, estimate_of
from samon_core.resampling.intervals import Quantity
from samon_core.resampling.jackknife import jackknife_arm
from samon_core.watch import step

_REGION_POINTS = 16
_SLOW = 1.0  # seconds, by the model's own reckoning, so that results are the same on every machine
_CUTS, _MOST_ZOOMS = 5, 6
_FINE_ENOUGH = 0.01  # a cell's width, as a share of the tipping point's distance


@dataclass(frozen=True)
class Surface:
    """Estimates are exact at any α, and so are standard errors unless their jackknife is slow.

    A bootstrap's critical values are interpolated.
    """

    arms: tuple[FittedArm, FittedArm]  # the control, then the active arm
    quantities: tuple[Quantity, Quantity]
    contrast: Contrast
    tilting: Tilting
    by_jackknife: bool

    def _arm_at(self, fitted: FittedArm, alpha: Floats, cache: Cache) -> tuple[Floats, Floats]:
        tilting = replace(self.tilting, alpha=tuple(alpha.tolist()))
        if self.by_jackknife and _has_slow_jackknife(fitted):
            return self._without_a_jackknife(fitted, tilting, cache)
        if self.by_jackknife:
            return cache(estimate_arm, fitted, tilting).estimate, jackknife_arm(
                fitted, tilting, cache=cache
            ).se
        curves = estimate_arm(fitted, tilting)
        return curves.estimate, np.asarray(curves.se_if)

    def _without_a_jackknife(
        self, fitted: FittedArm, tilting: Tilting, cache: Cache
    ) -> tuple[Floats, Floats]:
        """The contributions' spread at these α, times the grid's ratio of the standard error to that."""
        grid, index = np.unique(self.tilting.alpha, return_index=True)
        se = np.asarray(self.quantities[self.arms.index(fitted)].se_jk)
        ratio = se / np.maximum(cache(_spread, fitted, self.tilting), 1e-300)
        estimate = cache(estimate_arm, fitted, tilting).estimate
        return estimate, _spread(fitted, tilting) * np.interp(tilting.alpha, grid, ratio[index])

    def in_order(self, values: Floats) -> tuple[Floats, Floats]:
        """The grid's distinct α, rising, and a matrix by pair of α rearranged to match."""
        alpha, index = np.unique(self.tilting.alpha, return_index=True)
        return alpha, values[np.ix_(index, index)]

    def at(self, control_alpha: Floats, active_alpha: Floats, cache: Cache) -> Contrast:
        control, control_se = self._arm_at(self.arms[0], control_alpha, cache)
        active, active_se = self._arm_at(self.arms[1], active_alpha, cache)
        estimate, se = active - control[:, None], np.hypot(active_se, control_se[:, None])
        on_grid: Any = [each.se_jk if self.by_jackknife else each.se_if for each in self.quantities]
        grid_se = np.maximum(np.hypot(on_grid[1], on_grid[0][:, None]), 1e-300)

        def limit(on_grid: Floats) -> Floats:
            alpha, critical = self.in_order((on_grid - self.contrast.estimate) / grid_se)
            by_active = np.array([np.interp(active_alpha, alpha, row) for row in critical])
            return estimate + se * np.transpose([np.interp(control_alpha, alpha, c) for c in by_active.T])

        lower, upper = limit(self.contrast.lower), limit(self.contrast.upper)
        return replace(self.contrast, estimate=estimate, lower=lower, upper=upper)

    def benchmark_side(self, margin: float, *, cache: Cache) -> int:
        if 0 in self.tilting.alpha:
            return int(sides(self.contrast, margin)[(self.tilting.alpha.index(0),) * 2])
        return int(sides(self.at(np.zeros(1), np.zeros(1), cache), margin)[0, 0])

    @one_for_each_opinion
    @step("the verdict")
    def verdict(self, control: Pair, active: Pair, margin: float, *, cache: Cache) -> Verdict:
        axes = [np.unique(np.linspace(*ends, _REGION_POINTS)) for ends in (control, active)]
        region, benchmark = self.at(axes[0], axes[1], cache), self.benchmark_side(margin, cache=cache)
        return verdict_over(axes, region, margin, benchmark)

    @step("the tipping point")
    def tipping_point(self, margin: float, *, cache: Cache) -> TippingPoint | None:
        """The pair of α nearest to (0, 0) at which the benchmark conclusion changes, within the grid."""
        side = self.benchmark_side(margin, cache=cache)
        (alpha, lower), (_, upper) = self.in_order(self.contrast.lower), self.in_order(self.contrast.upper)
        axes, patch = [alpha, alpha], replace(self.contrast, lower=lower, upper=upper)
        if 0 not in alpha:
            axes = [np.union1d(alpha, 0)] * 2
            patch = self.at(axes[0], axes[1], cache)
        point = nearest_change(axes, patch, margin, side)
        # The border drawn on a grid is rough, so it is drawn again on ever finer ones around the point.
        for _zoom in range(_MOST_ZOOMS):
            if point is None:
                break
            axes = [_finer(axes[0], point.control_alpha), _finer(axes[1], point.active_alpha)]
            point = nearest_change(axes, self.at(axes[0], axes[1], cache), margin, side) or point
            widest = max(np.diff(axis).max() for axis in axes)
            if widest <= _FINE_ENOUGH * np.hypot(point.control_alpha, point.active_alpha):
                break
        return point


def _has_slow_jackknife(fitted: FittedArm) -> bool:
    """Whether one for each closer look would keep a user waiting. The published model's is always run."""
    return not fitted.spec.model.is_one_step and fitted.spec.seconds(_REGION_POINTS, jackknife=True) > _SLOW


def _spread(fitted: FittedArm, tilting: Tilting) -> Floats:
    return np.asarray(estimate_of(fitted.fit, tilting).contributions.std(axis=0))


def _finer(axis: Floats, at: float) -> Floats:
    """The cell that holds `at` and its neighbours, cut up. Their nodes stay, so the border is not lost."""
    index = int(np.searchsorted(axis, at))
    nodes = axis[max(0, index - 2) : index + 2]
    return np.unique(np.linspace(nodes[:-1], nodes[1:], _CUTS + 1))
