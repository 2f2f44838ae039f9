"""The outcome's scale cut into equal cells, on which a parametric model is summed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from samon_core.arrays import Floats
from samon_core.errors import InputError
from samon_core.models.encoding import Scale
from samon_core.models.estimand import Estimand
from samon_core.text import plain_number

FEWEST_LEVELS = 5
_FEWEST_CELLS, _MOST_CELLS = 200, 1000
_CELLS_A_CHANGE = 3  # to one standard deviation of the change between visits


@dataclass(frozen=True)
class Grid:
    """The distributions live on `start` to `stop`.

    Whole scores and the like get a cell each, so those ends lie half a step outside the scale's limits.
    """

    start: float
    stop: float
    cells: int
    step: float = 0.0  # between possible scores; 0 if they are continuous
    anchor: float = 0.0  # one of them

    @classmethod
    def covering(cls, arms: Sequence[Floats], lower: float, upper: float) -> "Grid":
        """For these arms' outcomes, by subject and visit, on a scale with these limits."""
        scale = Scale.of(np.concatenate([values[:, 1:].ravel() for values in arms]))
        if len(scale.values) < FEWEST_LEVELS:
            raise InputError(
                "The parametric models do not apply: they describe a graded scale, and this outcome takes "
                f"fewer than {FEWEST_LEVELS} values after baseline."
            )
        step, anchor = scale.tick_size, float(scale.values[0])
        changes = np.concatenate([np.diff(values).ravel() for values in arms])
        changes = changes[~np.isnan(changes)]
        change = float(changes.std() if len(changes) else 0) or float(scale.values.std())
        cells = max(_FEWEST_CELLS, math.ceil(_CELLS_A_CHANGE * (upper - lower) / change))
        if step:
            below, above = (math.floor(reach / step + 1e-9) for reach in (anchor - lower, upper - anchor))
            if below + above < min(2 * cells, _MOST_CELLS):
                start, stop = anchor - (below + 0.5) * step, anchor + (above + 0.5) * step
                return cls(start, stop, below + above + 1, step, anchor)
        if cells > _CELLS_A_CHANGE * _MOST_CELLS / 2:
            raise InputError(
                f"The parametric models cannot be computed: the scale, {plain_number(lower)} to "
                f"{plain_number(upper)}, is too wide for scores that change so little. Give narrower limits."
            )
        return cls(lower, upper, min(cells, _MOST_CELLS), step, anchor)

    @cached_property
    def edges(self) -> Floats:
        return np.linspace(self.start, self.stop, self.cells + 1)

    @cached_property
    def values(self) -> Floats:
        return (self.edges[:-1] + self.edges[1:]) / 2

    def unit(self, outcomes: Floats) -> Floats:
        """From 0 at the start to 1 at the stop."""
        return (outcomes - self.start) / (self.stop - self.start)

    def inside(self, outcomes: Floats) -> Floats:
        """The same; but an outcome on an end, where a beta has no density, moves to its cell's middle."""
        unit, half = self.unit(outcomes), 0.5 / self.cells
        return np.where(unit <= 1e-12, half, np.where(unit >= 1 - 1e-12, 1 - half, unit))

    def terminal(self, estimand: Estimand) -> Floats:
        """V at the last visit: for a responder share, the part of each cell that responds."""
        if not estimand.is_share:
            return self.values
        sign, cut = estimand.direction, estimand.threshold
        if self.step:  # half-way between the last score that responds and the first that does not
            steps = math.ceil(sign * (cut - self.anchor) / self.step - 1e-9) - 0.5
            cut = self.anchor + sign * steps * self.step
        return np.clip(sign * (self.values - cut) / (self.edges[1] - self.edges[0]) + 0.5, 0, 1)
