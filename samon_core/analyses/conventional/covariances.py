"""The covariances of a subject's visits that a mixed model can have, in the order of the fall-back.

Parameters θ may have leading axes, one set for each replicate. No result depends on how θ is chosen.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from samon_core.arrays import Floats

UNSTRUCTURED = "unstructured"
COVARIANCES = {
    UNSTRUCTURED: "unstructured",
    "toeplitz-h": "heterogeneous Toeplitz",
    "ar1-h": "heterogeneous AR(1)",
    "symmetric-h": "heterogeneous compound symmetry",
    "toeplitz": "Toeplitz",
    "ar1": "AR(1)",
    "symmetric": "compound symmetry",
}


class Structure(ABC):
    @abstractmethod
    def start(self, variances: Floats) -> Floats:
        """θ for a diagonal matrix with about these variances."""

    @abstractmethod
    def matrix(self, theta: Floats) -> Floats: ...

    @abstractmethod
    def derivatives(self, theta: Floats) -> Floats:
        """D_h, by parameter and two visits."""

    def curvature(self, theta: Floats, g: Floats) -> Floats:
        """tr(D_hj·G) for one θ."""
        return np.zeros((len(theta), len(theta)))


class Unstructured(Structure):
    """θ is the matrix's distinct entries."""

    def __init__(self, visits: int) -> None:
        self._rows, self._columns = rows, columns = np.triu_indices(visits)
        self._units = np.zeros((len(rows), visits, visits))
        self._units[np.arange(len(rows)), rows, columns] = 1
        self._units[np.arange(len(rows)), columns, rows] = 1

    def start(self, variances: Floats) -> Floats:
        return np.diag(variances)[self._rows, self._columns]

    def matrix(self, theta: Floats) -> Floats:
        return np.tensordot(theta, self._units, 1)

    def derivatives(self, theta: Floats) -> Floats:
        return self._units


@dataclass(frozen=True, eq=False)
class Patterned(Structure):
    """θ is one standard deviation, or one for each visit; and then correlations that depend on the lag."""

    family: str
    to_visits: Floats  # from the standard deviations in θ to each visit's

    @property
    def _lags(self) -> Floats:
        places = np.arange(float(len(self.to_visits)))
        return np.abs(places - places[:, None])

    def start(self, variances: Floats) -> Floats:
        spreads = np.sqrt(variances @ self.to_visits / self.to_visits.sum(axis=0))
        return np.append(spreads, np.zeros(len(variances) - 1 if self.family == "toeplitz" else 1))

    def _parts(self, theta: Floats) -> tuple[Floats, Floats, Floats]:
        """Each visit's standard deviation, the correlations, and their derivatives by parameter."""
        count, lags = self.to_visits.shape[1], self._lags
        spreads, rho = theta[..., :count] @ self.to_visits.T, theta[..., count:, None, None]
        if self.family == "ar1":
            return spreads, rho[..., 0, :, :] ** lags, lags * rho ** np.maximum(lags - 1, 0)
        by_lag = lags == np.arange(1, len(lags))[:, None, None]
        slopes = (by_lag if self.family == "toeplitz" else lags[None] > 0).astype(float)
        return spreads, (lags == 0) + (rho * slopes).sum(axis=-3), slopes

    def matrix(self, theta: Floats) -> Floats:
        spreads, correlations, _ = self._parts(theta)
        return _outer(spreads) * correlations

    def derivatives(self, theta: Floats) -> Floats:
        spreads, correlations, slopes = self._parts(theta)
        half = self.to_visits.T[:, :, None] * (spreads[..., None, :] * correlations)[..., None, :, :]
        return np.concatenate([half + half.swapaxes(-1, -2), _outer(spreads)[..., None, :, :] * slopes], -3)

    def curvature(self, theta: Floats, g: Floats) -> Floats:
        (spreads, correlations, slopes), lags = self._parts(theta), self._lags
        mixed, bends = 2 * (g * slopes) @ spreads @ self.to_visits, np.zeros((len(slopes), len(slopes)))
        if self.family == "ar1":
            bends += (g * _outer(spreads) * lags * (lags - 1) * theta[-1] ** np.maximum(lags - 2, 0)).sum()
        return np.block(
            [[2 * self.to_visits.T @ (g * correlations) @ self.to_visits, mixed.T], [mixed, bends]]
        )


def _outer(spreads: Floats) -> Floats:
    return spreads[..., :, None] * spreads[..., None, :]


def structure(name: str, visits: int) -> Structure:
    if name == UNSTRUCTURED or visits == 1:
        return Unstructured(visits)
    family = name.removesuffix("-h")
    return Patterned(family, np.ones((visits, 1)) if family == name else np.eye(visits))
