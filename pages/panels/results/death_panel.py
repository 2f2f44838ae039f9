"""The questions, settings and folded sections of the page on death and missing scores."""

from functools import partial

import numpy as np
import streamlit as st

from pages.state.workspace import workspace
from pages.widgets import controls, display
from pages.widgets.display import literal
from samon_core.analyses.composite.completers import KERNEL, NORMAL
from samon_core.analyses.composite.results import CompositeAnalysis
from samon_core.analyses.composite.settings import MOST_DRAWS
from samon_core.analyses.composite.subjects import CHANGE, LAST, MEAN
from samon_core.notices import kind_of
from samon_core.output.charts import deaths as charts
from samon_core.output.sentences import deaths as words
from samon_core.output.sentences.conclusions import points_text
from samon_core.output.sentences.wording import arm_name, arm_title, worse_direction
from samon_core.output.tables import death_tables
from samon_core.text import counted

_LOST_DEATHS = ("deaths-left-out", "early-deaths-absent")  # which bias θ, and so are never folded away
_ENDPOINTS = {LAST: "The last score", CHANGE: "Its change from baseline", MEAN: "The mean of the follow-ups"}


def active_arm(result: CompositeAnalysis) -> str:
    names = {arm: f"{arm_title(arm)} against {arm_name(result.control)}" for arm in result.contrasts}
    if len(names) == 1:
        return next(iter(names))
    return controls.one_of("Comparison", "active", names, label_visibility="collapsed")


def warnings(result: CompositeAnalysis) -> None:
    if result.trial.outcome.better is None:
        st.warning("The answer depends on which way is better. Until you say, higher scores rank higher.")
        controls.direction("Which way is better?", st.radio, horizontal=True, label_visibility="collapsed")
    display.notices(text for text in result.warnings if kind_of(text) in _LOST_DEATHS)
    if others := [text for text in result.warnings if kind_of(text) not in _LOST_DEATHS]:
        with st.popover(f"⚠ {counted(len(others), 'warning')} to read with this result", key="card_warnings"):
            display.notices(others)


def _set_end(label: str, end: int, sign: int, points: float | None) -> None:
    typed = workspace().form
    ranges = dict(typed["death_ranges"])
    ends = list(ranges.get(label, (None, None)))
    ends[end] = None if points is None else sign * points + 0.0
    typed["death_ranges"] = tuple((ranges | {label: tuple(ends)}).items())


def _ask_arm(result: CompositeAnalysis, label: str) -> None:
    (sign, word), arm = worse_direction(result.trial), result.arms[label]
    ends = dict(workspace().form["death_ranges"]).get(label, (None, None))
    predicted = points_text(result.trial, float(np.asarray(arm.fitted.gaps(np.zeros(1)))[0]))
    who = f"**{literal(arm_title(label))}**, {counted(arm.missing, 'survivor')}"
    st.markdown(f"{who}. Their records suggest {predicted}.")
    names = ("At best", "At worst") if word == "worse" else ("At least", "At most")
    for column, name, end in zip(st.columns(2), names, (0, 1)[::sign], strict=True):
        with column:
            controls.controlled(
                partial(st.number_input, value=None), f"{name}, points {word}", f"death range:{label}:{end}",
                None if ends[end] is None else sign * ends[end] + 0.0, partial(_set_end, label, end, sign),
                format="%g", step=1.0,
            )  # fmt: skip
    if None not in ends and ends[0] > ends[1]:
        display.notices([f"“{names[0]}” must not be more than “{names[1]}”."])


def ask(result: CompositeAnalysis, active: str) -> None:
    """No answer is filled in, and the verdict comes only after one."""
    word = worse_direction(result.trial)[1]
    question = f"On average, how much {word} were the missing scores than the known ones?"
    st.markdown(
        f"**{question}** Give the least and the most that you could believe. Below 0 is the other way."
    )
    for label in (result.control, active):
        if result.arms[label].missing:
            _ask_arm(result, label)
    with st.container(border=True, key="death_verdict"):
        st.markdown(literal(words.verdict(result, active)))
    display.notices(text for text in result.warnings if kind_of(text) == "out-of-reach")


def residuals(result: CompositeAnalysis) -> None:
    st.markdown(literal(death_tables.residuals_verdict(result)))
    follow_ups = result.trial.visits[1:]
    visit = controls.visit("Visit", "death_visit", follow_ups, range(len(follow_ups))[::-1])
    for label in (label for label, arm in result.arms.items() if arm.missing):
        for draw in display.side_by_side([charts.residuals, charts.normal_quantiles]):
            display.chart(f"survivors {draw.__name__} {label}", draw, result, label, visit)
    display.caption(
        "Each dot is a survivor seen at every visit. Look for a curve, a fan, or dots far off the line."
    )
    display.table("survivors' regressions", death_tables.regressions(result))


def survivors(result: CompositeAnalysis, active: str) -> None:
    if (table := death_tables.survivors(result, active)) is None:
        st.markdown("One of these arms has no survivor.")
        return
    st.markdown(literal(words.SURVIVORS_CAVEAT))
    st.markdown(literal(words.SURVIVOR_EFFECT_CAVEAT))
    controls.number("The bias b, in points", "survivor_bias", width=220)
    display.table(
        "survivors",
        table,
        whole=lambda: death_tables.survivors_by_delta(result, active) or table,
        whole_label="every δ",
    )


def numbers(result: CompositeAnalysis, active: str) -> None:
    whole = partial(death_tables.theta, result, active, is_whole=True)
    display.table("theta", death_tables.theta(result, active), whole=whole, whole_label="every δ")
    display.table("fates", death_tables.fates(result))
    display.table("survivors' patterns", death_tables.patterns(result))


def settings() -> None:
    with st.container(horizontal=True):
        controls.one_of("Survivors are ranked by", "endpoint", _ENDPOINTS, width=260)
        meaning = "A kernel follows the residuals' own shape, such as a skew."
        controls.one_of(
            "Residuals", "residuals", {NORMAL: "Normal", KERNEL: "Kernel"}, width=150, help=meaning
        )
        meaning = (
            "A,B,C or FROM:TO:STEP. Blank moves the missing scores by about a standard deviation each way."
        )
        controls.field(
            st.text_input, "Values of δ", "death_delta", placeholder="automatic", width=220, help=meaning
        )
        controls.field(
            st.number_input, "Draws", "death_draws", min_value=2, max_value=MOST_DRAWS, step=500, width=150
        )
