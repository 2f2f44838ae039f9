"""An arm's deaths and survivors, and the scale on which the survivors' outcomes are modelled."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit

from samon_core.arrays import Bools, Floats, Ints
from samon_core.data.arm import Arm
from samon_core.data.survival import died, survival_times
from samon_core.models.covariates import covariate_matrix, covariate_terms

LAST, CHANGE, MEAN = ENDPOINTS = "last", "change", "mean"


@dataclass(frozen=True)
class Scale:
    """Between limits an outcome y is modelled as u = log((y − lower)/(upper − y)); without, as it is."""

    limits: tuple[float, float] | None
    decimals: int  # to which endpoints are rounded, so that equal ones tie

    def forward(self, y: Floats) -> Floats:
        return y if self.limits is None else np.log((y - self.limits[0]) / (self.limits[1] - y))

    def back(self, u: Floats) -> Floats:
        return u if self.limits is None else self.limits[0] + (self.limits[1] - self.limits[0]) * expit(u)

    @property
    def steepest(self) -> float:
        """The most that y rises for a unit of u."""
        return 1.0 if self.limits is None else (self.limits[1] - self.limits[0]) / 4


@dataclass(frozen=True, eq=False)
class Subjects:
    """One arm's, or a resample of them. Arrays are by subject."""

    label: str
    scale: Scale
    endpoint: str
    term_names: tuple[str, ...]
    days: Floats  # of death; NaN for a survivor
    baseline: Floats
    outcomes: Floats  # by follow-up visit
    terms: Floats  # the baseline and the covariates' terms

    @classmethod
    def of(cls, arm: Arm, scale: Scale, endpoint: str) -> "Subjects":
        names = ("baseline", *(term.name for term in covariate_terms(arm.columns)))
        days = np.where(died(arm), survival_times(arm), np.nan)
        terms = np.column_stack([arm.values[:, 0], covariate_matrix(arm.columns, arm.n)])
        return cls(arm.label, scale, endpoint, names, days, arm.values[:, 0], arm.values[:, 1:], terms)

    def take(self, rows: Ints) -> "Subjects":
        arrays = (each[rows] for each in (self.days, self.baseline, self.outcomes, self.terms))
        return Subjects(self.label, self.scale, self.endpoint, self.term_names, *arrays)

    @property
    def n(self) -> int:
        return len(self.days)

    @cached_property
    def survived(self) -> Bools:
        return np.isnan(self.days)

    @cached_property
    def completed(self) -> Bools:
        """A survivor who was seen at every visit."""
        return self.survived & ~np.isnan(self.outcomes).any(axis=1)

    @cached_property
    def weights(self) -> Floats:
        """Of each follow-up visit in the endpoint."""
        visits = self.outcomes.shape[1]
        return np.full(visits, 1 / visits) if self.endpoint == MEAN else np.eye(visits)[-1]

    @cached_property
    def seen_part(self) -> Floats:
        """What the values seen add to the endpoint."""
        return np.nan_to_num(self.outcomes) @ self.weights - self.baseline * (self.endpoint == CHANGE)

    @cached_property
    def is_missing(self) -> Bools:
        """A survivor whose endpoint is not known."""
        return self.survived & np.isnan(self.outcomes[:, self.weights > 0]).any(axis=1)

    @cached_property
    def scores(self) -> Floats:
        """The endpoints that are known."""
        return self.seen_part[self.survived & ~self.is_missing].round(self.scale.decimals)
