"""Opinions side by side, and the subjects who pull hardest on the estimates."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from samon_core.analyses.borders import Verdict
from samon_core.analyses.tilting.arm_result import ArmResult
from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.results import Analysis
from samon_core.output.numbers import Digits, level_text
from samon_core.output.sentences import conclusions, wording
from samon_core.output.tables.result_tables import difference_name
from samon_core.output.tables.table import ResultTable
from samon_core.text import listing, plain_number

LARGEST_PULLS = 3


def ranges(analysis: Analysis, opinions: Sequence[Opinion]) -> ResultTable:
    rows = []
    for opinion in opinions:
        for label, each in analysis.plausible_ranges(opinion).items():
            if analysis.arms[label].noncompleter_gap is None:
                rows.append((opinion.name, label, "nobody left", np.nan, np.nan))
            elif not opinion.covers(label):
                rows.append((opinion.name, label, "no answer", np.nan, np.nan))
            elif each.is_possible:
                rows.append((opinion.name, label, conclusions.gap_text(analysis, *each.gap), *each.alpha))
            else:
                rows.append((opinion.name, label, "out of reach", np.nan, np.nan))
    columns = ["Opinion", "Arm", "Those who left, against those who finished", "α from", "α to"]
    return ResultTable("Plausible ranges", pd.DataFrame(rows, columns=columns), Digits(2))


def judged_verdict(analysis: Analysis, active: str, opinion: Opinion) -> Verdict | None:
    """None also where it would rest on a starting value."""
    return analysis.verdict(active, opinion) if opinion.covers(analysis.control, active) else None


def verdicts(analysis: Analysis, opinions: Sequence[Opinion]) -> ResultTable:
    digits, rows = Digits.of_estimates(analysis), []
    for active in analysis.contrasts:
        for opinion in opinions:
            found = judged_verdict(analysis, active, opinion)
            cells: tuple[str | None, ...] = ("no verdict", None, None)
            if found:
                where = (
                    "throughout"
                    if found.holds
                    else "in part"
                    if found.benchmark_side in found.sides
                    else "nowhere"
                )
                cells = where, digits.range(*found.estimates), digits.range(*found.limits)
            rows.append((opinion.name, active, *cells, opinion.note))
    outer = f"Outer {level_text(analysis.level)} limits"
    columns = ["Opinion", "Arm", "Conclusion holds", "Difference", outer, "Reasons"]
    return ResultTable("What each opinion leads to", pd.DataFrame(rows, columns=columns))


def largest_pulls(arm: ArmResult, at: int) -> list[int]:
    """The arm's subjects by row number, the one who moves the estimate most first. `at` indexes α."""
    pull = arm.pull
    return [] if pull is None else np.argsort(-np.abs(pull[:, at]), kind="stable").tolist()


def pulls(analysis: Analysis, alphas: Mapping[str, float], most: int | None = LARGEST_PULLS) -> ResultTable:
    rows = []
    for label, arm in analysis.arms.items():
        at, pull, data = analysis.index_of(alphas[label]), arm.pull, arm.fitted.spec.arm
        if pull is None or arm.se_jk is None:
            continue
        se = np.nan if arm.quantity.is_noise(arm.se_jk)[at] else arm.se_jk[at]
        for row in largest_pulls(arm, at)[:most]:
            last_seen, own = analysis.trial.visits[data.last_visit[row]], pull[row, at]
            rows.append((label, alphas[label], arm.subjects[row], last_seen, own, own / se))
    frame = pd.DataFrame(rows, columns=["Arm", "α", "Patient", "Last seen", "Pull", "In standard errors"])
    formats: dict[str, Callable[[float], str]] = {"α": plain_number, "In standard errors": Digits(2)}
    return ResultTable("The largest pulls on the estimate", frame, Digits.of_estimates(analysis), formats)


def with_and_without(both: Mapping[str, Analysis], alphas: Mapping[str, float]) -> ResultTable:
    """A column for each of several analyses of one trial, at each arm's α."""
    columns = {}
    for heading, analysis in both.items():
        digits, at = Digits.of_estimates(analysis), {arm: analysis.index_of(a) for arm, a in alphas.items()}
        results: dict[str, Any] = {label: (arm, at[label]) for label, arm in analysis.arms.items()} | {
            difference_name(label, analysis.control): (contrast, (at[analysis.control], at[label]))
            for label, contrast in analysis.contrasts.items()
        }
        columns[heading] = {
            name: f"{digits(each.estimate[i])} ({digits.range(each.lower[i], each.upper[i])})"
            for name, (each, i) in results.items()
        }
    frame = pd.DataFrame(columns).rename_axis("Quantity").reset_index()
    where = listing([f"{plain_number(alpha)} in {wording.arm_name(arm)}" for arm, alpha in alphas.items()])
    intervals = f"{level_text(analysis.level)} {analysis.interval} intervals"
    return ResultTable(f"Estimates at α = {where}, with {intervals}", frame)
