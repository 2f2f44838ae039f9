"""Small made-up trials to upload, ordinary and awkward."""

import numpy as np
import pandas as pd

ODD_LABELS = (
    "**a** <b>b</b> :smile: $x^2$",
    "=1+1 \"q\" 'r' \\n [l](m) :red[z]",
    "`c` _d_ -> &amp; www.a.test",
)


def frame(labels=("Placebo", "Active"), n=30, visits=3, leaving=0.2, seed=0, decimals=0):
    rng = np.random.default_rng(seed)
    rows = n * len(labels)
    values = (50 + 5 * rng.normal(size=(rows, visits)).cumsum(axis=1)).round(decimals)
    values[:, 1:][(rng.random((rows, visits - 1)) < leaving).cumsum(axis=1) > 0] = np.nan
    table = pd.DataFrame(values, columns=[f"week{visit}" for visit in range(visits)])
    table.insert(0, "arm", np.repeat(labels, n))
    return table


def binary():
    table = frame()
    scores = table.iloc[:, 1:]
    table.iloc[:, 1:] = (scores > 50).astype(float).where(scores.notna())
    return table


def completers(count):
    table = frame(leaving=0)
    table.loc[count:29, "week2"] = np.nan
    return table


def missed_visits():
    table = frame(leaving=0)
    table.loc[[2, 40], "week1"] = np.nan
    return table


AWKWARD = {
    "one arm": frame(["Placebo"]),
    "three arms": frame(["Placebo", "Low", "High"]),
    "no drop-out": frame(leaving=0),
    "one follow-up": frame(visits=2),
    "constant baseline": frame().assign(week0=50),
    "binary": binary(),
    "missed visits": missed_visits(),
    "fewer subjects than folds": frame(n=6, leaving=0.1),
}


def csv(table):
    return table.to_csv(index=False).encode()
