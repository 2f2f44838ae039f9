"""Each comparison's nearest tipping point, and how far was looked for one. The grid must span α = 0."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from samon_core.analyses.tilting.results import Analysis
from samon_core.output.numbers import Digits
from samon_core.output.sentences.conclusions import finding
from samon_core.output.tables.table import ResultTable

KEY = (
    "A move is how many points higher (or, if negative, lower) an arm's leavers end than their own scores "
    "suggest. Moves outside the range searched were not tried."
)
_ROLES = ("control", "active")
_COLUMNS = [
    "Active arm",
    *(f"{name}, {role}" for name in ("α", "Gap") for role in _ROLES),
    "Beyond it",
    *(f"Move, {role}" for role in _ROLES),
    *(f"Searched, {role}, {end}" for role in _ROLES for end in ("from", "to")),
]


def _beyond(analysis: Analysis, active: str, *, briefly: bool = False) -> str:
    def found(side: int) -> str:
        clause, label = finding(analysis, active, side)
        return label if briefly else clause

    point, border = analysis.tipping_point(active), analysis.border(active)
    if point is None or border is None:
        return "no tipping point in the range searched"
    text, others = found(point.side_beyond), border.sides_beyond - {point.side_beyond}
    if analysis.benchmark_side(active) in others:
        text += ", but only in a patch"
    elif others:
        text += f" at first; further out, {found(min(others))}"
    if border.furthest == np.inf:
        text += "; this may be the bootstrap's noise"
    return text


def _row(analysis: Analysis, active: str) -> dict[str, Any]:
    row: dict[str, Any] = {"Active arm": active, "Beyond it": _beyond(analysis, active)}
    point = analysis.tipping_point(active)
    alphas = (point.control_alpha, point.active_alpha) if point else (None, None)
    for role, label, alpha in zip(_ROLES, (analysis.control, active), alphas, strict=True):
        if reach := analysis.arms[label].reach:
            row[f"Searched, {role}, from"], row[f"Searched, {role}, to"] = reach
        if alpha is not None:
            row[f"α, {role}"] = alpha
        if reach and alpha is not None:
            expected, there = analysis.gap_curve(label)([0, alpha])
            row[f"Gap, {role}"], row[f"Move, {role}"] = there, there - expected
    return row


def whole(analysis: Analysis) -> ResultTable:
    frame = pd.DataFrame([_row(analysis, active) for active in analysis.contrasts], columns=_COLUMNS)
    formats = {f"α, {role}": Digits(1 if np.ptp(analysis.alpha) >= 5 else 3) for role in _ROLES}
    return ResultTable(
        f"The nearest tipping point. {KEY}", frame, Digits.of(analysis.trial).coarser(), formats
    )


def for_reading(analysis: Analysis) -> ResultTable:
    """With ranges as text, and without the gaps, which the sentences give."""
    table, digits = whole(analysis), Digits.of(analysis.trial).coarser()
    frame = table.frame[["Active arm", "α, control", "α, active", "Move, control", "Move, active"]].copy()
    for role in _ROLES:
        ends = table.frame[[f"Searched, {role}, from", f"Searched, {role}, to"]].to_numpy()
        frame[f"Searched, {role}"] = [
            None if np.isnan(low) else digits.range(low, high) for low, high in ends
        ]
    frame["Beyond it"] = [_beyond(analysis, active, briefly=True) for active in analysis.contrasts]
    return replace(table, title="The nearest tipping point", frame=frame)
