import streamlit as st

from pages.common import display, interval_panel, navigation, results, widgets
from samon_core.inference.results import Analysis
from samon_core.output import tables, wording
from samon_core.output.charts import contour, curves


def clicked(key: str) -> tuple[float, float] | None:
    points = st.session_state.get(f"chart.{key}", {}).get("selection", {}).get(contour.PICK)
    return (points[0]["control"], points[0]["active"]) if points else None


def read_click(key: str, control: str, active: str) -> None:
    if point := clicked(key):
        widgets.choose_alpha(control, point[0])
        widgets.choose_alpha(active, point[1])


def contour_key(chosen: tuple[float, float]) -> str:
    """A chart ignores a second click on its last point, so it starts afresh once α has moved off that."""
    if clicked(f"contour{st.session_state.setdefault('contours', 0)}") not in (None, chosen):
        st.session_state["contours"] += 1
    return f"contour{st.session_state['contours']}"


def show_contrast(analysis: Analysis) -> None:
    control, active = analysis.control, next(iter(analysis.contrasts))
    if len(analysis.contrasts) > 1:
        arms = {label: label for label in analysis.contrasts}
        active = widgets.one_of(f"Compare with {control}", "active", arms, st.radio, horizontal=True)
    display.lead(f"{wording.difference(analysis, active)} {wording.robustness(analysis, active)}")
    interval_panel.cautions(analysis)

    chosen = widgets.chosen_alpha(analysis, control), widgets.chosen_alpha(analysis, active)
    plot, reading = st.columns([2, 1], gap="medium")
    with plot:
        key = contour_key(chosen)
        display.chart(
            key,
            contour.contour,
            analysis,
            active,
            chosen,
            on_select=lambda: read_click(key, control, active),
        )
    with reading:
        widgets.alpha_slider(analysis, control)
        widgets.alpha_slider(analysis, active)
        st.container(border=True, key="reading").markdown(
            display.literal(wording.difference(analysis, active, *chosen))
        )
        display.caption("Click the plot to read a point. In the grey area the interval includes zero.")
    interval_panel.show(analysis)
    display.chart("equal alpha", curves.equal_alpha, analysis, active)
    display.table("benchmark", tables.benchmark(analysis))
    display.folded("The difference in numbers", lambda: show_numbers(analysis, active))


def show_numbers(analysis: Analysis, active: str) -> None:
    equal = [(index, index) for index in range(len(analysis.alpha))]
    shown = tables.contrast(analysis, active, equal)
    display.table("contrast", shown, whole=lambda: tables.contrast(analysis, active))


navigation.enter("treatment_contrast")
analysis = results.analysis()
if analysis is None:
    interval_panel.show(None)
elif analysis.contrasts:
    show_contrast(analysis)
else:
    display.lead("This trial has one arm, so there is nothing to compare it with.", wording.curves(analysis))
    interval_panel.cautions(analysis)
    display.table("benchmark", tables.benchmark(analysis))
