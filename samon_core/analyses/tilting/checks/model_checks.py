"""The fitted model's checks, judged against trials drawn from it unless it has tests of its own."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from samon_core.analyses.tilting.checks.check_statistics import (
    CHECKS,
    FALSE_ALARMS,
    Measures,
    Statistic,
    judge,
)
from samon_core.analyses.tilting.checks.history_checks import HistoryCheck, check_history
from samon_core.analyses.tilting.checks.memory import memory_sums
from samon_core.arrays import Floats
from samon_core.data.arm import Arm
from samon_core.errors import InputError
from samon_core.models.fitted import ArmSpec, FittedArm
from samon_core.models.history.model import History
from samon_core.models.protocol import Fit
from samon_core.models.source import TrialSource
from samon_core.models.streams import Purpose, stream
from samon_core.notices import Notice, Option
from samon_core.watch import checkpoint, expect, step
from samon_core.workers import Progress, chunks, run_all, wall_seconds

DRAWS = 199
_FEWEST_DRAWS = 19  # with fewer, no p-value reaches 5 %
_DRAWS_A_CHUNK, _SECONDS_A_CHUNK = 10, 1.0  # at most
_SECONDS_A_VISIT = 2.5e-4


@dataclass(frozen=True)
class ModelCheck:
    """A check that does not apply has no statistics."""

    statistics: tuple[Statistic, ...]
    follow_ups: int
    arms_with_leavers: tuple[str, ...]
    bandwidths_by_hand: bool
    draws: int  # that could be analysed, in every arm
    failed_draws: int
    seed: int

    def of(self, *checks: str) -> tuple[Statistic, ...]:
        return tuple(each for each in self.statistics if each.check in checks)

    def worst(self, *checks: str) -> Statistic | None:
        return min(self.of(*checks), key=lambda each: each.p_value, default=None)

    @property
    def p_value(self) -> float:
        return min(each.p_value for each in self.statistics)

    @property
    def is_borderline(self) -> bool:
        """Within two Monte Carlo errors of the other verdict."""
        return (self.p_value - FALSE_ALARMS) ** 2 < 4 * FALSE_ALARMS * (1 - FALSE_ALARMS) / self.draws

    @property
    def failed(self) -> tuple[str, ...]:
        return tuple(check for check in CHECKS if any(each.fails for each in self.of(check)))


AnyCheck = ModelCheck | HistoryCheck


class _ArmChecker:
    def __init__(self, fitted: FittedArm, seed: int, ends: tuple[float, float]) -> None:
        self._fitted, self._seed, self._ends = fitted, seed, ends
        # A draw is filled in once, which costs a twentieth and makes the draws spread a little more.
        self._source = TrialSource(fitted, imputations=1)

    def _memory(self, arm: Arm) -> Floats:
        lowest, highest = self._ends
        return memory_sums((arm.values - lowest) / (highest - lowest or 1.0), self._fitted.spec.target)

    def _measure(self, fits: Sequence[Fit], arm: Arm, without_gaps: Arm | None = None) -> Measures:
        mismatch = np.mean(
            [
                [(at.observed_leaving - at.model_leaving, at.distance) for at in fit.goodness()]
                for fit in fits
            ],
            axis=0,
        )
        on_study, memory = (fits[0].data.codes >= 0).sum(axis=0), self._memory(arm)
        whole = memory if without_gaps is None else self._memory(without_gaps)
        return Measures(np.abs(mismatch.T), on_study, memory, whole)

    def data(self) -> Measures:
        return self._measure(self._fitted.fits, self._fitted.spec.arm)

    def draws(self, indices: range) -> list[Measures]:
        """The measures of those draws that can be analysed."""
        random, measures = partial(stream, self._seed, self._fitted.label), []
        for index in indices:
            checkpoint()
            arm, whole = self._source.draw(index, random(Purpose.MODEL_CHECK, index)), None
            if self._fitted.fillings:
                whole = self._source.draw(index, random(Purpose.MODEL_CHECK, index), gaps=False)
            if fits := self._source.fit(arm, partial(random, Purpose.IMPUTATION_IN_MODEL_CHECK, index)):
                measures.append(self._measure(fits, arm, whole))
        return measures


def seconds_to_check(arms: tuple[FittedArm, ...]) -> float:
    """About how long the checks take on one core."""
    return seconds_to_check_specs([arm.spec for arm in arms])


def seconds_to_check_specs(specs: Sequence[ArmSpec]) -> float:
    fits = sum(spec.seconds(0, jackknife=False) / spec.imputations for spec in specs)
    if isinstance(specs[0].model, History):
        return fits
    return DRAWS * (fits + _SECONDS_A_VISIT * sum(spec.target for spec in specs))


@step("checking the model")
def check_model(
    arms: tuple[FittedArm, ...],
    seed: int,
    *,
    draws: int = DRAWS,
    workers: int | None = None,
    progress: Progress | None = None,
) -> AnyCheck:
    if isinstance(arms[0].spec.model, History):
        return check_history(arms)
    ends = min(arm.scale.values[0] for arm in arms), max(arm.scale.values[-1] for arm in arms)
    checkers = {arm.spec.arm.label: _ArmChecker(arm, seed, ends) for arm in arms}
    seconds_a_draw = seconds_to_check(arms) / DRAWS
    expect(wall_seconds(draws * seconds_a_draw, workers))
    at_once = int(np.clip(_SECONDS_A_CHUNK / seconds_a_draw, 1, _DRAWS_A_CHUNK))
    parts = [(label, indices) for indices in chunks(0, draws, at_once) for label in checkers]
    results = run_all(
        [partial(checkers[label].draws, indices) for label, indices in parts], workers, progress
    )
    rows = {label: [checker.data()] for label, checker in checkers.items()}
    for (label, _), measures in zip(parts, results, strict=True):
        rows[label] += measures
    usable = min(map(len, rows.values())) - 1
    if usable < _FEWEST_DRAWS:
        raise InputError(
            Notice(
                "cannot-check",
                "The model cannot be checked: only {usable} of {draws} trials drawn from it had enough "
                "patients left to analyse. End the analysis at an earlier visit with {option}.",
                usable=str(usable),
                draws=str(draws),
                option=Option("target"),
            )
        )
    rows = {label: own[: usable + 1] for label, own in rows.items()}
    with_leavers = tuple(arm.spec.arm.label for arm in arms if arm.completers < arm.spec.arm.n)
    statistics = judge(rows, with_leavers)
    by_hand = any(arm.spec.model.is_tuned_by_hand for arm in arms)
    return ModelCheck(statistics, arms[0].spec.target, with_leavers, by_hand, usable, draws - usable, seed)
