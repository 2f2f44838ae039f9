"""Every method's difference and interval, one above the other."""

import textwrap
from typing import Any

import altair as alt
import pandas as pd

from samon_core.analyses.side_by_side import SideBySide
from samon_core.output.charts.style import (
    NEUTRAL,
    TEXT,
    Chart,
    arm_colour,
    figure,
    reference_line,
    tips,
    x_axis,
)
from samon_core.output.numbers import Digits, level_text
from samon_core.output.sentences import methods_compared as words
from samon_core.output.sentences.wording import arm_name, sentence_case

# In pixels, with and without a line under each name.
_ROW, _WORDS = {True: 41, False: 24}, {True: 455, False: 290}
_TITLE_AND_AXIS = 85
_MOST_LETTERS = 52  # of an assumption that holds an opinion's name


def _frame(both: SideBySide, active: str) -> pd.DataFrame:
    result, rows = both.conventional, []
    for place, entry in enumerate(both.entries(active)):
        assumed, (low, high) = words.assumption(entry), entry.estimates
        if entry.opinion:
            assumed = textwrap.fill(assumed, _MOST_LETTERS, max_lines=1, placeholder="…”")
        lower, upper = entry.limits or entry.estimates
        rows.append(
            {
                "Method": sentence_case(words.name(result, entry)),
                "Assumes": f"{assumed} {words.error(entry)}.",
                "Result": words.figures(entry, Digits.of(result.trial)),
                "colour": arm_colour(result.trial, active) if entry.analysis else NEUTRAL,
                "is_range": entry.opinion is not None,
                **{"row": place, "low": low, "high": high, "lower": lower, "upper": upper},
            }
        )
    return pd.DataFrame(rows)


def _axis_title(both: SideBySide, active: str) -> str:
    if not (good := both.conventional.trial.outcome.good_sign):
        return "Difference"
    name = textwrap.fill(arm_name(active), _MOST_LETTERS // 2, max_lines=1, placeholder="…")
    return f"Difference: {'above' if good > 0 else 'below'} 0 favours {name}"


def forest(both: SideBySide, active: str, explained: bool = True) -> Chart:
    """If `explained`, a line under each name says what it assumes."""
    frame, question = _frame(both, active), words.question(both.conventional, active)
    rows = alt.Chart(frame).encode(
        y=alt.Y("row:Q", scale=alt.Scale(domain=[len(frame) - 0.5, -0.5], nice=False), axis=None),
        tooltip=tips("Method", "Result", "Assumes"),
    )
    marks = rows.encode(color=alt.Color("colour:N", scale=None))

    def across(field: str) -> alt.X:
        return x_axis(field, _axis_title(both, active), padding=10, nice=False).axis(
            tickCount=5, titleFontSize=13
        )

    def text(field: str, x: Any, **style: Any) -> Chart:
        mark = rows.mark_text(color=TEXT, align="left", **style)
        return mark.encode(x=alt.XValue(x), text=alt.Text(f"{field}:N"))

    layers = [
        reference_line(x=question.margin),
        marks.mark_rule(strokeWidth=2.5).encode(x=across("lower"), x2=alt.X2("upper:Q")),
        marks.properties(data=frame[frame["is_range"]])
        .mark_rule(strokeWidth=11, strokeCap="round")
        .encode(x=across("low"), x2=alt.X2("high:Q")),
        marks.properties(data=frame[~frame["is_range"]])
        .mark_circle(size=150, opacity=1)
        .encode(x=across("low")),
        text("Method", -_WORDS[explained], fontSize=14, fontWeight="bold", dy=-8 * explained),
        text("Result", "width", fontSize=13, dx=8),
    ]
    if explained:
        layers.append(text("Assumes", -_WORDS[explained], fontSize=12, dy=8, opacity=0.85))
    title = f"{question.name}, with {level_text(both.conventional.settings.level)} intervals"
    return figure(title, *layers, height=_TITLE_AND_AXIS + _ROW[explained] * len(frame))


def key(both: SideBySide, active: str) -> str:
    parts = [f"The dashed line is {words.question(both.conventional, active).margin_name}."]
    parts += ["Our models are in colour."] * bool(both.ours)
    if any(entry.opinion for entry in both.entries(active)):
        parts.append("A thick bar spans the estimates over the plausible range.")
    return " ".join(parts)
