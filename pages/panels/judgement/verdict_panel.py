"""What an opinion leads to, and what the whole panel's do."""

import streamlit as st

from pages.state import compared, opinions
from pages.widgets import display, navigation
from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.results import Analysis
from samon_core.output.charts import contour, curves, method_map, panel
from samon_core.output.sentences import belief, conclusions, wording
from samon_core.output.tables import belief_table, opinion_tables
from samon_core.text import listing

_MARKS = (
    "The bar is your range. Each mark is how a method takes those who left to have ended. It places that "
    "assumption; each method keeps its own interval."
)


def not_yet(waiting: list[str]) -> str:
    return f"No verdict yet: say what you believe about {listing([*map(wording.arm_name, waiting)])}."


def in_full(analysis: Analysis, active: str | None, opinion: Opinion) -> str:
    return (
        conclusions.verdict(analysis, active, opinion) if active else conclusions.lone_arm(analysis, opinion)
    )


def plot(analysis: Analysis, active: str | None, opinion: Opinion) -> None:
    if active is None:
        display.chart("region", curves.sensitivity, analysis, opinion)
        display.caption(curves.key(analysis))
        return
    display.chart("region", contour.contour, analysis, active, None, opinion, True, 380)
    display.caption(
        f"○ is what the scores before leaving suggest. {contour.key(analysis, active, opinion, True)}"
    )


def other_methods(analysis: Analysis, active: str | None, opinion: Opinion) -> None:
    """Where the conventional methods put those who left, on the scale that the ranges were given on."""
    if active is None or compared.purpose(analysis.plan) is None:
        return

    def draw() -> None:
        if (result := compared.if_ready(analysis.plan)) is None:
            display.caption(
                "The other methods have no result yet. Their page runs them, or says why it cannot."
            )
        for label in opinions.arms_to_judge(analysis):
            if result and label in (analysis.control, active):
                display.chart(
                    f"methods on scale {label}", method_map.on_the_scale, analysis, result, label, opinion
                )
        display.caption(_MARKS if result else "")
        navigation.link("other_methods")

    display.folded("Do the usual analyses assume something that you find plausible?", draw)


def whole_panel(analysis: Analysis, active: str | None) -> None:
    """Every opinion together, if there are several."""
    if len(analysis.opinions) < 2:
        return
    opinions.note_verdicts_seen(analysis, analysis.opinions, active)
    st.subheader("The panel", anchor=False)
    if active:
        sentence, figures = belief.lead(analysis, active)
        display.lead(sentence, figures=figures, key="lead_panel")
        caveats = belief.cut_short(analysis, active) + belief.revised(analysis)
        st.markdown(display.literal(" ".join([belief.NOT_A_TEST, *caveats])))
    as_ranges, as_boxes = st.columns(2, gap="medium") if active else (st.container(), None)
    with as_ranges:
        display.chart("panel's ranges", panel.ranges, analysis)
        display.caption(panel.ranges_key(analysis))
    if active and as_boxes:
        with as_boxes:
            display.chart("panel's boxes", panel.boxes, analysis, active, 400)
            display.caption(panel.boxes_key(analysis, active))
        display.table("beliefs", belief_table.beliefs(analysis, active))
        display.caption(belief.key(analysis, active))


def tables(analysis: Analysis) -> None:
    if not analysis.opinions:
        return
    opinions.note_verdicts_seen(analysis, analysis.opinions)
    display.notices(notes=opinions.unfinished_notes(analysis))
    if analysis.contrasts:
        display.table("verdicts", opinion_tables.verdicts(analysis, analysis.opinions))
    display.table("ranges", opinion_tables.ranges(analysis, analysis.opinions))
