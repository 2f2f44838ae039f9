"""The fitted model's checks, each judged against trials drawn from the model and fitted again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from samon_core.analyses.tilting.checks.check_statistics import (
    CHECKS,
    FALSE_ALARMS,
    Measures,
    Statistic,
    judge,
)
from samon_core.analyses.tilting.checks.memory import memory_sums
from samon_core.arrays import Floats, Ints
from samon_core.errors import InputError
from samon_core.models.fitted import Fit, FittedArm
from samon_core.models.goodness import goodness_of_fit
from samon_core.models.markov.chain import Chain
from samon_core.models.markov.workload import seconds_to_analyse
from samon_core.models.source import TrialSource
from samon_core.models.streams import Purpose, stream
from samon_core.workers import Progress, chunks, run_all

DRAWS = 199
_FEWEST_DRAWS = 19  # with fewer, no p-value reaches 5 %
_DRAWS_A_CHUNK = 10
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


class _ArmChecker:
    def __init__(self, fitted: FittedArm, seed: int, ends: tuple[float, float]) -> None:
        self._fitted, self._seed, spec = fitted, seed, fitted.spec
        self._unit = (fitted.scale.values - ends[0]) / (ends[1] - ends[0] or 1.0)
        # A draw is filled in once, which costs a twentieth and makes the draws spread a little more.
        once = spec.filling_rule and replace(spec.filling_rule, imputations=1)
        self._source = TrialSource(replace(fitted, spec=replace(spec, filling_rule=once)))
        self._without_gaps = once and TrialSource(replace(fitted, spec=replace(spec, filling_rule=None)))

    def _memory(self, codes: Ints) -> Floats:
        return memory_sums(np.where(codes < 0, np.nan, self._unit[codes]), self._fitted.spec.target)

    def _measure(self, fits: Sequence[Fit], codes: Ints, without_gaps: Ints | None = None) -> Measures:
        by_fit = [goodness_of_fit(Chain(fit)) for fit in fits]
        mismatch = np.mean(
            [[(each.observed_leaving - each.model_leaving, each.distance) for each in fit] for fit in by_fit],
            axis=0,
        )
        on_study, memory = (fits[0].data.codes >= 0).sum(axis=0), self._memory(codes)
        whole = memory if without_gaps is None else self._memory(without_gaps)
        return Measures(np.abs(mismatch.T), on_study, memory, whole)

    def data(self) -> Measures:
        fitted = self._fitted
        return self._measure(fitted.fits, fitted.scale.encode(fitted.spec.arm.values))

    def draws(self, indices: range) -> list[Measures]:
        """Those that can be analysed."""
        random, measures = partial(stream, self._seed, self._fitted.spec.arm.label), []
        for index in indices:
            codes, whole = self._source.draw(index, random(Purpose.MODEL_CHECK, index)), None
            if self._without_gaps:
                whole = self._without_gaps.draw(index, random(Purpose.MODEL_CHECK, index))
            if fits := self._source.fit(codes, partial(random, Purpose.IMPUTATION_IN_MODEL_CHECK, index)):
                measures.append(self._measure(fits, codes, whole))
        return measures


def seconds_to_check(arms: tuple[FittedArm, ...]) -> float:
    """On one core."""
    return DRAWS * sum(
        seconds_to_analyse(replace(arm.spec, filling_rule=None), 0, jackknife=False)
        + _SECONDS_A_VISIT * arm.spec.target
        for arm in arms
    )


def check_model(
    arms: tuple[FittedArm, ...],
    seed: int,
    *,
    draws: int = DRAWS,
    workers: int | None = None,
    progress: Progress | None = None,
) -> ModelCheck:
    ends = min(arm.scale.values[0] for arm in arms), max(arm.scale.values[-1] for arm in arms)
    checkers = {arm.spec.arm.label: _ArmChecker(arm, seed, ends) for arm in arms}
    parts = [(label, indices) for indices in chunks(0, draws, _DRAWS_A_CHUNK) for label in checkers]
    results = run_all(
        [partial(checkers[label].draws, indices) for label, indices in parts], workers, progress
    )
    rows = {label: [checker.data()] for label, checker in checkers.items()}
    for (label, _), measures in zip(parts, results, strict=True):
        rows[label] += measures
    usable = min(map(len, rows.values())) - 1
    if usable < _FEWEST_DRAWS:
        raise InputError(
            f"The model cannot be checked: only {usable} of {draws} trials drawn from it had enough patients "
            "left to analyse. End the analysis at an earlier visit with --target."
        )
    rows = {label: own[: usable + 1] for label, own in rows.items()}
    with_leavers = tuple(arm.spec.arm.label for arm in arms if arm.completers < arm.spec.arm.n)
    statistics = judge(rows, with_leavers)
    by_hand = any(arm.spec.rule.manual for arm in arms)
    return ModelCheck(statistics, arms[0].spec.target, with_leavers, by_hand, usable, draws - usable, seed)
