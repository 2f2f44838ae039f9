"""Small made-up trials. An arm is a (subjects, visits) array with NaN after leaving."""

import numpy as np
import pandas as pd

from samon_core import analyze, read_trial

LABELS = ("placebo", "low", "high")


def make_arm(seed, n=30, visits=3, step=1, leaving=0.2):
    """Correlated scores around 50, on a grid unless `step` is 0. High scorers leave more often."""
    random = np.random.default_rng(seed)
    y = random.normal(0, 3, (n, visits))
    y[:, 0] *= 5 / 3
    for k in range(1, visits):
        y[:, k] += 0.8 * y[:, k - 1]
    if step:
        y = np.round(y / step) * step
    for k in range(1, visits):
        leaves = random.random(n) < 2 * leaving / (1 + np.exp(-y[:, k - 1] / 3))
        y[leaves | np.isnan(y[:, k - 1]), k] = np.nan
    return y + 50


def with_completers(y, count):
    """The arm with only its first `count` completers seen at the last visit."""
    y = y.copy()
    y[np.flatnonzero(~np.isnan(y[:, -1]))[count:], -1] = np.nan
    return y


def binary(y):
    return np.where(np.isnan(y), np.nan, y > 50)


def yes_or_no_arm(seed, n=150, visits=7):
    """A yes seldom follows a no, so the loss falls steeply and then is flat."""
    random, y = np.random.default_rng(seed), np.zeros((n, visits))
    y[:, 0] = random.random(n) < 0.5
    for k in range(1, visits):
        y[:, k] = random.random(n) < 0.02 + 0.7 * y[:, k - 1]
    y[:, 1:][np.logical_or.accumulate(random.random((n, visits - 1)) < 0.04, axis=1)] = np.nan
    return y


def frame_of(*arms, labels=LABELS):
    frame = pd.DataFrame(np.concatenate(arms)).add_prefix("week")
    frame.insert(0, "arm", np.repeat(labels[: len(arms)], [len(arm) for arm in arms]))
    frame.insert(0, "id", [f"S{row + 1:02}" for row in range(len(frame))])
    return frame


def trial_of(*arms, labels=LABELS):
    frame = frame_of(*arms, labels=labels)
    return read_trial(frame, arm="arm", control=labels[0], subject="id", visits=list(frame.columns[2:]))


def file_of(folder, *arms):
    path = folder / "trial.csv"
    frame_of(*arms).to_csv(path, index=False)
    return path


def analyze_arm(y, **options):
    return analyze(trial_of(y), **options).arms["placebo"]


def straight_line(*arms):
    """The default bias function."""
    values = np.concatenate(arms)
    return lambda y: (y - np.nanmin(values)) / (np.nanmax(values) - np.nanmin(values))


def search_limits(*arms):
    values = np.concatenate(arms)
    distinct = np.unique(values[~np.isnan(values)])
    return max(np.diff(distinct).min() / 4, np.ptp(distinct) / 500), np.ptp(distinct)


def with_gaps(y, seed=0, share=0.15):
    """The arm with visits before each subject's last one missed at random."""
    comes_back = np.pad(~np.isnan(y[:, 2:]), ((0, 0), (1, 1)))
    return np.where(comes_back & (np.random.default_rng(seed).random(y.shape) < share), np.nan, y)


def with_memory(seed, n=150, outcome=0.0, leaving=0.0, drop_out=0.15):
    """Four visits. The visit before last moves the next score by `outcome`, and leaving by `leaving`."""
    random = np.random.default_rng(seed)
    z = random.normal(size=(n, 4))
    for k in range(1, 4):
        before = z[:, k - 2] if k > 1 else 0
        z[:, k] += 0.4 * z[:, k - 1] + outcome * before
        z[random.random(n) < drop_out * np.exp(leaving * before), k] = np.nan
    return 50 + 5 * z
