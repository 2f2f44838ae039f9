"""Results as tables, at full precision, with the rounding that people should see."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from samon_core.analyses.tilting.results import Analysis
from samon_core.arrays import Floats
from samon_core.data import describe
from samon_core.data.arm import Columns
from samon_core.data.trial import Trial
from samon_core.models.bias import BiasFunction
from samon_core.models.estimand import ADJUSTED, CHANGE, MEAN, Estimand
from samon_core.models.goodness import Goodness
from samon_core.output.numbers import Digits, level_text, odds_text, percent, round_levels
from samon_core.output.sentences import wording
from samon_core.output.tables.table import ResultTable
from samon_core.text import plain_number

_FEW_SCORES = 8
_OF_COMPLETERS = {
    MEAN: "Completers' mean",
    CHANGE: "Completers' mean change",
    ADJUSTED: "Completers' adjusted mean",
}


def _limit_columns(analysis: Analysis, lower: Any, upper: Any) -> dict[str, Any]:
    level = level_text(analysis.level)
    return {f"Lower {level}": lower, f"Upper {level}": upper}


def visits(trial: Trial) -> ResultTable:
    frame = describe.visit_table(trial)
    if not trial.has_gaps:
        frame = frame.drop(columns="Missed")
    as_given = {"Min": plain_number, "Max": plain_number}
    return ResultTable("Subjects and outcomes by visit", frame, Digits.of(trial), as_given)


def patterns(trial: Trial) -> ResultTable:
    return ResultTable("Missing patterns", describe.pattern_table(trial), formats={"Share": percent})


def goodness(trial: Trial, fits: Goodness) -> ResultTable:
    imputed = any(by_visit[0].imputations for _, by_visit in fits)
    rows = [
        {
            "Arm": label,
            "Visit": visit,
            "At risk": fit.at_risk,
            "Left before it, observed": fit.observed_leaving,
            "Left before it, model": fit.model_leaving,
            "Kolmogorov-Smirnov distance": fit.distance,
            **({"Over imputations": "{:.3f} to {:.3f}".format(*fit.spread("distance"))} if imputed else {}),
        }
        for label, by_visit in fits
        for visit, fit in zip(trial.visits[1:], by_visit, strict=False)
    ]
    shares = dict.fromkeys(
        ("Left before it, observed", "Left before it, model"), lambda s: f"{100 * s:.1f} %"
    )
    return ResultTable("Goodness of fit by visit", pd.DataFrame(rows), Digits(3), shares)


def curves(analysis: Analysis, columns: Sequence[int] | None = None) -> ResultTable:
    """At the α with these indices, or at all."""
    frame = analysis.summary()
    if columns is not None:
        frame = frame[np.isin(frame.index % len(analysis.alpha), columns)]
    lower, upper = _limit_columns(analysis, None, None)
    names = {
        "arm": "Arm",
        "alpha": "α",
        "estimate": "Estimate",
        "lower": lower,
        "upper": upper,
        "plug_in": "Plug-in",
        "se_if": "SE (influence)",
        "se_jk": "SE (jackknife)",
        "noncompleter_gap": "Non-completer gap",
    }
    frame = frame[[name for name in names if name in frame]].rename(columns=names)
    return ResultTable("Each arm's estimate by α", frame, Digits.of_estimates(analysis), {"α": plain_number})


def _scored(estimand: Estimand, columns: Columns, final: Floats, baseline: Floats) -> Floats:
    return estimand.terminal(final) - estimand.offset(baseline, columns)


def beside_benchmark(analysis: Analysis) -> ResultTable:
    """The estimate at α = 0, which must be on the grid, beside three simpler summaries."""
    at, estimand, rows = analysis.index_of(0), analysis.estimand, []
    for label, arm in analysis.arms.items():
        data = arm.fitted.spec.arm.through(arm.fitted.spec.target)
        simple = describe.simple_estimates(data, partial(_scored, estimand, data.columns))
        rows.append(
            {
                "Arm": label,
                "Estimate at α = 0": arm.estimate[at],
                **_limit_columns(analysis, arm.lower[at], arm.upper[at]),
                _OF_COMPLETERS.get(estimand.kind, "Completers' share"): simple.completers_mean,
                "Last value carried forward": simple.last_carried_forward,
                "Baseline carried forward": simple.baseline_carried_forward,
            }
        )
    return ResultTable(
        "The benchmark beside simpler summaries", pd.DataFrame(rows), Digits.of_estimates(analysis)
    )


def difference_name(active: str, control: str) -> str:
    return f"{active} minus {control}"


def benchmark(analysis: Analysis) -> ResultTable:
    """Means and differences at α = 0, which must be on the grid."""
    at = analysis.index_of(0)
    rows = [(label, arm.estimate[at], arm.lower[at], arm.upper[at]) for label, arm in analysis.arms.items()]
    rows += [
        (difference_name(c.active, c.control), c.estimate[at, at], c.lower[at, at], c.upper[at, at])
        for c in analysis.contrasts.values()
    ]
    frame = pd.DataFrame(rows, columns=["Quantity", "Estimate", *_limit_columns(analysis, None, None)])
    return ResultTable("Means and differences at α = 0", frame, Digits.of_estimates(analysis))


def by_model(analyses: Sequence[Analysis]) -> ResultTable:
    """The answers at α = 0 of analyses that differ in their model."""
    first, digits = analyses[0], Digits.of_estimates(analyses[0])
    columns = {"Quantity": benchmark(first).frame["Quantity"]}
    for analysis in analyses:
        name, rows = wording.MODEL_NAMES[analysis.settings.model], benchmark(analysis).frame
        columns[name] = rows["Estimate"]
        limits = [digits.range(*ends) for ends in rows.iloc[:, 2:].itertuples(index=False)]
        columns[f"{level_text(analysis.level)} {analysis.interval}, {name.split()[0]}"] = pd.Series(limits)
    title = f"{wording.sentence_case(wording.target_name(first))} at α = 0, by each model"
    return ResultTable(title, pd.DataFrame(columns), digits)


def contrast(analysis: Analysis, active: str, pairs: Sequence[tuple[int, int]] | None = None) -> ResultTable:
    """At these (control, active) indices of α, or at every pair."""
    result, count = analysis.contrasts[active], len(analysis.alpha)
    row, column = np.divmod(np.arange(count**2), count) if pairs is None else np.transpose(pairs)
    frame = pd.DataFrame(
        {
            "α, control": analysis.alpha[row],
            "α, active": analysis.alpha[column],
            "Difference": result.estimate[row, column],
            **_limit_columns(analysis, result.lower[row, column], result.upper[row, column]),
        }
    )
    formats = {"α, control": plain_number, "α, active": plain_number}
    return ResultTable(difference_name(active, result.control), frame, Digits.of_estimates(analysis), formats)


def odds(trial: Trial, bias: BiasFunction, alphas: Mapping[str, float]) -> ResultTable:
    """Round scores across the range seen, each against the one before it, at each arm's α."""
    scores = trial.distinct_values
    if len(scores) > _FEW_SCORES:
        scores = np.unique(round_levels(scores[0], scores[-1], _FEW_SCORES).clip(bias.lower, bias.upper))
    lower, higher = scores[:-1], scores[1:]
    columns = {
        f"Odds ratio, {label} (α = {plain_number(alpha)})": [
            bias.odds_ratio(alpha, score, against) for score, against in zip(higher, lower, strict=True)
        ]
        for label, alpha in alphas.items()
    }
    frame = pd.DataFrame({"Heading for": higher, "Against": lower, **columns})
    return ResultTable(
        "Odds of leaving for pairs of scores", frame, formats=dict.fromkeys(columns, odds_text)
    )
