"""Step 4: one arm's range, typed or clicked on the scale. Nothing is filled in."""

import streamlit as st

from pages.panels.judgement import judgement_panel
from pages.state import opinions
from pages.state.opinions import Ends
from pages.widgets import controls, display
from samon_core.analyses.tilting.judgement.opinions import GapRange, Opinion
from samon_core.analyses.tilting.results import Analysis
from samon_core.output.charts import range_scale
from samon_core.output.numbers import Digits
from samon_core.output.sentences import consultation, wording

DETAILS = "answer in odds of leaving"
_CLICKS = "scale_clicks"


def _mirrored(analysis: Analysis, ends: Ends) -> Ends:
    """Between gaps, from low to high, and points worse, from least to most."""
    sign, _ = wording.worse_direction(analysis.trial)
    first, second = (None if end is None else sign * end + 0.0 for end in ends[::sign])
    return first, second


def _gaps(analysis: Analysis, opinion: Opinion, label: str) -> Ends:
    if not opinion.covers(label):
        return opinions.half_typed(opinion, label)
    if isinstance(judgement := dict(opinion.ranges)[label], GapRange):
        return judgement.low, judgement.high
    low, high = analysis.plausible_ranges(opinion)[label].gap
    decimals = Digits.of(analysis.trial).coarser().decimals
    return round(low, decimals), round(high, decimals)


def with_click(ends: Ends, place: float) -> Ends:
    """A click gives the missing end, or else moves the nearer one."""
    given = sorted((end for end in ends if end is not None), key=lambda end: abs(end - place))
    return (min(place, given[-1]), max(place, given[-1])) if given else (place, None)


def _scale(analysis: Analysis, opinion: Opinion, label: str, gaps: Ends) -> None:
    # A chart ignores a second click on its last point, so each click gets a new one.
    key = f"scale{st.session_state.setdefault(_CLICKS, 0)}"

    def read_click() -> None:
        st.session_state[_CLICKS] += 1
        for point in st.session_state[f"chart.{key}"]["selection"].get(range_scale.PICK) or ():
            points = with_click(_mirrored(analysis, gaps), float(point["Points"]))
            opinions.type_ends(opinion, label, *_mirrored(analysis, points))

    answer = tuple(gap for gap in gaps if gap is not None)
    inputs = analysis, label, answer, (), True
    display.chart(key, range_scale.range_scale, *inputs, downloads=False, on_select=read_click)


def _boxes(analysis: Analysis, opinion: Opinion, label: str, gaps: Ends) -> None:
    _, worse = wording.worse_direction(analysis.trial)
    keys = [f"{end}:{label}" for end in ("least", "most")]

    def save(_: float | None) -> None:
        least, most = map(controls.held, keys)
        opinions.type_ends(opinion, label, *_mirrored(analysis, (least, most)))

    titles = wording.range_ends(analysis.trial)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for title, key, value in zip(titles, keys, _mirrored(analysis, gaps), strict=True):
            controls.controlled(
                st.number_input, f"{title}, points {worse}", key, value, save,
                value=None, format="%g", step=range_scale.extent(analysis)[2], width=190,
            )  # fmt: skip
        st.caption(f"Below 0 means {wording.opposite(worse)}.", width="stretch")


def _status(analysis: Analysis, opinion: Opinion, label: str, gaps: Ends) -> None:
    if opinion.covers(label):
        st.markdown(f"**{display.literal(consultation.answer(analysis, opinion, label))}**")
        display.notices(consultation.reach_notes(analysis, opinion, label))
    elif None not in gaps:
        display.notices(["The first number is above the second. Change one of them."])
    elif gaps != (None, None):
        st.markdown("**Now give the other end.**")
    else:
        display.caption(
            "The model cannot reach the grey from the scores seen. If you believe in it, say so anyway."
        )
    if visit := opinions.in_points_for_other_visits(analysis, opinion).get(label):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(
                display.literal(f"This range was given for {wording.visit_name(visit)}."), width="content"
            )
            st.button("It holds for this visit too", on_click=opinions.accept, args=(opinion, [label]))


def show(analysis: Analysis, opinion: Opinion, label: str) -> None:
    curve = analysis.gap_curve(label)
    display.question(
        consultation.range_question(analysis, label),
        "Give the least and the most that you could believe, for their average: click the scale "
        "twice, or type two numbers.",
    )
    if analysis.trial.outcome.better is None or label == opinions.arms_to_judge(analysis)[0]:
        judgement_panel.direction(analysis)
    gaps = _gaps(analysis, opinion, label)
    _scale(analysis, opinion, label, gaps)
    if curve.is_level:
        display.notices(notes=[consultation.nothing_to_judge(analysis, label)])
        st.button(
            "Take that as my answer", on_click=opinions.judge, args=(opinion, label, GapRange(*curve.reach))
        )
        return
    _boxes(analysis, opinion, label, gaps)
    _status(analysis, opinion, label, gaps)


def details(analysis: Analysis, opinion: Opinion, label: str) -> None:
    judgement_panel.score_inputs(analysis)
    judgement_panel.in_odds(analysis, opinion, label)
    display.caption(
        "The model builds the leavers' scores from those of patients who stayed, so no α takes them into "
        "the grey ends of the scale."
    )
