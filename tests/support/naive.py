"""Slow, obvious twins of the kernels: the formulas of docs/method.md, one subject at a time.

An arm is a (subjects, visits) array with NaN after leaving.
"""

import numpy as np
from scipy.optimize import linprog, minimize_scalar
from scipy.special import expit


def weights(at, donors, sigma):
    squared = (np.asarray(at, float)[..., None] - donors) ** 2
    raw = np.exp(-(squared - squared.min(axis=-1, keepdims=True)) / (2 * sigma**2))
    return raw / raw.sum(axis=-1, keepdims=True)


def fold_of(n, folds):
    folds = min(folds, n)
    sizes = [n // folds + (j >= folds - n % folds) for j in range(folds)]
    return np.repeat(np.arange(folds), sizes)


def loss(y, sigma, which, folds=10):
    """`which` is "h", "h-weighted" or "f"."""
    fold = fold_of(len(y), folds)
    total = 0.0
    for k in range(y.shape[1] - 1):
        at_risk, stays = ~np.isnan(y[:, k]), ~np.isnan(y[:, k + 1])
        members = stays if which == "f" else at_risk
        for j in np.unique(fold):
            held, donors = members & (fold == j), members & (fold != j)
            if not held.any() or not donors.any():
                continue
            w = weights(y[held, k], y[donors, k], sigma)
            if which == "f":
                below = y[:, k + 1, None] <= y[stays, k + 1]
                terms = ((below[held] - w @ below[donors]) ** 2).mean(axis=1)
            else:
                terms = (~stays[held] - w @ ~stays[donors]) ** 2
                if which == "h-weighted":
                    terms *= 1 - stays.sum() / at_risk.sum()
            total += terms.sum() / (fold == j).sum()
    return total


def _refine(y, which, folds, low, high):
    found = minimize_scalar(
        lambda x: loss(y, np.exp(x), which, folds), bounds=np.log([low, high]), options={"xatol": 1e-7}
    )
    return np.exp(found.x)


def best_bandwidth(y, which, low, high, folds=10, points=60):
    grid = np.geomspace(low, high, points)
    best = int(np.argmin([loss(y, sigma, which, folds) for sigma in grid]))
    return _refine(y, which, folds, grid[max(best - 1, 0)], grid[min(best + 1, points - 1)])


def lowest_place(curve, reach):
    """The lowest point of the polynomials through the nodes around each local minimum."""
    top, offsets, found = len(curve) - 1 - reach, np.arange(-reach, reach + 1), []
    for node in range(reach, top + 1):
        left, right = max(node - 1, reach), min(node + 1, top)
        if curve[node] == curve[left : right + 1].min():
            through = np.polynomial.Polynomial.fit(node + offsets, curve[node + offsets], 2 * reach)
            places = np.append(through.deriv().roots().real.clip(left, right), node)
            found += zip(through(places), places, strict=True)
    return min(found)[1]


def downhill_bandwidth(y, which, start, low, high, folds=10):
    sigma, step = start, 1.1
    while True:
        around = [sigma, max(sigma / step, low), min(sigma * step, high)]
        best = int(np.argmin([loss(y, candidate, which, folds) for candidate in around]))
        if best == 0:
            break
        sigma = around[best]
    sigma = _refine(y, which, folds, around[1], around[2])
    return high if loss(y, high, which, folds) < loss(y, sigma, which, folds) else sigma


def transitions(y, sigma_h, sigma_f):
    """For each visit: its distinct values, the next visit's, H and Q."""
    model = []
    for k in range(y.shape[1] - 1):
        at_risk, stays = ~np.isnan(y[:, k]), ~np.isnan(y[:, k + 1])
        here, there = np.unique(y[at_risk, k]), np.unique(y[stays, k + 1])
        h = weights(here, y[at_risk, k], sigma_h) @ ~stays[at_risk]
        q = weights(here, y[stays, k], sigma_f) @ (y[stays, k + 1, None] == there)
        model.append((here, there, h, q))
    return model


def backward(model, r, alpha, terminal=lambda y: y):
    """V at every visit, and (e, w, s, t) at every step; one column an α."""
    v = [np.repeat(terminal(model[-1][1])[:, None].astype(float), len(alpha), axis=1)]
    steps = []
    for _, there, h, q in reversed(model):
        exponent = np.outer(r(there), alpha)
        e = np.exp(exponent - exponent.max(axis=0))
        w, s = q @ e, q @ v[0]
        t = q @ (e * v[0]) / w
        v.insert(0, (1 - h[:, None]) * s + h[:, None] * t)
        steps.insert(0, (e, w, s, t))
    return v, steps


def contributions(y, model, start, r, alpha, terminal=lambda y: y):
    """The plug-in value and each row's φ, under a model whose baseline distribution is `start`."""
    v, steps = backward(model, r, alpha, terminal)
    f, g = np.repeat(start[:, None], len(alpha), axis=1), start
    phi = v[0][np.searchsorted(model[0][0], y[:, 0])]
    for k, ((here, there, h, q), (e, w, s, t)) in enumerate(zip(model, steps, strict=True)):
        for i in np.flatnonzero(~np.isnan(y[:, k])):
            u, left = np.searchsorted(here, y[i, k]), np.isnan(y[i, k + 1])
            term = (left - h[u]) * (t[u] - s[u])
            if not left:
                n = np.searchsorted(there, y[i, k + 1])
                term += v[k + 1][n] - s[u] + h[u] / (1 - h[u]) * e[n] / w[u] * (v[k + 1][n] - t[u])
            phi[i] += f[u] / g[u] * term
        f = q.T @ ((1 - h[:, None]) * f) + e * (q.T @ (h[:, None] * f / w))
        g = q.T @ ((1 - h) * g)
    return start @ v[0], phi


def estimate(y, sigma_h, sigma_f, r, alpha, terminal=lambda y: y):
    """The plug-in estimate, the one-step estimate and se_if."""
    start = np.unique(y[:, 0], return_counts=True)[1] / len(y)
    plug_in, phi = contributions(y, transitions(y, sigma_h, sigma_f), start, r, alpha, terminal)
    return plug_in, phi.mean(axis=0), phi.std(axis=0) / np.sqrt(len(y))


def jackknife_se(y, sigma_h, sigma_f, r, alpha, low, high, folds=10):
    replicates = []
    for i in range(len(y)):
        rest = np.delete(y, i, axis=0)
        h = downhill_bandwidth(rest, "h", sigma_h, low, high, folds)
        f = downhill_bandwidth(rest, "f", sigma_f, low, high, folds)
        replicates.append(estimate(rest, h, f, r, alpha)[1])
    return np.sqrt(len(y) - 1) * np.std(replicates, axis=0)


def draw(y, sigma_h, sigma_f, uniforms):
    model = transitions(y, sigma_h, sigma_f)
    drawn = np.full(uniforms.shape[:2], np.nan)
    for row, chances in zip(drawn, uniforms, strict=True):
        row[0] = y[int(chances[0, 0] * len(y)), 0]
        for k, (here, there, h, q) in enumerate(model):
            u = np.searchsorted(here, row[k])
            if chances[k + 1, 0] < h[u]:
                break
            row[k + 1] = there[np.argmax(np.cumsum(q[u]) > chances[k + 1, 1])]
    return drawn


def gap_predictors(y, filled, k):
    """Who is last seen after k, and their six predictors."""
    rows, x = [], []
    for i in range(len(y)):
        later = k + 1 + np.flatnonzero(~np.isnan(y[i, k + 1 :]))
        if len(later):
            following, skipped = y[i, later[0]], later[0] - k - 1
            rows.append(i)
            x.append(
                [1, filled[i, k - 1], following, skipped, following * skipped, y.shape[1] - 1 - later[-1]]
            )
    return np.array(rows), np.array(x, float)


def unaliased(x):
    kept = []
    for column in range(x.shape[1]):
        if np.linalg.matrix_rank(x[:, [*kept, column]], tol=1e-7) > len(kept):
            kept.append(column)
    return x[:, kept], kept


def separates(x, outcome):
    """Whether some direction raises every case's likelihood, by linear programming."""
    signed = x * np.where(outcome, 1, -1)[:, None]
    return linprog(-signed.sum(axis=0), -signed, np.zeros(len(x)), bounds=(-1, 1)).fun < -1e-7


def propensity(x, missed):
    x = unaliased(x if min(missed.sum(), (~missed).sum()) >= 4 else x[:, :1])[0]
    while separates(x, missed):
        x = x[:, :-1]
    beta = np.zeros(x.shape[1])
    for _ in range(50):
        p = expit(x @ beta)
        beta += np.linalg.solve(x.T * (p * (1 - p)) @ x, x.T @ (missed - p))
    return expit((x * beta).sum(axis=1))


def expected_outcome(x, missed, outcome, weight):
    _, kept = unaliased(x[~missed, : max(1, (~missed).sum() - 2)])
    root = np.sqrt(weight[~missed])
    beta = np.linalg.lstsq(x[~missed][:, kept] * root[:, None], outcome[~missed] * root)[0]
    return (x[:, kept] * beta).sum(axis=1)


def pick_donor(scores, wanted, weight, pick):
    distance = np.abs(scores - wanted)
    places = min(5, len(distance))
    limit = np.sort(distance)[places - 1]
    closer, tied = distance < limit, distance == limit
    chances = np.cumsum(weight * (closer + tied * (places - closer.sum()) / tied.sum()))
    return np.argmax(chances > pick * chances[-1])


def fill_gaps(y, by_outcome, weights, picks, further):
    filled = y.copy()
    for k in range(1, y.shape[1] - 1):
        rows, x = gap_predictors(y, filled, k)
        x, missed = np.column_stack([x, further[rows, k]]), np.isnan(y[rows, k])
        if not missed.any():
            continue
        weight = weights[rows, k]
        score = expected_outcome(x, missed, y[rows, k], weight) if by_outcome else propensity(x, missed)
        for row, wanted in zip(rows[missed], score[missed], strict=True):
            donor = pick_donor(score[~missed], wanted, weight[~missed], picks[row, k])
            filled[row, k] = y[rows[~missed], k][donor]
    return filled
