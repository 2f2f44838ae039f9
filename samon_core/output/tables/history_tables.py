"""The history model's regressions."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from samon_core.arrays import Floats
from samon_core.data.trial import Trial
from samon_core.kernels.regression import ALIASED, NOT_CHOSEN, TOO_FEW
from samon_core.models.fitted import FittedArm
from samon_core.models.history.model import HistoryFit, history_fit
from samon_core.output.tables.table import ResultTable
from samon_core.text import listing

_REASONS = {TOO_FEW: "too few stayed", ALIASED: "adds nothing to the other terms"}


def _written(value: float) -> str:
    """Counts in full, and coefficients to three figures."""
    text = f"{value:,.0f}" if value.is_integer() or abs(value) >= 100 else f"{value:#.3g}"
    return text.replace("-", "−")


def _coefficients(fit: HistoryFit) -> Floats:
    """By visit and term; NaN where a term is not used."""
    found, two_values = np.full(fit.terms.fates.shape, np.nan), fit.model.scale.two_values
    for visit, row in enumerate(found):
        regression = fit.regression(visit)
        if two_values:
            row[regression.kept] = replace(regression, y=(regression.y == two_values[1]) * 1.0).higher
        else:
            row[regression.kept] = regression.coefficients
    return found


def _rows(arm: FittedArm, visits: Sequence[str]) -> Iterator[list[Any]]:
    fit = history_fit(arm)
    on_study = fit.terms.on_study.astype(float)
    yield [arm.label, "Patients who stayed", *on_study[1:], None]
    yield [arm.label, "Patients who left", *(on_study[:-1] - on_study[1:]), None]
    for name, fates, values in zip(fit.terms.names, fit.terms.fates.T, _coefficients(fit).T, strict=True):
        dropped = [
            f"{listing([visits[visit] for visit in np.flatnonzero(fates == fate).tolist()])}: {reason}"
            for fate, reason in _REASONS.items()
            if fate in fates
        ]
        if (fates != NOT_CHOSEN).any():
            yield [arm.label, name, *values, "; ".join(dropped) or None]


def terms(trial: Trial, arms: Sequence[FittedArm]) -> ResultTable:
    """A row for each arm's term, and a column for each visit predicted. Of the first filled data set."""
    visits = trial.visits[1 : arms[0].spec.target + 1]
    columns = ["Arm", "Term", *(f"For {visit}" for visit in visits), "Dropped"]
    frame = pd.DataFrame([row for arm in arms for row in _rows(arm, visits)], columns=columns)
    if frame["Dropped"].isna().all():
        frame = frame.drop(columns="Dropped")
    two_values = history_fit(arms[0]).model.scale.two_values
    units = f"the log odds of {two_values[1]:g}" if two_values else "points"
    return ResultTable(f"Coefficients for the next {trial.outcome.name}, in {units}", frame, _written)
