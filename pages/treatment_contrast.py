import streamlit as st

from pages.panels.results import card_panel
from pages.state import opinions
from pages.state.workspace import workspace
from pages.widgets import computed, controls, display, navigation
from samon_core.analyses.tilting.results import Analysis
from samon_core.output.charts import contour, curves
from samon_core.output.sentences import card, conclusions, tipping
from samon_core.output.tables import result_tables
from samon_core.text import plain_number

_PLOT_HEIGHT = 410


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


def show_reading(analysis: Analysis, active: str, chosen: tuple[float, float], in_points: bool) -> None:
    sentence, figures = conclusions.reading(analysis, active, chosen, in_points)
    p = card.p_value(analysis, active, *map(analysis.index_of, chosen))
    if margin := analysis.settings.margin:
        p += f" against {plain_number(margin)}"
    figures += f", p {p}" if p[0] in "<>" else f", p = {p}"
    st.container(key="reading").markdown(f"○ {display.literal(sentence)} **{display.literal(figures)}**")


def show_plot(analysis: Analysis, active: str) -> None:
    control, in_points = analysis.control, workspace().form.get("in_points", False)
    first, second = (controls.chosen_alpha(analysis, arm, in_points=in_points) for arm in (control, active))
    key = contour_key((first, second))
    inputs = analysis, active, (first, second), analysis.opinion, in_points, _PLOT_HEIGHT
    display.chart(key, contour.contour, *inputs, on_select=lambda: read_click(key, control, active))
    show_reading(analysis, active, (first, second), in_points)
    with st.container(horizontal=True, gap="medium"):
        axes = {False: "α", True: "Points"}
        meaning = "Points: how those who left would have ended, against those who finished."
        controls.one_of("Axes", "in_points", axes, st.radio, horizontal=True, help=meaning)
        for label in (control, active):
            controls.alpha_slider(analysis, label, in_points=in_points)
    marks = contour.key(analysis, active, analysis.opinion, in_points)
    display.caption(f"Click the plot, or move a slider, to read a point (○). {marks}")


def show_contrast(analysis: Analysis) -> None:
    active = controls.active_arm(analysis)
    with card_panel.beside(analysis):
        display.lead(conclusions.robustness(analysis, active))
        show_plot(analysis, active)
    st.container(key="tipping").markdown(display.literal(tipping.paragraph(analysis, active)))
    if analysis.opinion and not opinions.unanswered(analysis, analysis.opinion, active):
        opinions.note_verdicts_seen(analysis, [analysis.opinion], active)
        st.markdown(
            display.literal(
                f"{analysis.opinion.name}: {conclusions.verdict(analysis, active, analysis.opinion)}"
            )
        )
    display.chart("equal alpha", curves.equal_alpha, analysis, active)
    display.caption(curves.key(analysis, active))
    display.table("benchmark", result_tables.benchmark(analysis))
    display.folded("The difference in numbers", lambda: show_numbers(analysis, active))


def show_numbers(analysis: Analysis, active: str) -> None:
    equal = [(index, index) for index in range(len(analysis.alpha))]
    shown = result_tables.contrast(analysis, active, equal)
    display.table("contrast", shown, whole=lambda: result_tables.contrast(analysis, active))


navigation.enter("treatment_contrast")
analysis = computed.analysis()
if analysis is None:
    card_panel.settings_alone()
elif analysis.contrasts:
    show_contrast(analysis)
else:
    with card_panel.beside(analysis):
        display.lead("This trial has one arm, so there is nothing to compare it with.")
        display.table("benchmark", result_tables.benchmark(analysis))
