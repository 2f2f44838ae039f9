"""Descriptive tables of who was seen when, and the estimates that need no model."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from samon_core.arrays import Floats
from samon_core.data.arm import Arm
from samon_core.data.reasons import reasons_of
from samon_core.data.trial import Trial

SEEN, MISSED, LEFT = "●", "○", "·"


@dataclass(frozen=True)
class SimpleEstimates:
    """Means at the last visit by the customary shortcuts. Without completers there is no completers' mean."""

    completers_mean: float | None
    last_carried_forward: float
    baseline_carried_forward: float


def visit_table(trial: Trial) -> pd.DataFrame:
    """Counts and summaries by arm and visit. A subject is on study up to the last visit attended."""
    rows = [
        (
            arm.label,
            visit,
            int((arm.last_visit >= k).sum()),
            int((arm.last_visit == k).sum()),
            int(arm.seen[:, k].sum()),
            int(arm.gaps[:, k].sum()),
            *_summary(arm.values[arm.seen[:, k], k]),
        )
        for arm in trial.arms
        for k, visit in enumerate(trial.visits)
    ]
    columns = ["Arm", "Visit", "On study", "Last seen", "Seen", "Missed", "Mean", "SD", "Min", "Max"]
    return pd.DataFrame(rows, columns=columns)


def pattern_table(trial: Trial) -> pd.DataFrame:
    """Each arm's patterns of attendance: those without gaps first, and the longest stay first."""
    rows = []
    for arm in trial.arms:
        patterns, first, counts = np.unique(arm.seen, axis=0, return_index=True, return_counts=True)
        gaps = arm.gaps[first]
        marks = np.where(patterns, SEEN, np.where(gaps, MISSED, LEFT))
        order = np.lexsort((-counts, -arm.last_visit[first], gaps.any(axis=1)))
        rows += [(arm.label, "".join(marks[p]), int(counts[p]), counts[p] / arm.n) for p in order]
    return pd.DataFrame(rows, columns=["Arm", "Pattern", "Subjects", "Share"])


def trajectory_table(trial: Trial) -> pd.DataFrame:
    """Means by visit among subjects with the same last visit. `Subjects` counts those behind each mean."""
    rows = []
    for arm in trial.arms:
        for last in np.unique(arm.last_visit):
            for visit, values in zip(trial.visits, arm.values[arm.last_visit == last].T, strict=True):
                if len(seen := values[~np.isnan(values)]):
                    rows.append((arm.label, trial.visits[last], visit, float(seen.mean()), len(seen)))
    return pd.DataFrame(rows, columns=["Arm", "Last visit", "Visit", "Mean", "Subjects"])


def leavers_by_reason(trial: Trial) -> pd.DataFrame:
    """A row for each subject who left, with their `Arm`, `Reason` and the index of the `Last` visit."""
    return pd.concat(
        pd.DataFrame({"Arm": arm.label, "Reason": reasons_of(arm), "Last": arm.last_visit})[~arm.seen[:, -1]]
        for arm in trial.arms
    )


def simple_estimates(
    arm: Arm, score: Callable[[Floats, Floats], Floats] = lambda final, _: final
) -> SimpleEstimates:
    """Means of `score(final, baseline)`."""
    completed, final, baseline = arm.seen[:, -1], arm.values[:, -1], arm.values[:, 0]
    return SimpleEstimates(
        completers_mean=float(score(final, baseline)[completed].mean()) if completed.any() else None,
        last_carried_forward=float(score(arm.values[np.arange(arm.n), arm.last_visit], baseline).mean()),
        baseline_carried_forward=float(score(np.where(completed, final, baseline), baseline).mean()),
    )


def _summary(seen: Floats) -> tuple[float, float, float, float]:
    if not len(seen):
        return np.nan, np.nan, np.nan, np.nan
    spread = float(seen.std(ddof=1)) if len(seen) > 1 else np.nan
    return float(seen.mean()), spread, float(seen.min()), float(seen.max())
