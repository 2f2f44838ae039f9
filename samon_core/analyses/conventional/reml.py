"""The mixed model by restricted maximum likelihood. Letters are those of docs/conventional.md."""

from functools import cached_property

import numpy as np

from samon_core.analyses.conventional.covariances import Structure
from samon_core.analyses.conventional.design import Design, Sums
from samon_core.arrays import Bools, Floats
from samon_core.workers import checkpoint

_MOST_STEPS, _MOST_HALVINGS = 100, 30
_CONVERGED = 1e-13  # score·O⁻¹·score: the step left, squared, in standard errors of θ
_SINGULAR = 1e-10  # of a scaled matrix's eigenvalues
# A replicate can lose a category's only subject. This holds that coefficient at 0, and moves no other.
RIDGE = 1e-9
_PATTERNS_AT_ONCE = 32


class NotFitted(Exception):
    """The covariance cannot be estimated. The message says why, as a clause."""


def is_positive_definite(matrices: Floats) -> Bools:
    diagonal = np.diagonal(matrices, axis1=-2, axis2=-1)
    scale = np.sqrt(np.where(diagonal > 0, diagonal, 1))
    scaled = np.nan_to_num(matrices / (scale[..., :, None] * scale[..., None, :]), posinf=0, neginf=0)
    return np.asarray(np.linalg.eigvalsh(scaled)[..., 0] > _SINGULAR)


class Solved:
    """β and what follows from it, for one Σ. With a leading axis on `sigma` and `sums`, for each of many."""

    def __init__(self, design: Design, sums: Sums, sigma: Floats) -> None:
        self.design, self.sums, self.sigma = design, sums, sigma
        visits, terms, count = design.layout.shape
        self._layout, self._lead = design.layout.reshape(-1, count), sigma.shape[:-2]
        both = design.patterns[:, :, None] & design.patterns[:, None, :]
        self._blocks = np.where(both, sigma[..., None, :, :], np.eye(visits))
        self.a = np.linalg.inv(self._blocks) * both
        self._xx = sums.xx.reshape(*self._lead, -1, terms * terms)
        paired = self.a.reshape(*self._lead, -1, visits * visits).swapaxes(-1, -2) @ self._xx
        ridge = RIDGE * np.diag(np.arange(count) >= visits * design.by_visit)
        self.phi = np.linalg.inv(self.in_coefficients(paired) + ridge)
        right = (self.a @ sums.yx).sum(axis=-3).reshape(*self._lead, -1) @ self._layout
        self.beta = (self.phi @ right[..., None])[..., 0]
        self.by_visit = (self.beta @ self._layout.T).reshape(*self._lead, visits, terms)

    def in_coefficients(self, paired: Floats) -> Floats:
        """Σ XᵀMX, from the sum over patterns of M ⊗ xxᵀ, by pair of visits and pair of terms."""
        (visits, terms, _), lead = self.design.layout.shape, paired.shape[:-2]
        square = paired.reshape(*lead, visits, visits, terms, terms).swapaxes(-3, -2)
        return np.asarray(self._layout.T @ square.reshape(*lead, visits * terms, -1) @ self._layout)

    @cached_property
    def residual_products(self) -> tuple[Floats, Floats]:
        """By pattern: Σ rxᵀ and Σ rrᵀ."""
        b, terms = self.by_visit[..., None, :, :], self.sums.terms
        rz = self.sums.products[..., terms:, :] - b @ self.sums.products[..., :terms, :]
        return rz[..., :terms], rz[..., terms:] - rz[..., :terms] @ b.swapaxes(-1, -2)

    @cached_property
    def leverages(self) -> Floats:
        """By pattern: Σ XΦXᵀ."""
        visits, terms, _ = self.design.layout.shape
        square = (self._layout @ self.phi @ self._layout.T).reshape(*self._lead, visits, terms, visits, terms)
        paired = square.swapaxes(-3, -2).reshape(*self._lead, visits * visits, -1)
        return np.asarray(self._xx @ paired.swapaxes(-1, -2)).reshape(self.a.shape)

    @cached_property
    def g(self) -> Floats:
        explained = self.a @ (self.residual_products[1] + self.leverages) @ self.a
        return np.asarray((explained - self.sums.counts[..., None, None] * self.a).sum(axis=-3) / 2)

    def score(self, derivatives: Floats) -> Floats:
        flat = derivatives.reshape(*derivatives.shape[:-2], -1)
        return np.asarray(flat @ self.g.reshape(*self._lead, -1, 1))[..., 0]

    @cached_property
    def deviance(self) -> float:
        """−2ℓ of the scaled data, less its constant."""
        determinants = self.sums.counts @ np.linalg.slogdet(self._blocks)[1]
        return float(
            determinants + (self.a * self.residual_products[1]).sum() - np.linalg.slogdet(self.phi)[1]
        )


