"""Trials with reasons for leaving, and the Markov model with their weights, written out plainly."""

import numpy as np

from samon_core import read_trial
from tests.support import naive
from tests.support.trials import LABELS, frame_of

REASONS = ("No effect", "Moved", "Felt well")
WEIGHTS = {"No effect": 2.0, "Moved": 0.0, "Felt well": -0.5}


def with_reasons(*arms):
    """Reasons go round in turn, so that subject i of an arm whose size is a multiple of 3 has i % 3."""
    frame = frame_of(*arms)
    visits = list(frame.columns[2:])
    frame["why"] = np.resize(REASONS, len(frame))
    return read_trial(frame, arm="arm", control=LABELS[0], subject="id", visits=visits, reason="why")


def weights_of(y):
    return np.resize(list(WEIGHTS.values()), len(y))


def transitions(y, weight, sigma_h, sigma_f, mass=None):
    """For each visit: its values, the next visit's, H by weight, and Q. `mass` weights the subjects."""
    model, mass = [], np.ones(len(y)) if mass is None else mass
    for k in range(y.shape[1] - 1):
        at_risk, stays = ~np.isnan(y[:, k]), ~np.isnan(y[:, k + 1])
        here, there = np.unique(y[at_risk, k]), np.unique(y[stays, k + 1])
        near = naive.weights(here, y[at_risk, k], sigma_h) * mass[at_risk]
        h = {c: near @ (~stays & (weight == c))[at_risk] / near.sum(axis=1) for c in np.unique(weight)}
        near = naive.weights(here, y[stays, k], sigma_f) * mass[stays]
        model.append((here, there, h, near @ (y[stays, k + 1, None] == there) / near.sum(axis=1)[:, None]))
    start = (y[:, 0] == model[0][0][:, None]) @ mass / mass.sum()
    return start, model


def contributions(y, weight, start, model, r, alpha):
    """The plug-in estimate, and each subject's φ, at one α."""
    v, steps = [model[-1][1]], []
    for _, there, h, q in reversed(model):
        e = {c: np.exp(alpha * c * r(there)) for c in h}
        t = {c: q @ (e[c] * v[0]) / (q @ e[c]) for c in h}
        s, stay = q @ v[0], 1 - sum(h.values())
        v.insert(0, stay * s + sum(h[c] * t[c] for c in h))
        steps.insert(0, (e, s, t, stay))
    f, g, phi = start, start, v[0][np.searchsorted(model[0][0], y[:, 0])]
    for k, ((here, there, h, q), (e, s, t, stay)) in enumerate(zip(model, steps, strict=True)):
        for i in np.flatnonzero(~np.isnan(y[:, k])):
            u, left = np.searchsorted(here, y[i, k]), np.isnan(y[i, k + 1])
            term = sum(((left and weight[i] == c) - h[c][u]) * (t[c][u] - s[u]) for c in h)
            if not left:
                n = np.searchsorted(there, y[i, k + 1])
                term += v[k + 1][n] - s[u]
                term += sum(h[c][u] / stay[u] * e[c][n] / (q @ e[c])[u] * (v[k + 1][n] - t[c][u]) for c in h)
            phi[i] += f[u] / g[u] * term
        f = q.T @ (stay * f) + sum(e[c] * (q.T @ (h[c] * f / (q @ e[c]))) for c in h)
        g = q.T @ (stay * g)
    return start @ v[0], phi
