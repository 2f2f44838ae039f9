"""Why an arm's subjects left, where that is known."""

import re

import numpy as np

from samon_core.data.arm import Arm, Column
from samon_core.data.roles import REASON
from samon_core.data.trial import Trial

NOT_RECORDED = "Not recorded"
_DEATH = re.compile(
    r"\b(deaths?|died|dead|deceased|fatal|tod|verstorben|d[ée]c[èe]s|d[ée]c[ée]d[ée]e?|muerte|fallec\w+|[óo]bito"
    r"|decesso|overleden)\b|死亡"
)


def reason_column(arm: Arm) -> Column | None:
    return next((column for column in arm.columns if column.role == REASON), None)


def has_reasons(trial: Trial) -> bool:
    return reason_column(trial.arms[0]) is not None


def reasons_of(arm: Arm) -> np.ndarray:
    """Each subject's reason, should they count as having left."""
    if (column := reason_column(arm)) is None:
        return np.full(arm.n, NOT_RECORDED, dtype=object)
    places = np.nan_to_num(column.values, nan=len(column.levels)).astype(int)
    return np.array([*column.levels, NOT_RECORDED], dtype=object)[places]


def reasons_in(arm: Arm, as_read: Arm) -> np.ndarray:
    """The same for an arm that is being analysed, and has lost its reasons and perhaps some subjects."""
    reason_of = dict(zip(as_read.subjects, reasons_of(as_read), strict=True))
    return np.array([reason_of[subject] for subject in arm.subjects])


def reasons_for_leaving(trial: Trial, target: int | None = None) -> list[str]:
    """Those of the subjects who left before a visit, by default the last: the commonest first."""
    target = len(trial.visits) - 1 if target is None else target
    given = np.concatenate([reasons_of(arm)[arm.last_visit < target] for arm in trial.arms])
    names, counts = np.unique(given.astype(str), return_counts=True)
    return sorted(names[np.argsort(-counts, kind="stable")].tolist(), key=lambda name: name == NOT_RECORDED)


def is_death(reason: str) -> bool:
    return bool(_DEATH.search(reason.casefold()))
