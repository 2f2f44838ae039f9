"""The statistics of the model's checks, placed among their draws."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from samon_core.analyses.tilting.checks.memory import partial_correlation
from samon_core.analyses.tilting.checks.multiplicity import Family, adjusted_p_values
from samon_core.arrays import Floats, Ints

LEAVING, SCORES, MARKOV_OUTCOME, MARKOV_LEAVING = "leaving", "scores", "markov_outcome", "markov_leaving"
MARGINS, MARKOV = (LEAVING, SCORES), (MARKOV_OUTCOME, MARKOV_LEAVING)
CHECKS = (*MARGINS, *MARKOV)
FALSE_ALARMS = 0.05
_ALLOWANCE = 0.2  # of a standard error: a bias that takes a 95 % interval's coverage to 94.5 %


@dataclass(frozen=True)
class Statistic:
    """A mismatch in a share, or for the Markov checks a partial correlation."""

    check: str
    arm: str | None  # None for all arms together
    visit: int | None  # None for all visits together
    observed: float
    usual: tuple[float, float]  # holds 95 % of the draws
    allowance: float = 0.0  # a mismatch counts only for what it exceeds this by
    p_value: float = 1.0  # allows for all the statistics of all the checks

    @property
    def fails(self) -> bool:
        return self.p_value <= FALSE_ALARMS


@dataclass(frozen=True, eq=False)
class Measures:
    """Of one arm, or of one draw."""

    mismatch: Floats  # by margin and follow-up visit
    on_study: Ints  # by visit
    memory: Floats  # from `memory_sums`
    memory_without_gaps: Floats  # of a draw, before its gaps were put back


# By arm: the data, and then the draws.
Rows = Mapping[str, Sequence[Measures]]


def _spread(values: Floats) -> Floats:
    """Infinite where nothing varies, so that such a statistic scores 0."""
    spread = values.std(axis=0)
    return np.where(spread > 1e-12, spread, np.inf)


def _standard_errors(check: str, on_study: Ints) -> Floats:
    """Of the observed shares; for the scores, of the share at the median."""
    if check == SCORES:
        return 0.5 / np.sqrt(on_study[1:])
    stay = on_study[1:] / on_study[:-1]
    return np.sqrt(stay * (1 - stay) / on_study[:-1])


def _margin(check: str, arms: Rows) -> tuple[list[Statistic], Family]:
    """Smoothing blurs real data more than it blurs draws that are smooth already, so Markov data lie above
    their draws. Hence the allowance: a mismatch far inside the trial's own sampling error does no harm.
    """
    part = MARGINS.index(check)
    mismatch = np.hstack([[row.mismatch[part] for row in rows] for rows in arms.values()])
    errors = np.hstack([[_standard_errors(check, row.on_study) for row in rows] for rows in arms.values()])
    errors *= _ALLOWANCE
    places = [(label, k) for label, rows in arms.items() for k in range(1, len(rows[0].on_study))]
    numbers = np.column_stack([mismatch[0], np.quantile(mismatch[1:], 0.95, axis=0), errors[0]]).tolist()
    statistics = [
        Statistic(check, *place, observed, (0.0, highest), error)
        for place, (observed, highest, error) in zip(places, numbers, strict=True)
    ]
    spread = _spread(mismatch)
    return statistics, Family((mismatch - mismatch.mean(axis=0)) / spread, errors / spread)


def _markov(check: str, arms: Rows) -> tuple[list[Statistic], Family]:
    part, statistics, scores = MARKOV.index(check), [], []
    sums: dict[str | None, Floats] = {
        label: np.array([(row.memory[part], row.memory_without_gaps[part]) for row in rows])
        for label, rows in arms.items()
    }
    if len(sums) > 1:
        sums[None] = np.sum(list(sums.values()), axis=0)
    for label, own in sums.items():
        correlation, se = partial_correlation(own[:, 0])
        # Where few donors are near, a draw follows one real patient for several visits, and so inherits
        # some of the data's memory. That is taken off; what the gaps add is left in.
        correlation[1:] -= partial_correlation(own[1:, 1])[0].mean()
        t = correlation / np.where(se > 0, se, np.inf)
        low, high = np.clip(se[0] * np.quantile(t[1:], [0.025, 0.975]), -1, 1).tolist()
        statistics.append(Statistic(check, label, None, float(correlation[0]), (low, high)))
        scores.append(np.abs(t - t.mean()) / _spread(t))
    return statistics, Family(np.column_stack(scores))


def judge(arms: Rows, with_leavers: Sequence[str]) -> tuple[Statistic, ...]:
    """Every statistic of the checks that apply."""
    applies = {
        LEAVING: {label: arms[label] for label in with_leavers},
        SCORES: arms,
        **{
            check: {label: rows for label, rows in arms.items() if rows[0].memory[part, 1] > 0}
            for part, check in enumerate(MARKOV)
        },
    }
    checks = [(_margin if check in MARGINS else _markov)(check, own) for check, own in applies.items() if own]
    return tuple(
        replace(statistic, p_value=float(p_value))
        for (statistics, _), p_values in zip(checks, adjusted_p_values([f for _, f in checks]), strict=True)
        for statistic, p_value in zip(statistics, p_values, strict=True)
    )
