"""The history model, restated from docs/history-model.md as plainly as possible. It is slow."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, log_expit


def terms(y, k, covariates=(), auxiliaries=()):
    """Groups of columns, each with a row for every subject. A covariate is a matrix of its terms."""
    groups = [np.ones(len(y)), y[:, k]]
    groups += [y[:, 0]] if k >= 1 else []
    groups += [y[:, k - 1]] if k >= 2 else []
    groups += [y[:, 1 : k - 1].mean(axis=1)] if k >= 3 else []
    return [
        np.reshape(each, (len(y), -1)) for each in (*groups, *covariates, *(a[:, k] for a in auxiliaries))
    ]


def unaliased(x, wanted):
    kept = []
    for column in wanted:
        chosen = x[:, [*kept, column]]
        if np.linalg.matrix_rank(chosen / np.maximum(np.abs(chosen).max(axis=0), 1e-300), 1e-7) > len(kept):
            kept.append(column)
    return kept


def choose(groups, stays):
    x, stayers = np.hstack(groups)[stays], stays.sum()
    group = np.repeat(range(len(groups)), [each.shape[1] for each in groups])
    kept = unaliased(x, range(x.shape[1]))
    while len(kept) > stayers // 3 and kept != [0] and not (kept == [0, 1] and stayers >= 4):
        kept = [column for column in kept if group[column] != group[kept[-1]]]
    return kept


def logistic(x, y):
    """The penalised fit's chance, as a function of the terms. `x` has no intercept."""
    mean, sd = x.mean(axis=0), np.where(np.ptp(x, axis=0) > 0, x.std(axis=0), np.inf)

    def standardised(x):
        return np.column_stack([np.ones(len(x)), (x - mean) / sd])

    z, precision = standardised(x), np.array([1 / 100] + [1 / 25] * x.shape[1])
    beta = minimize(
        lambda b: -y @ log_expit(z @ b) - (1 - y) @ log_expit(-z @ b) + precision @ b**2 / 2,
        np.zeros(z.shape[1]),
        jac=lambda b: z.T @ (expit(z @ b) - y) + precision * b,
        hess=lambda b: z.T * (expit(z @ b) * expit(-z @ b)) @ z + np.diag(precision),
        method="trust-exact",
        tol=1e-10,
    ).x
    return lambda x: expit(standardised(x) @ beta)


def next_outcomes(x, y, at, limits):
    """d; and v and q for each row of `at`."""
    beta = np.linalg.lstsq(x, y)[0]
    m, own = x @ beta, at @ beta
    d, q = y - m, np.ones((len(at), len(y)))
    if np.abs(d).max() < 1e-9:
        return 0 * d, np.outer(own, np.ones(len(y))).clip(*limits), q / len(y)
    line = [0, np.abs(d).mean()]
    if m.std() > 1e-9:
        line, distance = np.polyfit(m, np.abs(d), 1), ((own[:, None] - m) / m.std()) ** 2
        q = np.exp((distance.min(axis=1, keepdims=True) - distance) / 2)
    q /= q.sum(axis=1, keepdims=True)
    s, own_s = (np.maximum(np.polyval(line, each), 0.4 * np.abs(d).mean()) for each in (m, own))
    u = d / s * np.sqrt(len(y) / (len(y) - x.shape[1]))
    return d, (own[:, None] + own_s[:, None] * (u - (q @ u)[:, None])).clip(*limits), q


def contributions(y, bias, alpha, *, above=None, pair=None, without=None, weight=None, **given):
    """P by subject at one α: of the mean, or of the share `above` a cut. `pair` is a two-valued outcome's."""
    used = np.arange(len(y)) != without
    above = np.mean(pair) if pair else above
    p = y[:, -1].copy() if above is None else (y[:, -1] > above).astype(float)
    for k in reversed(range(y.shape[1] - 1)):
        groups, stays = terms(y, k, **given), ~np.isnan(y[:, k + 1])
        leaves, kept = ~np.isnan(y[:, k]) & ~stays & used, choose(groups, stays)
        stays &= used
        if not leaves.any():
            continue
        x = np.hstack(groups)
        x = x[:, unaliased(x[stays], kept)]
        following = y[stays, k + 1]
        d, v, q = next_outcomes(x[stays], following, x[leaves], (bias.lower, bias.upper))
        if pair:
            higher = logistic(x[stays, 1:], (following > above) * 1.0)(x[leaves, 1:])
            v, q = np.tile(pair, (len(higher), 1)), np.column_stack([1 - higher, higher])
        e = q * np.exp(alpha * bias(v) * (1 if weight is None else weight[leaves, None]))
        e /= e.sum(axis=1, keepdims=True)
        if above is None:
            slope = d @ p[stays] / (d @ d) if d.any() else 0
            p[leaves] = x[leaves] @ np.linalg.lstsq(x[stays], p[stays])[0] + slope * ((e - q) * v).sum(axis=1)
        elif k == y.shape[1] - 2:
            p[leaves] = (e * (v > above)).sum(axis=1)
        else:
            chance = logistic(np.column_stack([x[stays, 1:], following]), p[stays])
            p[leaves] = [
                weights @ chance(np.column_stack([np.tile(own, (len(values), 1)), values]))
                for own, values, weights in zip(x[leaves, 1:], v, e, strict=True)
            ]
    return (pair[0] + (pair[1] - pair[0]) * p if pair else p)[used]
