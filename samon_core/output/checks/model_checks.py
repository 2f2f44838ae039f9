"""The model's checks as sentences, tables and JSON. The history model's are worded in `history_checks`."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from samon_core.analyses.tilting.checks.check_statistics import (
    CHECKS,
    LEAVING,
    MARGINS,
    MARKOV,
    MARKOV_LEAVING,
    MARKOV_OUTCOME,
    SCORES,
    Statistic,
)
from samon_core.analyses.tilting.checks.history_checks import HistoryCheck
from samon_core.analyses.tilting.checks.model_checks import AnyCheck, ModelCheck
from samon_core.data.trial import Trial
from samon_core.notices import Notice, Option, joined
from samon_core.output.checks import history_checks
from samon_core.output.numbers import Digits
from samon_core.output.sentences.wording import arm_name, visit_name
from samon_core.output.tables.table import ResultTable
from samon_core.text import listing

ALL_ARMS = "All arms"
QUESTIONS = {
    LEAVING: "Does the model match the share who left?",
    SCORES: "Does it match the scores of those who stayed?",
    MARKOV_OUTCOME: "Is the last score enough to predict the next?",
    MARKOV_LEAVING: "Is the last score enough to predict who leaves?",
}
_NAMES = {
    LEAVING: "Share who left",
    SCORES: "Scores (Kolmogorov-Smirnov)",
    MARKOV_OUTCOME: "Markov: next score",
    MARKOV_LEAVING: "Markov: leaving",
}


def why_not_applicable(check: ModelCheck, name: str) -> str | None:
    if check.of(name):
        return None
    if name in MARKOV and check.follow_ups < 2:
        return "with one follow-up there is no visit before last"
    if name != MARKOV_OUTCOME and not check.arms_with_leavers:
        return "nobody left"
    if name == MARKOV_LEAVING:
        return "too few left after a follow-up, or their earlier scores do not vary"
    return "the scores do not vary enough once the last one is known"


def _p_text(p_value: float) -> str:
    return f"{p_value:.3f}" if p_value < 0.1 else f"{p_value:.2f}"


def _where(trial: Trial, statistic: Statistic) -> str:
    arm = "all arms together" if statistic.arm is None else arm_name(statistic.arm)
    return f"in {arm}" + (f" at {visit_name(trial.visits[statistic.visit])}" if statistic.visit else "")


def verdict(trial: Trial, check: AnyCheck) -> str:
    if isinstance(check, HistoryCheck):
        return history_checks.verdict(trial, check)
    name, failed, p = trial.outcome.name, check.failed, f"(p = {_p_text(check.p_value)})"
    if not failed:
        memory = f", and nothing shows that it needs more than each patient's last {name}"
        return (
            f"The model passes its checks {p}: it reproduces what was seen"
            f"{memory if check.of(*MARKOV) else ''}."
        )
    faults = []
    if missed := [
        what
        for each, what in ((LEAVING, "the share who left"), (SCORES, "the scores seen"))
        if each in failed
    ]:
        faults.append(f"it misses {listing(missed)} by more than chance explains")
    if predicted := [
        what for each, what in zip(MARKOV, ("the next one", "who leaves"), strict=True) if each in failed
    ]:
        faults.append(
            f"it uses only each patient's last {name}, but the one before also predicts {listing(predicted)}"
        )
    return f"The model fails its checks {p}: {'; and '.join(faults)}."


def _evidence(trial: Trial, statistics: Sequence[Statistic]) -> str:
    """Of the margins, or of the Markov checks."""
    clauses = []
    for each in statistics:
        where, is_higher = _where(trial, each), each.observed > sum(each.usual) / 2
        if each.check in MARGINS:
            clauses.append(
                f"share {'who left' if each.check == LEAVING else 'at or below some score'} is off by "
                f"{100 * each.observed:.1f} percentage points {where}, where chance explains up to "
                f"{100 * (each.usual[1] + each.allowance):.1f}"
            )
            continue
        if each.check == MARKOV_OUTCOME:
            then = f"tends to score {'higher' if is_higher else 'lower'} next"
        else:
            then = f"is {'more' if is_higher else 'less'} likely to leave"
        clauses.append(f"{then} (correlation {Digits(2)(each.observed)} {where})")
    if statistics[0].check in MARGINS:
        return f"The model's {'; and its '.join(clauses)}."
    return (
        f"Of two patients with the same last {trial.outcome.name}, the one who scored higher the visit "
        f"before {' and '.join(clauses)}."
    )


def consequences(trial: Trial, check: AnyCheck) -> tuple[str, ...]:
    """For each kind of failure: what was found, what it means for the results, and what to do."""
    if isinstance(check, HistoryCheck):
        return history_checks.consequences(trial, check)
    paragraphs = []
    for kind in (MARKOV, MARGINS):
        failing = [each for each in check.of(*kind) if each.fails]
        if not failing:
            continue
        found = _evidence(trial, [each for name in kind if (each := check.worst(name)) and each.fails])
        arms = {each.arm for each in failing}
        if not check.arms_with_leavers or not arms & {None, *check.arms_with_leavers}:
            meaning = "Nobody left there, so the estimates do not rest on the model."
        elif kind == MARKOV:
            meaning = Notice(
                "markov-check-failed",
                "So the estimates may be biased at every α, 0 included, and the intervals do not allow for "
                "that. See whether the conclusion holds with {option}, which uses the earlier visits too, "
                "and report both results with this check.",
                option=Option("model", "--model history"),
            )
        else:
            meaning = (
                "The model may smooth too much. The estimate corrects for some of that, but bootstrap "
                "intervals are drawn from the model itself. See whether narrower bandwidths change the "
                "conclusion, and report this check with the results."
            )
        paragraphs.append(joined([found, meaning], " "))
    return tuple(paragraphs)


def basis(check: AnyCheck) -> str:
    if isinstance(check, HistoryCheck):
        return history_checks.basis(check)
    failed = f" ({check.failed_draws} more had too few patients left)" if check.failed_draws else ""
    text = (
        f"The trial was compared with {check.draws} trials drawn from the model and fitted again{failed}. "
        "A check fails if p is 0.05 or less. That allows for the number of visits, arms and checks, so a "
        "right model fails at most about 1 time in 20. A pass is no proof: a small trial can hide a fault, "
        "and no data can check α."
    )
    if check.bandwidths_by_hand:
        text += " These checks can also miss a bandwidth set by hand that is too wide."
    if check.is_borderline:
        text += " This p is so near 0.05 that another seed could give the other verdict."
    return text


def sentences(trial: Trial, check: AnyCheck) -> tuple[str, ...]:
    """The verdict first."""
    if isinstance(check, HistoryCheck):
        return history_checks.sentences(trial, check)
    skipped = [
        f"The check “{QUESTIONS[name]}” does not apply: {why}."
        for name in CHECKS
        if (why := why_not_applicable(check, name))
    ]
    return (verdict(trial, check), *consequences(trial, check), *skipped, basis(check))


def summary_table(check: AnyCheck) -> ResultTable:
    if isinstance(check, HistoryCheck):
        return history_checks.summary_table(check)
    rows = []
    for name in CHECKS:
        if worst := check.worst(name):
            rows.append((QUESTIONS[name], "Fails" if worst.fails else "Passes", worst.p_value))
        else:
            rows.append((QUESTIONS[name], f"Does not apply: {why_not_applicable(check, name)}", float("nan")))
    return ResultTable("The four checks", pd.DataFrame(rows, columns=["Check", "Result", "p"]), _p_text)


def statistics_table(trial: Trial, check: AnyCheck) -> ResultTable:
    if isinstance(check, HistoryCheck):
        return history_checks.statistics_table(check)
    rows = [
        {
            "Check": _NAMES[each.check],
            "Arm": ALL_ARMS if each.arm is None else each.arm,
            "Visit": trial.visits[each.visit] if each.visit else "All",
            "Mismatch or correlation": each.observed,
            "Usual from": each.usual[0],
            "Usual to": each.usual[1],
            "Allowance": each.allowance if each.check in MARGINS else float("nan"),
            "p": each.p_value,
        }
        for each in check.statistics
    ]
    return ResultTable("Each statistic against the draws", pd.DataFrame(rows), Digits(3), {"p": _p_text})


def model_check_json(trial: Trial, check: AnyCheck) -> dict[str, Any]:
    if isinstance(check, HistoryCheck):
        return history_checks.as_json(trial, check)

    def one(name: str) -> dict[str, Any]:
        worst = check.worst(name)
        return {
            "passes": worst and not worst.fails,
            "p_value": worst and worst.p_value,
            "not_applicable": why_not_applicable(check, name),
            "statistics": [
                {
                    "arm": each.arm,
                    "visit": trial.visits[each.visit] if each.visit else None,
                    "observed": each.observed,
                    "usual": list(each.usual),
                    "allowance": each.allowance,
                    "p_value": each.p_value,
                }
                for each in check.of(name)
            ],
        }

    return {
        "passes": not check.failed,
        "p_value": check.p_value,
        "draws": check.draws,
        "failed_draws": check.failed_draws,
        "seed": check.seed,
        "text": list(sentences(trial, check)),
        "checks": {name: one(name) for name in CHECKS},
    }