class Model:
    """The model at one θ, with its information."""

    def __init__(self, design: Design, sums: Sums, structure: Structure, theta: Floats) -> None:
        self.structure, self.theta = structure, theta
        self.solved, self.d = Solved(design, sums, structure.matrix(theta)), structure.derivatives(theta)

    def traces(self, c: Floats) -> Floats:
        """Σ tr(D_h·A·D_j·C) over the patterns, by h and j."""
        a, size = self.solved.a, self.d.shape[1]
        paired = (c.reshape(len(c), -1).T @ a.reshape(len(a), -1)).reshape(size, size, size, size)
        flat = self.d.reshape(len(self.d), -1)
        return np.asarray(flat @ paired.swapaxes(1, 2).reshape(size * size, -1) @ flat.T)

    @cached_property
    def p_and_b(self) -> tuple[Floats, Floats]:
        solved, (visits, terms, count) = self.solved, self.solved.design.layout.shape
        paired = np.zeros((len(self.d), visits * visits, terms * terms))
        b = np.zeros((len(self.d), visits, terms))
        for start in range(0, len(solved.a), _PATTERNS_AT_ONCE):
            some = slice(start, start + _PATTERNS_AT_ONCE)
            ada = solved.a[some, None] @ self.d @ solved.a[some, None]
            paired += np.tensordot(ada, solved.sums.xx[some], (0, 0)).reshape(paired.shape)
            b += np.tensordot(ada, solved.residual_products[0][some], ((0, 3), (0, 1)))
        return solved.in_coefficients(paired), b.reshape(len(b), -1) @ solved.design.layout.reshape(-1, count)

    @cached_property
    def expected_information(self) -> Floats:
        solved, a = self.solved, self.solved.a
        phi_p = solved.phi @ self.p_and_b[0]
        own = self.traces(solved.sums.counts[:, None, None] * a - 2 * a @ solved.leverages @ a)
        return (own + np.tensordot(phi_p, phi_p, ((1, 2), (2, 1)))) / 2

    @cached_property
    def observed_information(self) -> Floats:
        solved, b = self.solved, self.p_and_b[1]
        seen = self.traces(solved.a @ solved.residual_products[1] @ solved.a) - b @ solved.phi @ b.T
        return seen - self.expected_information - self.structure.curvature(self.theta, solved.g)

    @cached_property
    def w(self) -> Floats:
        """The covariance of θ."""
        return np.asarray(np.linalg.inv(self.observed_information), float)


def fit(design: Design, sums: Sums, structure: Structure, start: Floats) -> Model:
    """Newton's steps from `start`. Raises NotFitted."""
    try:
        model = Model(design, sums, structure, start)
        for _ in range(_MOST_STEPS):
            checkpoint()
            score, is_concave = model.solved.score(model.d), is_positive_definite(model.observed_information)
            information = model.observed_information if is_concave else model.expected_information
            if not is_concave and not is_positive_definite(information):
                raise NotFitted("the data do not fix all of its parameters")
            step = np.asarray(np.linalg.solve(information, score), float)
            if score @ step < _CONVERGED:
                if not is_concave:
                    raise NotFitted("its likelihood has no clear maximum")
                return model
            model = _downhill(model, step)
    except np.linalg.LinAlgError:
        raise NotFitted("the data do not fix all of its parameters") from None
    raise NotFitted("its fit did not converge")


def _downhill(model: Model, step: Floats) -> Model:
    solved = model.solved
    rounding = 1e-11 * (abs(solved.deviance) + solved.sums.counts.sum())
    for halvings in range(_MOST_HALVINGS):
        theta = model.theta + step / 2**halvings
        sigma = model.structure.matrix(theta)
        if is_positive_definite(sigma) and sigma.diagonal().min() > _SINGULAR:
            moved = Model(solved.design, solved.sums, model.structure, theta)
            if moved.solved.deviance <= solved.deviance + rounding:
                return moved
    raise NotFitted("its fit did not converge")


def minus_2_log_likelihood(model: Model) -> float:
    """In the data's own units, as SAS and R print it."""
    design = model.solved.design
    spare = design.seen.sum() - len(model.solved.beta)
    log_spreads = np.log(design.term_spreads)
    scaling = design.visits * log_spreads[: design.by_visit].sum() + log_spreads[design.shared].sum()
    return float(model.solved.deviance + spare * np.log(2 * np.pi * design.spread**2) + 2 * scaling)
