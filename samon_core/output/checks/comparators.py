"""The parametric comparators as sentences, tables and JSON."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from samon_core.analyses.tilting.checks.comparators import Comparator, Comparison
from samon_core.analyses.tilting.results import Analysis
from samon_core.data.trial import Trial
from samon_core.models.goodness import Goodness
from samon_core.models.parametric.regressions import BETA, FAMILIES, TRUNCATED_NORMAL
from samon_core.output.numbers import Digits, level_text
from samon_core.output.sentences.wording import arm_name, sentence_case, visit_name
from samon_core.output.tables import result_tables
from samon_core.output.tables.table import ResultTable
from samon_core.text import listing, plain_number

KERNEL = "kernel"
NAMES = {KERNEL: "The chosen model", TRUNCATED_NORMAL: "Truncated normal", BETA: "Beta"}
WHY_LINES_PART = (
    "Far from α = 0 the lines can part: a parametric model lets leavers take any score on the scale, and "
    "the chosen one only scores like those that similar patients had."
)
_IN_A_SENTENCE = {KERNEL: "the chosen model", TRUNCATED_NORMAL: "the truncated normal", BETA: "the beta"}


def fits_by_model(kernel: Goodness, comparison: Comparison) -> dict[str, Goodness]:
    """The analysis's own model first; without what could not be fitted."""
    fitted = [each for each in comparison.comparators if each.fitted]
    fits = {name: tuple((c.arm, c.goodness) for c in fitted if c.family == name) for name in FAMILIES}
    return {KERNEL: kernel, **{name: own for name, own in fits.items() if own}}


def description(trial: Trial, comparison: Comparison) -> str:
    lower, upper = map(plain_number, comparison.limits)
    return (
        "The chosen model takes the shape of the scores from the data. The parametric models use only the "
        f"last score, and assume shapes: a logistic curve for leaving, and for the next {trial.outcome.name} "
        f"a truncated normal or a beta distribution on {lower} to {upper}."
    )


def fit_sentence(trial: Trial, kernel: Goodness, comparison: Comparison) -> str:
    """Over the models that every arm has, so that like is compared with like."""
    sizes = [
        f"{100 * np.mean([fit.distance for _, by_visit in fits for fit in by_visit]):.1f} for "
        f"{_IN_A_SENTENCE[name]}"
        for name, fits in fits_by_model(kernel, comparison).items()
        if len(fits) == len(kernel)
    ]
    return (
        f"At an average visit, the largest mismatch in the share at or below any {trial.outcome.name} is, in "
        f"percentage points, {listing(sizes)}."
    )


def curve_sentence(analysis: Analysis, comparison: Comparison, families: tuple[str, ...] = FAMILIES) -> str:
    """α = 0 must be on the grid."""
    digits, at, parts = Digits.of_estimates(analysis), analysis.index_of(0), []
    for name in families:
        if means := [
            f"{digits(each.estimate[at])} in {arm_name(each.arm)}"
            for each in comparison.comparators
            if each.family == name and each.estimate is not None
        ]:
            parts.append(f"{_IN_A_SENTENCE[name]} gives {listing(means)}")
    return f"At α = 0, {'; '.join(parts)}." if parts else "No parametric model could be fitted."


def warnings(trial: Trial, comparison: Comparison, families: tuple[str, ...] = FAMILIES) -> tuple[str, ...]:
    texts = _misfits(trial, comparison, families)
    for each in (each for each in comparison.comparators if each.family in families):
        model, arm = f"{_IN_A_SENTENCE[each.family]} model", arm_name(each.arm)
        failed = 0 if each.draws is None else comparison.draws - len(each.draws)
        if each.problem:
            texts.append(
                f"{sentence_case(model)} cannot be fitted in {arm}, and is left out: {each.problem}."
            )
        elif failed > 0.01 * comparison.draws:
            has_interval = each.interval(0.95, comparison.draws) is not None
            texts.append(
                f"In {arm}, {model} could not be fitted to {failed:,} of {comparison.draws:,} bootstrap "
                f"draws, so {'its interval is not to be trusted' if has_interval else 'it has no interval'}."
            )
    return tuple(texts)


