"""The history model's checks as sentences, tables and JSON."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from samon_core.analyses.tilting.checks.history_checks import (
    COVARIATES,
    CURVATURE,
    CUT_TERMS,
    EARLIER_SCORES,
    LEFT_OUT,
    PREDICTION,
    TESTS,
    VARIABILITY,
    HistoryCheck,
    ScoreTest,
)
from samon_core.data.trial import Trial
from samon_core.notices import Notice, joined
from samon_core.output.numbers import Digits
from samon_core.output.sentences.wording import arm_name
from samon_core.output.tables.table import ResultTable
from samon_core.text import counted, listing

QUESTIONS = {
    CURVATURE: "Are straight lines enough to predict the next score?",
    LEFT_OUT: "Does the model hold all the history that predicts it?",
}
_NAMES = {
    PREDICTION: "A curve in the prediction",
    COVARIATES: "A curve in a covariate",
    EARLIER_SCORES: "Single earlier scores",
    VARIABILITY: "Variability of the scores",
    CUT_TERMS: "Terms that were cut",
}
# What each test found, and what to do about it.
_ADVICE = {
    PREDICTION: (
        "The next {outcome} follows a curve in the model's prediction, as it often does near a floor or a "
        "ceiling, or when scores are skewed.",
        "See whether the conclusion holds with the Markov model, which assumes no shape but uses only the "
        "last score, or with the outcome on another scale, such as its logarithm.",
    ),
    COVARIATES: (
        "The next {outcome} follows a curve in {terms}.",
        "Add that variable's square to the data as a further one, or give a covariate as categories.",
    ),
    EARLIER_SCORES: (
        "Single earlier scores, or their trend, predict the next {outcome} beyond their mean.",
        "Add the third-last score, or the trend so far, to the data at each visit, and give it with "
        "{--auxiliary}.",
    ),
    VARIABILITY: (
        "How much a patient's {outcome} has varied predicts the next one.",
        "Add the mean size of the changes so far to the data at each visit, and give it with {--auxiliary}.",
    ),
    CUT_TERMS: (
        "Terms that were cut, because too few stayed, predict the next {outcome}: {terms}.",
        "Put what matters most first in {--covariates}, merge rare categories, or end the analysis at an "
        "earlier visit.",
    ),
}


def _p_text(p_value: float) -> str:
    if p_value < 0.001:
        return "< 0.001"
    return f"{p_value:.3f}" if p_value < 0.1 else f"{p_value:.2f}"


def why_not_applicable(check: HistoryCheck, name: str) -> str | None:
    if check.of(name):
        return None
    if name == LEFT_OUT and check.follow_ups < 2:
        return "with one follow-up there is no history but the baseline"
    return "too few stayed, or their scores vary too little, to try a further term"


def verdict(trial: Trial, check: HistoryCheck) -> str:
    if not check.statistics:
        return "None of the history model's checks applies to this trial, so it has not been checked."
    name, p = trial.outcome.name, f"(p {'= ' if check.p_value >= 0.001 else ''}{_p_text(check.p_value)})"
    if not check.failed:
        needs = {CURVATURE: "curves", LEFT_OUT: "more of each patient's history"}
        tried = " or ".join(what for each, what in needs.items() if check.of(each))
        return f"The history model passes its checks {p}: nothing shows that it needs {tried}."
    faults = {
        CURVATURE: f"it uses straight lines, but the next {name} follows a curve",
        LEFT_OUT: f"something that it leaves out also predicts the next {name}",
    }
    return f"The history model fails its checks {p}: {'; and '.join(faults[each] for each in check.failed)}."


def _advice(trial: Trial, tests: list[ScoreTest], part: int) -> Iterator[Notice]:
    for test in tests:
        template, terms = _ADVICE[test.name][part], listing(test.terms, 6)
        if test.name == COVARIATES and len(test.terms) > 1:
            terms = f"at least one of {terms}"
        yield Notice(f"history-check-{test.name}", template, outcome=trial.outcome.name, terms=terms)


def consequences(trial: Trial, check: HistoryCheck) -> tuple[str, ...]:
    """What was found, what it means for the results, and what to do."""
    if not (failing := [each for each in check.statistics if each.fails]):
        return ()
    template = (
        "{found} So the estimates may be biased at every α, 0 included, and the intervals do not allow for "
        "that. {remedy} Report this check with the results."
    )
    if not check.has_leavers:
        template = "{found} Nobody left, so the estimates do not rest on the model."
    found, remedy = (joined(_advice(trial, failing, part), " ") for part in (0, 1))
    return (Notice("history-check-failed", template, found=found, remedy=remedy),)


def basis(check: HistoryCheck) -> str:
    text = (
        "Each check tries further terms in the model's regressions, by score tests over all visits of "
        f"{listing([arm_name(label) for label in check.arms], None)}. A check fails if p is 0.05 or less. "
        "That allows for the number of tests, so a right model fails about 1 time in 20. A pass is no proof: "
        "a small trial can hide a fault, and no data can check α. A large trial can fail on a fault that is "
        "too small to matter."
    )
    if check.set_aside:
        text += (
            f" The tests use only what was seen, so they set aside {counted(check.set_aside, 'visit')} at or "
            "after a missed one."
        )
    return text


def sentences(trial: Trial, check: HistoryCheck) -> tuple[str, ...]:
    skipped = [
        f"The check “{QUESTIONS[name]}” does not apply: {why}."
        for name in TESTS
        if (why := why_not_applicable(check, name))
    ]
    return (verdict(trial, check), *consequences(trial, check), *skipped, basis(check))


def summary_table(check: HistoryCheck) -> ResultTable:
    rows = []
    for name, question in QUESTIONS.items():
        if worst := check.worst(name):
            rows.append((question, "Fails" if worst.fails else "Passes", worst.p_value))
        else:
            rows.append((question, f"Does not apply: {why_not_applicable(check, name)}", float("nan")))
    return ResultTable("The two checks", pd.DataFrame(rows, columns=["Check", "Result", "p"]), _p_text)


def statistics_table(check: HistoryCheck) -> ResultTable:
    rows = [
        (_NAMES[each.name], ", ".join(each.terms), each.outcomes, each.chi_square, each.degrees, each.p_value)
        for each in check.statistics
    ]
    frame = pd.DataFrame(rows, columns=["Test", "Terms tried", "Outcomes", "χ²", "Degrees of freedom", "p"])
    return ResultTable("Each test of a further term", frame, Digits(1), {"p": _p_text})


def as_json(trial: Trial, check: HistoryCheck) -> dict[str, Any]:
    """With the Markov check's fields. Nothing is drawn, so there is no seed."""

    def one(name: str) -> dict[str, Any]:
        worst = check.worst(name)
        return {
            "passes": worst and not worst.fails,
            "p_value": worst and worst.p_value,
            "not_applicable": why_not_applicable(check, name),
            "statistics": [
                {
                    "test": each.name,
                    "terms": list(each.terms),
                    "outcomes": each.outcomes,
                    "chi_square": each.chi_square,
                    "degrees_of_freedom": each.degrees,
                    "p_value": each.p_value,
                }
                for each in check.of(name)
            ],
        }

    return {
        "passes": not check.failed if check.statistics else None,
        "p_value": check.p_value,
        "draws": 0,
        "failed_draws": 0,
        "seed": None,
        "text": list(sentences(trial, check)),
        "checks": {name: one(name) for name in TESTS},
    }
