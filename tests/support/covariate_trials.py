"""A small made-up trial with covariates and two auxiliary variables, in both shapes."""

import numpy as np
import pandas as pd

from tests.support.long_trials import VISITS, wide

MOOD, SLEEP = (tuple(f"{stem} {time}" for time in ("baseline", "w2", "w10")) for stem in ("mood", "sleep"))


def wide_with_covariates():
    table, random = wide(), np.random.RandomState(1)
    rows = len(table)
    table["age"] = random.randint(20, 70, rows).astype(float)
    table["sex"] = np.resize(["M", "F", "F"], rows)
    table["site"] = np.resize([10, 2, 1, 2], rows)
    for columns in (MOOD, SLEEP):
        for visit, column in zip(VISITS, columns, strict=True):
            table[column] = np.where(table[visit].isna(), np.nan, random.normal(size=rows).round(2))
    return table


def long_with_covariates():
    """Missed visits are absent rows."""
    table = wide_with_covariates()
    known = table[["id", "arm", "age", "sex", "site"]]
    visits = [
        known.assign(visit=visit, score=table[visit], mood=table[mood], sleep=table[sleep])
        for visit, mood, sleep in zip(VISITS, MOOD, SLEEP, strict=True)
    ]
    return pd.concat(visits).dropna(subset="score").sort_index(kind="stable").reset_index(drop=True)
