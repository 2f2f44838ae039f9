"""The conventional analyses' tables."""

import numpy as np
import pandas as pd

from samon_core.analyses.conventional.results import METHODS, ConventionalAnalysis
from samon_core.analyses.side_by_side import SHOWN, SideBySide
from samon_core.output.numbers import Digits, level_text, p_text, round_levels
from samon_core.output.sentences import methods_compared as words
from samon_core.output.sentences.wording import arm_title, sentence_case, worse_direction
from samon_core.output.tables.table import ResultTable

_FORMATS = {"df": "{:.1f}".format, "p": p_text}
_DELTAS = 16  # at most about so many, for each arm


def _columns(result: ConventionalAnalysis) -> dict[str, str]:
    level = level_text(result.settings.level)
    limits = {"lower": f"Lower {level}", "upper": f"Upper {level}"}
    return {"estimate": "Estimate", "se": "SE", "df": "df", **limits, "p_value": "p"}


def methods(result: ConventionalAnalysis, active: str) -> ResultTable:
    columns = _columns(result)
    numbers = pd.DataFrame([vars(result.methods[method][active]) for method in METHODS], dtype=float)
    names = {
        "Method": [sentence_case(words.method_name(result, method)) for method in METHODS],
        "SE from": [words.ERRORS[method] for method in METHODS],
    }
    frame = pd.DataFrame(names).join(numbers.rename(columns=columns))
    title = f"{words.question(result, active).name}: {words.target_name(result)}"
    return ResultTable(title, frame, Digits.of(result.trial), _FORMATS)


def assumptions(both: SideBySide, active: str) -> ResultTable:
    rows = [
        (sentence_case(words.name(both.conventional, entry)), words.assumption(entry), words.error(entry))
        for entry in both.entries(active)
    ]
    return ResultTable("What each method assumes", pd.DataFrame(rows, columns=["Method", "Assumes", "Uses"]))


def ours(both: SideBySide, active: str) -> ResultTable:
    result, columns = both.conventional, _columns(both.conventional)
    rows = [
        (sentence_case(words.name(result, entry)), words.error(entry), *entry.estimates, *entry.limits)
        for entry in both.entries(active)
        if entry.analysis and entry.limits
    ]
    names = ["Method", "Uses", "Lowest estimate", "Highest estimate", columns["lower"], columns["upper"]]
    title = f"{words.question(result, active).name} by our models: {words.target_name(result)}"
    return ResultTable(title, pd.DataFrame(rows, columns=names), Digits.of(result.trial))


def by_visit(result: ConventionalAnalysis, *, differences: bool = False) -> ResultTable:
    frame = result.least_squares_means(differences=differences).drop(columns="se_plain")
    frame = frame.rename(columns={"visit": "Visit", "arm": "Arm"} | _columns(result))
    what = "differences from the control" if differences else "least-squares means"
    return ResultTable(
        f"The mixed model's {what}, with Kenward-Roger errors", frame, Digits.of(result.trial), _FORMATS
    )


def implied_gaps(both: SideBySide) -> ResultTable:
    result = both.conventional
    gaps = {words.method_name(result, method): result.implied_gaps(method) for method in SHOWN}
    for analysis in both.ours:
        at = analysis.index_of(0)
        gaps[f"{words.NAMES[analysis.settings.model]} at α = 0"] = {
            label: None if arm.noncompleter_gap is None else arm.noncompleter_gap[at]
            for label, arm in analysis.arms.items()
        }
    sign, word = worse_direction(result.trial)
    numbers = sign * pd.DataFrame(list(gaps.values()), dtype=float)
    frame = pd.DataFrame({"Method": map(sentence_case, gaps)}).join(
        numbers.rename(columns=lambda arm: f"In {arm_title(arm)}")
    )
    title = f"Those who left, as each method has them: points {word} than those who finished"
    return ResultTable(title, frame, Digits.of(result.trial).coarser())


def delta_grid(result: ConventionalAnalysis, active: str, rule: str = "mar") -> ResultTable:
    reach = result.delta_reach(active, rule)
    deltas = round_levels(-reach, reach, _DELTAS).round(12)
    grid, columns = result.delta_grid(active, deltas, deltas, rule), _columns(result)
    control, own = (axis.ravel() for axis in np.meshgrid(deltas, deltas, indexing="ij"))
    numbers = {
        columns[name]: getattr(grid, name).ravel() for name in ("estimate", "lower", "upper", "p_value")
    }
    frame = pd.DataFrame({"δ, control": control, "δ, active": own} | numbers)
    title = f"{words.question(result, active).name}, by {words.NAMES[rule]} at each pair of δ"
    return ResultTable(title, frame, Digits.of(result.trial), _FORMATS)
