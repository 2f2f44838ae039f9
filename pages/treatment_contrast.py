import streamlit as st

from pages.panels.results import estimand_panel, interval_panel
from pages.state import opinions
from pages.widgets import computed, controls, display, navigation
from samon_core.analyses.tilting.results import Analysis
from samon_core.output.charts import contour, curves
from samon_core.output.sentences import conclusions, tipping, wording
from samon_core.output.tables import result_tables


def clicked(key: str) -> tuple[float, float] | None:
    points = st.session_state.get(f"chart.{key}", {}).get("selection", {}).get(contour.PICK)
    return (points[0]["control"], points[0]["active"]) if points else None


def read_click(key: str, control: str, active: str) -> None:
    if point := clicked(key):
        controls.choose_alpha(control, point[0])
        controls.choose_alpha(active, point[1])


def contour_key(chosen: tuple[float, float]) -> str:
    """A chart ignores a second click on its last point, so it starts afresh once α has moved off that."""
    if clicked(f"contour{st.session_state.setdefault('contours', 0)}") not in (None, chosen):
        st.session_state["contours"] += 1
    return f"contour{st.session_state['contours']}"


def show_contrast(analysis: Analysis) -> None:
    control, active = analysis.control, controls.active_arm(analysis)
    display.lead(conclusions.difference(analysis, active))
    st.container(key="tipping").markdown(display.literal(tipping.paragraph(analysis, active)))
    interval_panel.cautions(analysis)

    chosen = controls.chosen_alpha(analysis, control), controls.chosen_alpha(analysis, active)
    plot, reading = st.columns([2, 1], gap="medium")
    with reading:
        axes = {False: "α", True: "Points"}
        meaning = "Points: how those who left would have ended, against those who finished."
        in_points = controls.one_of("Axes", "in_points", axes, st.radio, horizontal=True, help=meaning)
        controls.alpha_slider(analysis, control)
        controls.alpha_slider(analysis, active)
        if any(chosen):
            sentence = conclusions.difference(analysis, active, *chosen)
            st.container(border=True, key="reading").markdown(display.literal(sentence))
        marks = conclusions.contour_key(analysis, active, analysis.opinion)
        display.caption(f"Click the plot to read a point (○). {marks}")
    with plot:
        key = contour_key(chosen)
        inputs = analysis, active, chosen, analysis.opinion, in_points
        display.chart(key, contour.contour, *inputs, on_select=lambda: read_click(key, control, active))
    if analysis.opinion and not opinions.unanswered(analysis, analysis.opinion):
        st.markdown(
            display.literal(
                f"{analysis.opinion.name}: {conclusions.verdict(analysis, active, analysis.opinion)}"
            )
        )
    estimand_panel.margin()
    interval_panel.show(analysis)
    display.folded("Change what is estimated", estimand_panel.show)
    display.chart("equal alpha", curves.equal_alpha, analysis, active)
    display.table("benchmark", result_tables.benchmark(analysis))
    display.folded("The difference in numbers", lambda: show_numbers(analysis, active))


def show_numbers(analysis: Analysis, active: str) -> None:
    equal = [(index, index) for index in range(len(analysis.alpha))]
    shown = result_tables.contrast(analysis, active, equal)
    display.table("contrast", shown, whole=lambda: result_tables.contrast(analysis, active))


navigation.enter("treatment_contrast")
analysis = computed.analysis()
if analysis is None:
    estimand_panel.show()
    interval_panel.show(None)
elif analysis.contrasts:
    show_contrast(analysis)
else:
    display.lead("This trial has one arm, so there is nothing to compare it with.", wording.curves(analysis))
    interval_panel.cautions(analysis)
    display.table("benchmark", result_tables.benchmark(analysis))
