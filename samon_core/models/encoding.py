"""Outcomes as indices into an arm's distinct values, which is how the kernels take them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.data.arm import Columns, rows_of
from samon_core.kernels.cells import Cells, make_cells
from samon_core.models.weights import weights_in

_MOST_TICKS = 2048


@dataclass(frozen=True, eq=False)
class Scale:
    """An arm's distinct values. If they lie on a grid, kernel weights are looked up by ticks."""

    values: Floats
    ticks: Ints
    tick_size: float  # 0 if there is no grid

    @classmethod
    def of(cls, outcomes: Floats) -> "Scale":
        values = np.unique(outcomes[~np.isnan(outcomes)])
        span = values[-1] - values[0]
        if span > 0:
            for parts in range(1, 5):
                steps = np.rint(parts * span / np.diff(values).min())
                places = (values - values[0]) / span * steps
                if steps <= _MOST_TICKS and np.abs(places - np.rint(places)).max() < 1e-11:
                    return cls(values, np.rint(places).astype(np.int64), float(span / steps))
        return cls(values, np.zeros(len(values), np.int64), 0.0)

    def holding(self, outcomes: Floats) -> "Scale":
        """This scale if it has all of these outcomes, and otherwise theirs."""
        seen = outcomes[~np.isnan(outcomes)]
        nearest = self.values.take(np.searchsorted(self.values, seen), mode="clip")
        return self if (nearest == seen).all() else Scale.of(outcomes)

    def encode(self, outcomes: Floats) -> Ints:
        return np.where(np.isnan(outcomes), -1, np.searchsorted(self.values, outcomes)).astype(np.int64)

    def decode(self, codes: Ints) -> Floats:
        return np.where(codes < 0, np.nan, self.values[codes])


@dataclass(frozen=True, eq=False)
class Encoded:
    """An arm without missed visits, its subjects in the order in which they are cut into folds."""

    scale: Scale
    codes: Ints  # (subjects, visits), -1 after leaving
    cells: Cells
    ticks: Ints  # by cell
    columns: Columns

    @classmethod
    def of(cls, scale: Scale, codes: Ints, columns: Columns = ()) -> "Encoded":
        cells = make_cells(np.ascontiguousarray(codes), scale.values)
        return cls(scale, codes, cells, scale.ticks[cells.code], columns)

    def take(self, rows: Ints) -> "Encoded":
        return Encoded.of(self.scale, self.codes[rows], rows_of(self.columns, rows))

    def through(self, visit: int) -> "Encoded":
        return Encoded.of(self.scale, self.codes[:, : visit + 1], self.columns)

    @property
    def n(self) -> int:
        return len(self.codes)

    @property
    def baseline(self) -> Floats:
        return self.scale.values[self.codes[:, 0]]

    @property
    def outcomes(self) -> Floats:
        return self.scale.decode(self.codes)

    @cached_property
    def groups(self) -> tuple[Floats, Ints]:
        """The distinct weights of the reasons for leaving, and each subject's place among them."""
        weights = weights_in(self.columns)
        return np.unique(np.ones(self.n) if weights is None else weights, return_inverse=True)

    def leavers_after(self, visit: int) -> Ints:
        return np.flatnonzero((self.codes[:, visit] >= 0) & (self.codes[:, visit + 1] < 0))
