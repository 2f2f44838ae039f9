"""Made-up trials in which patients die, and their analysis by plain importance sampling."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from samon_core import read_trial

LABELS, DURATION = ("placebo", "low", "high"), 100


def arm_table(seed, n=60, visits=2, dying=0.3, missing=0.25, skewed=False):
    """Whole scores between 0 and 100. Each follow-up of a survivor is missing with the chance `missing`."""
    random = np.random.default_rng(seed)
    age, u = random.normal(60, 10, n).round(), random.normal(0, 0.5, (n, visits + 1))
    if skewed:
        u = random.exponential(0.5, u.shape) - 0.5
    for k in range(1, visits + 1):
        u[:, k] = 0.7 * u[:, k] + 0.6 * u[:, k - 1] + 0.2 * u[:, 0] - 0.01 * (age - 60)
    y, dies = (100 * expit(u)).round().clip(1, 99), random.random(n) < dying
    y[:, 1:][dies[:, None] | (random.random((n, visits)) < missing)] = np.nan
    days = np.where(dies, random.integers(1, 30, n), 999)
    return pd.DataFrame(y).add_prefix("v").assign(age=age, day=days)


def table_of(*arms):
    frame = pd.concat(
        [arm.assign(arm=label) for arm, label in zip(arms, LABELS, strict=False)], ignore_index=True
    )
    return frame.assign(id=[f"S{row + 1:03}" for row in range(len(frame))])


def trial_of(*arms, **options):
    frame = table_of(*arms)
    visits = [column for column in frame if column.startswith("v")]
    given = {"arm": "arm", "control": "placebo", "subject": "id", "visits": visits, "better": "higher"}
    return read_trial(frame, survival="day", duration=DURATION, **given | options)


def regressions(arm, limits=None, covariates=()):
    """By follow-up: β on 1, the visit before, the baseline and the covariates; the residuals; and σ."""
    whole, found = arm[arm["day"] > DURATION].dropna(), []
    u = to_logit(whole.filter(regex="^v").to_numpy()[:, 1:], limits)
    for k in range(u.shape[1]):
        x = np.column_stack([np.ones(len(u)), u[:, k - 1] * (k > 0), whole[["v0", *covariates]]])
        beta, _, rank, _ = np.linalg.lstsq(x, u[:, k])
        errors = u[:, k] - x @ beta
        found.append((beta, errors, np.sqrt(errors @ errors / (len(u) - rank))))
    return found


def to_logit(y, limits):
    return y if limits is None else logit((y - limits[0]) / (limits[1] - limits[0]))


def sampled_endpoints(
    arm, delta, endpoint="last", residuals="normal", limits=None, covariates=(), draws=40_000
):
    """For each survivor with an unseen visit: draws of the endpoint, and their weights."""
    model, random, found = regressions(arm, limits, covariates), np.random.default_rng(0), []
    for _, subject in arm[(arm["day"] > DURATION) & arm.isna().any(axis=1)].iterrows():
        seen = to_logit(subject.filter(regex="^v").to_numpy(float)[1:], limits)
        u, weights, before = np.empty((draws, len(model))), np.ones(draws), 0
        for k, (beta, errors, sigma) in enumerate(model):
            centres, width = np.zeros(1), sigma
            if residuals == "kernel":
                centres, width = errors, np.sqrt(2) * 1.06 * errors.std(ddof=1) * len(errors) ** -0.2
            mean = beta[0] + beta[1] * before + beta[2:] @ subject[["v0", *covariates]].to_numpy(float)
            if np.isnan(seen[k]):
                u[:, k] = mean + random.choice(centres, draws) + random.normal(0, width, draws)
            else:
                u[:, k] = seen[k]
                weights *= np.exp(-0.5 * (((u[:, k] - mean)[:, None] - centres) / width) ** 2).mean(axis=1)
            before = u[:, k]
        y = u if limits is None else limits[0] + (limits[1] - limits[0]) * expit(u)
        z = {"last": y[:, -1], "change": y[:, -1] - subject["v0"], "mean": y.mean(axis=1)}[endpoint].round(9)
        weights *= np.exp(delta * (z - z.mean()))
        found.append((z, weights / weights.sum()))
    return found


def composite_law(arm, delta=0, endpoint="last", **options):
    """Places on the composite, with deaths far below any score, and their weights."""
    y, dead = arm.filter(regex="^v").to_numpy(), arm["day"].to_numpy() <= DURATION
    z = {"last": y[:, -1], "change": y[:, -1] - y[:, 0], "mean": y[:, 1:].mean(axis=1)}[endpoint].round(9)
    known = np.where(dead, arm["day"] - 1e6, z)[dead | ~np.isnan(y).any(axis=1)]
    parts = [(known, np.ones(len(known)))]
    if len(known) < len(arm):
        parts += sampled_endpoints(arm, delta, endpoint, **options)
    places, weights = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(places)
    return places[order], weights[order] / len(arm)


def theta(control, active):
    below = np.append(0, control[1].cumsum())
    lower, not_higher = (below[np.searchsorted(control[0], active[0], side)] for side in ("left", "right"))
    return active[1] @ (lower - (1 - not_higher))
