"""Covariates and auxiliary variables with their missing values filled in, alike for every analysis."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from samon_core.arrays import Floats
from samon_core.data.arm import Arm, Column
from samon_core.data.roles import AUXILIARY, COVARIATE
from samon_core.errors import InputError
from samon_core.notices import Notice
from samon_core.text import counted

_UNKNOWN = "(missing)"


def completed(arms: Sequence[Arm], roles: Sequence[str]) -> tuple[list[Arm], list[Notice]]:
    """The arms with only the predictors of these roles, none of which has a missing value that is needed."""
    by_column, notices = [], []
    for same in zip(*(arm.columns for arm in arms), strict=True):
        if same[0].role in roles:
            columns, notice = (_covariate if same[0].role == COVARIATE else _auxiliary)(same, arms)
            by_column.append(columns)
            notices += [notice] if notice else []
        elif same[0].role not in (COVARIATE, AUXILIARY):
            by_column.append(same)
    filled = [replace(arm, columns=tuple(each[at] for each in by_column)) for at, arm in enumerate(arms)]
    return filled, notices


def _covariate(columns: Sequence[Column], arms: Sequence[Arm]) -> tuple[Sequence[Column], Notice | None]:
    values, first = np.concatenate([column.values for column in columns]), columns[0]
    if not (missing := int(np.isnan(values).sum())):
        return columns, None
    if missing == len(values):
        raise InputError(f"No subject analysed has a value of {first.name}. Leave that covariate out.")
    if first.levels:
        levels, stand_in, remedy = (
            (*first.levels, _UNKNOWN),
            float(len(first.levels)),
            "a category of their own",
        )
    else:
        levels, stand_in, remedy = (), float(np.nanmean(values)), "the mean of all arms"
    notice = Notice(
        "missing-covariate",
        "{name} is missing for {count}. Nobody is left out for that: they were given {remedy}.",
        name=first.name,
        count=counted(missing, "subject"),
        remedy=remedy,
    )
    return [replace(c, values=np.nan_to_num(c.values, nan=stand_in), levels=levels) for c in columns], notice


def _auxiliary(columns: Sequence[Column], arms: Sequence[Arm]) -> tuple[Sequence[Column], Notice | None]:
    missing = 0
    for column, arm in zip(columns, arms, strict=True):
        # The last visit's value predicts nothing. Before anybody has a value, the model does without it.
        on_study = (arm.seen | arm.gaps)[:, :-1]
        is_unknown = np.isnan(column.values[:, : on_study.shape[1]])
        has_begun = np.logical_or.accumulate(~is_unknown.all(axis=0))
        missing += int((is_unknown & on_study & has_begun).sum())
    notice = Notice(
        "missing-auxiliary",
        "{name} is missing at {count} of subjects on study. Each took the subject's last seen value, or else "
        "the arm's mean at that visit.",
        name=columns[0].name,
        count=counted(missing, "visit"),
    )
    return [replace(c, values=_carried_forward(c.values)) for c in columns], notice if missing else None


def _carried_forward(values: Floats) -> Floats:
    """Where nobody has a value yet, all get 0: a constant, which the model then drops."""
    filled, last_seen = values.copy(), np.full(len(values), np.nan)
    for visit, column in enumerate(values.T):
        is_seen = ~np.isnan(column)
        last_seen = np.where(is_seen, column, last_seen)
        known = column[is_seen] if is_seen.any() else last_seen[~np.isnan(last_seen)]
        filled[:, visit] = np.nan_to_num(last_seen, nan=known.mean() if len(known) else 0.0)
    return filled
