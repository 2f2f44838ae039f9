"""An arm's baseline covariates as the terms of a regression."""

from dataclasses import dataclass

import numpy as np

from samon_core.arrays import Floats
from samon_core.data.arm import Column, Columns
from samon_core.data.roles import COVARIATE


@dataclass(frozen=True, eq=False)
class Term:
    """A number, or the indicator of one level of a category."""

    column: Column
    level: int | None = None

    @property
    def name(self) -> str:
        return (
            self.column.name
            if self.level is None
            else f"{self.column.name}: {self.column.levels[self.level]}"
        )

    @property
    def values(self) -> Floats:
        return self.column.values if self.level is None else (self.column.values == self.level).astype(float)


def covariate_terms(columns: Columns) -> list[Term]:
    """A category has a term for each level but its first."""
    return [
        Term(column, level)
        for column in columns
        if column.role == COVARIATE
        for level in (range(1, len(column.levels)) if column.levels else [None])
    ]


def covariate_matrix(columns: Columns, subjects: int) -> Floats:
    """By subject and term."""
    return np.reshape([term.values for term in covariate_terms(columns)], (-1, subjects)).T
