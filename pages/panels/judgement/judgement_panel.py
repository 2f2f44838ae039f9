"""The question that a clinician can answer, asked in points or in odds."""

import math

import numpy as np
import streamlit as st

from pages.state import opinions
from pages.state.workspace import workspace
from pages.widgets import controls
from pages.widgets.display import caption, literal
from samon_core.analyses.tilting.judgement.opinions import GapRange, OddsRange, Opinion
from samon_core.analyses.tilting.results import Analysis
from samon_core.output.charts import range_scale
from samon_core.output.numbers import Digits, odds_text
from samon_core.output.sentences import conclusions, wording
from samon_core.text import plain_number

_NOT_ANSWERED = "Not answered yet: click the line at each end of your range."
_UPWARD = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 7, 10, 15, 20, 30, 50, 100)
_RATIOS = (*(1 / ratio for ratio in _UPWARD[:0:-1]), *map(float, _UPWARD))


def show(analysis: Analysis, opinion: Opinion) -> None:
    ways = {"points": "In points", "odds": "In odds of leaving"}
    way = controls.one_of("Answer", "way_in", ways, st.radio, horizontal=True, label_visibility="collapsed")
    if way == "odds":
        score_inputs(analysis)
    for label, arm in analysis.arms.items():
        if arm.noncompleter_gap is None:
            caption(f"Nobody left {label}, so there is nothing to judge.")
        else:
            (_in_points if way == "points" else in_odds)(analysis, opinion, label)


def direction(analysis: Analysis) -> None:
    """Asked here only if nobody has said which way the scale runs."""
    if analysis.trial.outcome.better is None or workspace().form.get("asked_direction"):
        workspace().form["asked_direction"] = True
        controls.direction("Which way does the scale run?", st.radio, horizontal=True)


def scores(analysis: Analysis) -> tuple[float, float]:
    """The two that the odds compare. At first they are the quartiles, the worse one first."""
    typed, trial = workspace().form, analysis.trial
    if "odds_score" not in typed:
        seen = np.concatenate([arm.values[arm.seen] for arm in trial.arms])
        quartiles = np.quantile(seen, [0.25, 0.75], method="nearest")
        if np.ptp(analysis.bias(quartiles)) < 0.01 * analysis.plan.rise:
            quartiles = trial.distinct_values[[0, -1]]
        pair = [float(f"{score:.3g}") for score in quartiles]
        typed["odds_score"], typed["odds_against"] = pair if trial.outcome.better == "higher" else pair[::-1]
    return typed["odds_score"], typed["odds_against"]


def score_inputs(analysis: Analysis) -> None:
    scores(analysis)
    with st.container(horizontal=True):
        controls.number(
            "A patient heading for", "odds_score", help="The score that the next visit would show."
        )
        controls.number("against one heading for", "odds_against", help="Both had the same score last time.")


def _odds(analysis: Analysis, alpha: tuple[float, float]) -> list[float]:
    return sorted(analysis.bias.odds_ratio(end, *scores(analysis)) for end in alpha)


def _for_weight_one(analysis: Analysis) -> str:
    is_weighted = any(weight != 1 for _, weight in analysis.settings.reason_weights)
    return " The odds are for a reason of weight 1." if is_weighted else ""


def _alpha_text(alpha: tuple[float, float]) -> str:
    return f"α from {Digits(1).range(*alpha)}"


def _in_points(analysis: Analysis, opinion: Opinion, label: str) -> None:
    # The slider runs from better to worse, whichever way the scale does.
    sign, worse = wording.worse_direction(analysis.trial)
    judgement, used = dict(opinion.ranges)[label], analysis.plausible_ranges(opinion)[label]
    gaps = (judgement.low, judgement.high) if isinstance(judgement, GapRange) else used.gap
    first, last, step = range_scale.extent(analysis)
    first, last = min(first, math.floor(gaps[0] / step) * step), max(last, math.ceil(gaps[1] / step) * step)
    low, high = sorted(round(sign * gap / step) * step + 0.0 for gap in gaps)
    least, most = sorted((sign * first, sign * last))
    controls.controlled(
        st.slider,
        f"{wording.arm_title(label)}: points {worse} than those who finished",
        f"gap:{label}",
        (float(f"{low:.12g}"), float(f"{high:.12g}")),
        lambda ends: opinions.judge(opinion, label, GapRange(*sorted(sign * end + 0.0 for end in ends))),
        min_value=least, max_value=most, step=step, format="%g",
        help="Drag both ends: the least and the most that you find plausible, on average, had they stayed.",
    )  # fmt: skip
    benchmark = conclusions.gap_text(analysis, analysis.gap_curve(label).benchmark)
    text = f"Below 0 means {wording.opposite(worse)}. Their scores before leaving suggest {benchmark}."
    if not opinion.covers(label):
        text = f"{_NOT_ANSWERED} {text}"
    elif used.is_possible:
        score, against = map(plain_number, scores(analysis))
        ratios = " to ".join(map(odds_text, _odds(analysis, used.alpha)))
        text += (
            f" In odds: a patient heading for {score} has {ratios} times the odds of leaving of one heading "
            f"for {against} ({_alpha_text(used.alpha)}).{_for_weight_one(analysis)}"
        )
    _implies(analysis, label, text)


def _implies(analysis: Analysis, label: str, text: str) -> None:
    """In a space of its own, so that its length does not move the next slider."""
    with st.container(key=f"implies{analysis.trial.labels.index(label)}"):
        caption(text)


def in_odds(analysis: Analysis, opinion: Opinion, label: str) -> None:
    (score, against), used = scores(analysis), analysis.plausible_ranges(opinion)[label]
    rise = abs(float(analysis.bias(score) - analysis.bias(against)))
    furthest = rise * analysis.gap_curve(label).furthest_alpha
    ratios = [ratio for ratio in _RATIOS if abs(math.log(ratio)) <= furthest]
    if len(ratios) < 3:
        st.warning(
            literal("The bias function hardly tells these two scores apart. Choose two further apart.")
        )
        return
    low, high = (
        min(ratios, key=lambda ratio: abs(math.log(ratio / odds))) for odds in _odds(analysis, used.alpha)
    )
    controls.controlled(
        st.select_slider,
        f"{wording.arm_title(label)}: the first has this many times the odds of leaving",
        f"odds:{label}:{len(ratios)}",
        (low, high),
        lambda ends: opinions.judge(opinion, label, OddsRange(score, against, *sorted(ends))),
        options=ratios, format_func=odds_text,
        help="1 means that where a patient is heading makes no difference.",
    )  # fmt: skip
    gap = conclusions.gap_text(analysis, *used.gap)
    exact = " to ".join(map(odds_text, _odds(analysis, used.alpha)))
    text = (
        f"At {exact} times the odds, those who left would have ended {gap} than those who finished "
        f"({_alpha_text(used.alpha)}).{_for_weight_one(analysis)}"
    )
    if not opinion.covers(label):
        _implies(analysis, label, _NOT_ANSWERED)
        return
    _implies(analysis, label, text if used.is_possible else "Your answer in points is out of reach.")
