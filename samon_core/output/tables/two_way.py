"""A difference and its p-value at a few round α: the control's down, and the active arm's across."""

import numpy as np
import pandas as pd

from samon_core.analyses.borders import sides
from samon_core.analyses.tilting.judgement.donors import FEW_DONORS
from samon_core.analyses.tilting.results import Analysis
from samon_core.arrays import Floats
from samon_core.output.numbers import Digits, level_text
from samon_core.output.sentences import wording
from samon_core.output.sentences.card import p_value
from samon_core.output.sentences.wording import arm_name
from samon_core.output.tables.table import ResultTable
from samon_core.text import plain_number

_ABOUT, _AT_MOST = 7, 8


def round_selection(grid: Floats) -> list[int]:
    """Indices of about seven α in rising order: the ends, the one nearest 0, and round steps from that."""
    alpha, index = np.unique(grid, return_index=True)
    if len(alpha) <= _AT_MOST:
        return index.tolist()
    centre, last = int(np.abs(alpha).argmin()), len(alpha) - 1

    def every(stride: int) -> list[int]:
        steps = range(centre % stride, last, stride)
        return sorted({0, centre, last, *(at for at in steps if stride / 2 < at < last - stride / 2)})

    def awkwardness(places: list[int]) -> float:
        digits = [len(f"{abs(alpha[at]):g}".replace(".", "").strip("0")) for at in places]
        return abs(len(places) - _ABOUT) + 2 * sum(digits) / len(digits)

    choices = [places for places in map(every, range(1, last + 1)) if len(places) <= _AT_MOST]
    return index[min(choices, key=awkwardness)].tolist()


def _is_thin(analysis: Analysis, label: str, at: int) -> bool:
    donors = analysis.arms[label].effective_donors
    return donors is not None and bool(donors[at] < FEW_DONORS)


def _headings(analysis: Analysis, label: str) -> dict[int, str]:
    """By index of α. An arm that nobody left has one."""
    if analysis.arms[label].noncompleter_gap is None:
        return {0: "Any α (nobody left)"}
    shown, digits = round_selection(analysis.alpha), Digits.of(analysis.trial).coarser()
    expected, *gaps = analysis.gap_curve(label)([0, *analysis.alpha[shown]])
    moves = [digits(gap - expected) for gap in gaps]
    signed = [move if move.startswith("−") or move == digits(0) else f"+{move}" for move in moves]
    marks = ["†" if _is_thin(analysis, label, at) else "" for at in shown]
    return {
        at: f"α = {plain_number(analysis.alpha[at])}{mark} ({move})"
        for at, mark, move in zip(shown, marks, signed, strict=True)
    }


def table(analysis: Analysis, active: str) -> ResultTable:
    contrast, digits = analysis.contrasts[active], Digits.of_estimates(analysis)
    is_clear, across, rows = sides(contrast, analysis.settings.margin) != 0, _headings(analysis, active), []
    for row, heading in _headings(analysis, analysis.control).items():
        p_values = [p_value(analysis, active, row, at) + ("*" if is_clear[row, at] else "") for at in across]
        rows.append([heading, "Difference", *(digits(contrast.estimate[row, at]) for at in across)])
        rows.append(["", "p", *p_values])
    return ResultTable(
        f"{wording.arm_title(active)} minus {arm_name(analysis.control)}, by α in "
        f"{arm_name(analysis.control)} (down) and in {arm_name(active)} (across)",
        pd.DataFrame(rows, columns=["Control", "Result", *across.values()]),
    )


def key(analysis: Analysis, active: str) -> str:
    margin = plain_number(analysis.settings.margin) if analysis.settings.margin else "zero"
    shown = {label: list(_headings(analysis, label)) for label in (analysis.control, active)}
    cells, thin = np.ix_(*shown.values()), ""
    if any(_is_thin(analysis, label, at) for label, places in shown.items() for at in places):
        thin = (
            f" † The arm's leavers in effect borrow from under {FEW_DONORS} patients, and p-values may be "
            "too small."
        )
    excludes = f"{level_text(analysis.level)} interval excludes {margin}"
    is_marked = sides(analysis.contrasts[active], analysis.settings.margin)[cells].any()
    return (
        "In brackets: how many points higher (+) or lower (−) that α puts the arm's leavers than their own "
        f"scores suggest. {f'* The {excludes}' if is_marked else f'Here no {excludes}'}.{thin} The p-values "
        f"are two-sided, against {margin}. Interval: {wording.interval_name(analysis.plan)}. The workbook "
        "has every pair of α."
    )
