"""The conventional analyses, subject by subject and with whole matrices. The control is the first arm."""

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import minimize

RULES = ("mar", "jump-to-reference", "copy-reference", "copy-increments")


class Subjects:
    def __init__(self, values, arm_of, covariates=None):
        self.values, self.arm_of = values, arm_of
        self.covariates = np.zeros((len(values), 0)) if covariates is None else covariates
        self.y, self.arms, self.visits = values[:, 1:], arm_of.max() + 1, values.shape[1] - 1
        self.seen = ~np.isnan(self.y)

    @classmethod
    def of(cls, *arms, covariates=None):
        return cls(np.vstack(arms), np.repeat(np.arange(len(arms)), [len(arm) for arm in arms]), covariates)

    def without(self, i):
        return Subjects(*(np.delete(each, i, 0) for each in (self.values, self.arm_of, self.covariates)))

    def terms(self, i, arm):
        return np.array([1, *(arm == np.arange(1, self.arms)), self.values[i, 0]])

    def x(self, i, arm=None):
        own = np.kron(np.eye(self.visits), self.terms(i, self.arm_of[i] if arm is None else arm))
        return np.hstack([own, np.tile(self.covariates[i], (self.visits, 1))])

    def last(self, i):
        return max(np.flatnonzero(~np.isnan(self.values[i])))

    def stacked(self, sigma):
        """X, y and the covariance of y, over every value seen."""
        x = np.vstack([self.x(i)[seen] for i, seen in enumerate(self.seen)])
        return x, self.y[self.seen], block_diag(*(sigma[np.ix_(s, s)] for s in self.seen if s.any()))


def generalised_least_squares(subjects, sigma):
    """β, its covariance and −2ℓ."""
    x, y, v = subjects.stacked(sigma)
    phi = np.linalg.inv(x.T @ np.linalg.solve(v, x))
    beta = phi @ x.T @ np.linalg.solve(v, y)
    residuals = y - x @ beta
    deviance = np.linalg.slogdet(v)[1] + residuals @ np.linalg.solve(v, residuals) - np.linalg.slogdet(phi)[1]
    return beta, phi, deviance + (len(y) - len(beta)) * np.log(2 * np.pi)


def searched_covariance(subjects, matrix_of, start):
    """REML by a general optimiser."""
    found = minimize(lambda theta: generalised_least_squares(subjects, matrix_of(theta))[2], start, tol=1e-7)
    return matrix_of(found.x)


def chained_covariance(subjects):
    """REML's unstructured covariance, for data without covariates or missed visits."""
    loadings, variances = np.eye(subjects.visits), []
    for k in range(subjects.visits):
        rows = np.flatnonzero(subjects.seen[:, k])
        x = np.array([[*subjects.y[i, :k], *subjects.terms(i, subjects.arm_of[i])] for i in rows])
        beta, (squares,), *_ = np.linalg.lstsq(x, subjects.y[rows, k])
        loadings[k, :k] = -beta[:k]
        variances.append(squares / (len(rows) - subjects.arms - 1))
    inverse = np.linalg.inv(loadings)
    return inverse @ np.diag(variances) @ inverse.T


def small_sample(subjects, sigma, c):
    """Satterthwaite's se, Kenward and Roger's, and the df, of cᵀβ under the unstructured covariance."""
    (x, y, v), units = subjects.stacked(sigma), []
    for row, column in zip(*np.triu_indices(subjects.visits), strict=True):
        unit = np.zeros_like(sigma)
        unit[row, column] = unit[column, row] = 1
        units.append(subjects.stacked(unit)[2])
    z = np.linalg.solve(v, x)
    phi = np.linalg.inv(x.T @ z)
    m = np.linalg.inv(v) - z @ phi @ z.T
    observed = [[y @ m @ d @ m @ e @ m @ y - np.trace(m @ d @ m @ e) / 2 for e in units] for d in units]
    w, gamma = np.linalg.inv(observed), z @ phi @ c
    slopes = np.array([gamma @ d @ gamma for d in units])
    correction = 2 * (w * [[gamma @ d @ m @ e @ gamma for e in units] for d in units]).sum()
    variance = c @ phi @ c
    return np.sqrt(variance), np.sqrt(variance + correction), 2 * variance**2 / (slopes @ w @ slopes)


def completed(subjects, sigma, rule, delta=None):
    beta, rows = generalised_least_squares(subjects, sigma)[0], []
    for i, seen in enumerate(subjects.seen):
        own, control, last = subjects.x(i) @ beta, subjects.x(i, 0) @ beta, subjects.last(i)
        means = own.copy()
        if rule == "jump-to-reference":
            means[last:] = control[last:]
        elif rule == "copy-increments":
            means[last:] = control[last:] + (own[last - 1] - control[last - 1] if last else 0)
        elif rule == "copy-reference" and last < subjects.visits:
            means = control
        row = means + sigma[:, seen] @ np.linalg.solve(
            sigma[np.ix_(seen, seen)], (subjects.y[i] - means)[seen]
        )
        row[last:] += 0 if delta is None else delta[subjects.arm_of[i]]
        rows.append(row)
    return np.array(rows)


def ancova(subjects, outcomes):
    """Each active arm's coefficient, its se and the df, among those who have an outcome."""
    rows = np.flatnonzero(~np.isnan(outcomes))
    x = np.array([[*subjects.terms(i, subjects.arm_of[i]), *subjects.covariates[i]] for i in rows])
    beta, (squares,), *_ = np.linalg.lstsq(x, outcomes[rows])
    df, active = len(x) - x.shape[1], slice(1, subjects.arms)
    return beta[active], np.sqrt(np.linalg.inv(x.T @ x).diagonal()[active] * squares / df), df


def imputed(subjects, fit, target=-1, delta=None):
    """By rule and active arm, with the covariance that `fit` gives."""
    sigma = fit(subjects)
    return np.array([ancova(subjects, completed(subjects, sigma, r, delta)[:, target])[0] for r in RULES])


def jackknife(subjects, fit, target=-1, delta=None):
    count = len(subjects.y)
    replicates = [imputed(subjects.without(i), fit, target, delta) for i in range(count)]
    return np.sqrt((count - 1) * np.var(replicates, axis=0))
