"""The history model's checks: would a curve, or history that it left out, improve its regressions?"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from samon_core.analyses.tilting.checks.check_statistics import FALSE_ALARMS
from samon_core.analyses.tilting.checks.score_tests import Residuals, Scores, pooled, standardised
from samon_core.arrays import Floats, Ints
from samon_core.kernels.regression import TOO_FEW, USED
from samon_core.models.fitted import FittedArm
from samon_core.models.history.model import history_fit
from samon_core.models.history.terms import Terms

CURVATURE, LEFT_OUT = "curvature", "left_out"
PREDICTION, COVARIATES = "prediction", "covariates"
EARLIER_SCORES, VARIABILITY, CUT_TERMS = "earlier_scores", "variability", "cut_terms"
TESTS = {CURVATURE: (PREDICTION, COVARIATES), LEFT_OUT: (EARLIER_SCORES, VARIABILITY, CUT_TERMS)}
_REACH = 2.0  # standard deviations; a curve is level beyond, or a few far subjects would decide its test


@dataclass(frozen=True)
class ScoreTest:
    """Over all visits and arms."""

    name: str
    terms: tuple[str, ...]  # that were tried
    chi_square: float
    degrees: int
    outcomes: int  # that it rests on
    p_value: float  # allows for all the tests

    @property
    def fails(self) -> bool:
        return self.p_value <= FALSE_ALARMS


@dataclass(frozen=True)
class HistoryCheck:
    """A test that does not apply is not among the statistics."""

    statistics: tuple[ScoreTest, ...]
    follow_ups: int
    arms: tuple[str, ...]  # that were tested
    has_leavers: bool
    set_aside: int  # follow-up outcomes that were filled in, or came after one that was

    def of(self, check: str) -> tuple[ScoreTest, ...]:
        return tuple(each for each in self.statistics if each.name in TESTS[check])

    def worst(self, check: str) -> ScoreTest | None:
        return min(self.of(check), key=lambda each: each.p_value, default=None)

    @property
    def p_value(self) -> float:
        return min((each.p_value for each in self.statistics), default=1.0)

    @property
    def failed(self) -> tuple[str, ...]:
        return tuple(check for check in TESTS if any(each.fails for each in self.of(check)))


def _bounded(values: Floats) -> Floats:
    return standardised(values).clip(-_REACH, _REACH)


def _further_terms(terms: Terms, visit: int, rows: Ints, prediction: Floats) -> dict[str, dict[str, Floats]]:
    """By test and name. Those that the regression holds already drop out of their test."""
    x, scores, fates = terms.x[visit][:, rows], terms.y[: visit + 1, rows], terms.fates[visit]
    further: dict[str, dict[str, Floats]] = {name: {} for names in TESTS.values() for name in names}
    further[PREDICTION] = {"Square": _bounded(prediction) ** 2, "Cube": _bounded(prediction) ** 3}
    for name, column, values, fate in zip(terms.names, terms.columns, x, fates, strict=True):
        if fate == TOO_FEW:
            further[CUT_TERMS][name] = values
        elif fate == USED and column is not None and not column.levels:
            further[COVARIATES][name] = _bounded(values) ** 2
    if len(earlier := scores[1:-2]) > 1:  # of these, the model has only the mean
        further[EARLIER_SCORES] = {
            "Third-last score": earlier[-1] - earlier.mean(axis=0),
            "Fourth-last score": earlier[-2] - earlier.mean(axis=0),
            "Trend": (np.arange(len(earlier)) - (len(earlier) - 1) / 2) @ earlier,
        }
    if visit:
        further[VARIABILITY] = {
            "Mean size of changes": _bounded(np.abs(np.diff(scores, axis=0)).mean(axis=0))
        }
    return further


def _unbroken(fitted: FittedArm) -> Iterator[Ints]:
    """For each regression, the stayers who have missed no visit, by rank.

    Filled-in values would show how they were filled in, and not how patients behave.
    """
    terms = history_fit(fitted).terms
    has_missed = np.logical_or.accumulate(fitted.spec.arm.gaps[fitted.order][terms.ranked], axis=1)
    for visit, stayers in enumerate(terms.on_study[1:], 1):
        yield np.flatnonzero(~has_missed[:stayers, visit])


def _scores(fitted: FittedArm) -> Iterator[tuple[str, Scores]]:
    fit = history_fit(fitted)
    two_values = fit.model.scale.two_values
    for visit, rows in enumerate(_unbroken(fitted)):
        regression = fit.regression(visit)
        y = (regression.y == two_values[1]).astype(float) if two_values else regression.y
        if residuals := Residuals.of(regression.x[rows], y[rows], logistic=bool(two_values)):
            for test, further in _further_terms(fit.terms, visit, rows, residuals.prediction).items():
                if scores := residuals.scores(further):
                    yield test, scores


def check_history(arms: tuple[FittedArm, ...]) -> HistoryCheck:
    """An arm that nobody left does not rest on the model, so it is tested only if all are like that."""
    with_leavers = [arm for arm in arms if arm.completers < arm.spec.arm.n]
    tested = with_leavers or arms
    parts: dict[str, list[Scores]] = {name: [] for names in TESTS.values() for name in names}
    for arm in tested:
        for test, scores in _scores(arm):
            parts[test].append(scores)
    results = {test: found for test, own in parts.items() if own and (found := pooled(own))[1]}
    statistics = tuple(
        ScoreTest(
            test,
            tuple(dict.fromkeys(name for part in parts[test] for name in part.names)),
            chi_square,
            degrees,
            sum(part.subjects for part in parts[test]),
            _for_many(float(chdtrc(degrees, chi_square)), len(results)),
        )
        for test, (chi_square, degrees) in results.items()
    )
    set_aside = sum(
        int(history_fit(arm).terms.on_study[1:].sum()) - sum(map(len, _unbroken(arm))) for arm in tested
    )
    labels = tuple(arm.label for arm in tested)
    return HistoryCheck(statistics, arms[0].spec.target, labels, bool(with_leavers), set_aside)


def _for_many(p_value: float, tests: int) -> float:
    """Šidák's 1 − (1 − p)^tests, in a form that keeps a tiny p."""
    return min(p_value * sum((1 - p_value) ** power for power in range(tests)), 1.0)
