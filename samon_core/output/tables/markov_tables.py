"""The Markov model's bandwidths."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from samon_core.models.fitted import FittedArm
from samon_core.models.markov.bandwidths import PARTS
from samon_core.models.markov.model import Smoothing
from samon_core.output.tables.table import ResultTable


def bandwidths(arms: Sequence[FittedArm]) -> ResultTable:
    """With imputations: the median bandwidth, its range, and the mean loss there."""
    rows = []
    for arm in map(Smoothing, arms):
        row: dict[str, Any] = {"Arm": arm.label}
        for part, name, symbol in zip(PARTS, ("Leaving", "Next outcome"), ("σH", "σF"), strict=True):
            row[f"{name} ({symbol})"], sigmas = arm.sigma(part), arm.sigmas(part)
            if any(other.fillings for other in arms):
                row[f"{symbol} over imputations"] = f"{sigmas.min():.3g} to {sigmas.max():.3g}"
            row[f"Loss at {symbol}"] = arm.loss(part, np.full(1, arm.sigma(part)))[0]
        rows.append(row | {"Chosen": "by hand" if arm.rule.manual else "by cross-validation"})
    return ResultTable("Bandwidths", pd.DataFrame(rows))
