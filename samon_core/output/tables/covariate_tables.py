"""The baseline covariates, by arm and by who left."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from samon_core.arrays import Floats
from samon_core.data.arm import Arm, Column
from samon_core.data.roles import COVARIATE
from samon_core.data.trial import Trial
from samon_core.output.numbers import Digits, percent
from samon_core.output.tables.table import BLANK, ResultTable

WITHHELD = "withheld"
KEY = "Completers were seen at the last visit. Means and shares are of those with a value."


def has_covariates(trial: Trial) -> bool:
    return any(column.role == COVARIATE for column in trial.arms[0].columns)


def by_arm_and_leaving(trial: Trial, smallest_group: int = 1) -> ResultTable:
    """Each covariate's mean and SD, or its counts and shares. Those of a smaller group are withheld."""
    rows: list[tuple[str, ...]] = []
    for arm in trial.arms:
        rows.append((arm.label, "Subjects", str(arm.n), str(arm.completers), str(arm.n - arm.completers)))
        for place, column in enumerate(arm.columns):
            if column.role == COVARIATE:
                pooled = np.concatenate([each.columns[place].values for each in trial.arms])
                rows += [(arm.label, *row) for row in _rows(arm, column, pooled, smallest_group)]
    frame = pd.DataFrame(rows, columns=["Arm", "Covariate", "All", "Completers", "Left"])
    return ResultTable("Covariates by arm and by who left", frame)


def _rows(arm: Arm, column: Column, pooled: Floats, smallest_group: int) -> Iterator[tuple[str, ...]]:
    """`pooled` holds the values of all the arms, which must have the same rows and digits."""
    groups = column.values, column.values[arm.seen[:, -1]], column.values[~arm.seen[:, -1]]
    known = [values[~np.isnan(values)] for values in groups]
    everyone, completers, left = (0 < len(values) < smallest_group for values in known)
    # Either part could be worked out from the other and the whole.
    hidden = everyone, completers or left, completers or left

    def row(label: str, cells: list[str]) -> tuple[str, ...]:
        return label, *(WITHHELD if hide else cell for cell, hide in zip(cells, hidden, strict=True))

    for index, level in enumerate(column.levels):
        yield row(f"{column.name}: {level}", [_count_and_share(values == index) for values in known])
    if not column.levels:
        digits = _digits(pooled)
        yield row(f"{column.name}, mean (SD)", [_mean_and_sd(values, digits) for values in known])
    if np.isnan(pooled).any():
        yield f"{column.name}, missing", *(str(np.isnan(values).sum()) for values in groups)


def _digits(values: Floats) -> Digits:
    """Enough for two figures of the SD, and at least one decimal."""
    known = values[~np.isnan(values)]
    spread = float(known.std()) if len(known) else 0.0
    return Digits(max(1, 1 - math.floor(math.log10(spread or 1.0))))


def _count_and_share(members: np.ndarray) -> str:
    return f"{members.sum()} ({percent(float(members.mean()))})" if len(members) else BLANK


def _mean_and_sd(values: Floats, digits: Digits) -> str:
    if not len(values):
        return BLANK
    return f"{digits(values.mean())} ({digits(values.std(ddof=1)) if len(values) > 1 else BLANK})"