def _misfits(trial: Trial, comparison: Comparison, families: tuple[str, ...]) -> list[str]:
    """A sentence for each model that the data contradict."""
    texts = []
    for name in families:
        if places := [
            f"{100 * each.goodness[at].distance:.0f} percentage points in {arm_name(each.arm)} at "
            f"{visit_name(trial.visits[at + 1])}"
            for each in comparison.comparators
            if each.family == name and (at := each.misfit) is not None
        ]:
            texts.append(
                f"{sentence_case(_IN_A_SENTENCE[name])} model does not fit this trial, so do not rely on its "
                f"estimates. It misses the share at or below some score by {listing(places)}."
            )
    return texts


def fit_table(trial: Trial, kernel: Goodness, comparison: Comparison) -> ResultTable:
    tables = {
        NAMES[name]: result_tables.goodness(trial, fits)
        for name, fits in fits_by_model(kernel, comparison).items()
    }
    frame = pd.concat({name: table.frame for name, table in tables.items()}, names=["Model", None])
    frame = (
        frame.reset_index("Model")
        .reset_index(drop=True)
        .drop(columns=["At risk", "Over imputations"], errors="ignore")
    )
    return replace(tables[NAMES[KERNEL]], title="Each model's fit by visit", frame=frame)


def curve_frame(comparison: Comparison, level: float, families: tuple[str, ...] = FAMILIES) -> pd.DataFrame:
    """A row for each model, arm and α. Limits are NaN where there is no interval."""
    rows: list[tuple[Any, ...]] = []
    for each in comparison.comparators:
        if comparison.tilting and each.estimate is not None and each.family in families:
            limits = each.interval(level, comparison.draws) or np.full((2, len(each.estimate)), np.nan)
            numbers = zip(comparison.tilting.alpha, each.estimate, *limits, strict=True)
            rows += [(NAMES[each.family], each.arm, *row) for row in numbers]
    return pd.DataFrame(rows, columns=["Model", "Arm", "α", "Estimate", "Lower", "Upper"])


def curve_table(
    analysis: Analysis, comparison: Comparison, families: tuple[str, ...] = FAMILIES
) -> ResultTable:
    frame, level = curve_frame(comparison, analysis.level, families), level_text(analysis.level)
    if comparison.draws:
        frame = frame.rename(columns={"Lower": f"Lower {level}", "Upper": f"Upper {level}"})
    else:
        frame = frame.drop(columns=["Lower", "Upper"])
    digits = Digits.of_estimates(analysis)
    return ResultTable("The parametric models' estimates by α", frame, digits, {"α": plain_number})


def _comparator_json(each: Comparator, draws: int, level: float) -> dict[str, Any]:
    lower, upper = each.interval(level, draws) or (None, None)
    by_alpha = {"estimate": each.estimate, "lower": lower, "upper": upper}
    return {
        "problem": each.problem,
        "fits": each.misfit is None if each.fitted else None,
        **{name: None if values is None else values.tolist() for name, values in by_alpha.items()},
        "failed_draws": 0 if each.draws is None else draws - len(each.draws),
        "observed_leaving": [fit.observed_leaving for fit in each.goodness],
        "model_leaving": [fit.model_leaving for fit in each.goodness],
        "distance": [fit.distance for fit in each.goodness],
    }


def comparison_json(trial: Trial, comparison: Comparison, level: float) -> dict[str, Any]:
    return {
        "limits": list(comparison.limits),
        "alpha": comparison.tilting and list(comparison.tilting.alpha),
        "interval": "percentile" if comparison.draws else None,
        "level": level,
        "bootstrap": comparison.draws,
        "seed": comparison.seed,
        "warnings": list(warnings(trial, comparison)),
        "models": {
            name: {
                each.arm: _comparator_json(each, comparison.draws, level)
                for each in comparison.comparators
                if each.family == name
            }
            for name in FAMILIES
        },
    }
