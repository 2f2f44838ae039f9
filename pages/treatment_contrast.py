import streamlit as st

from pages.common import display, interval_panel, navigation, results, widgets
from samon_core.inference.results import Analysis
from samon_core.output import tables, wording
from samon_core.output.charts import contour, curves


def read_click(control: str, active: str) -> None:
    for point in st.session_state["chart.contour"]["selection"].get(contour.PICK, ()):
        widgets.choose_alpha(control, point["control"])
        widgets.choose_alpha(active, point["active"])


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
        display.chart(
            "contour",
            contour.contour,
            analysis,
            active,
            chosen,
            on_select=lambda: read_click(control, active),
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
    with st.expander("The difference in numbers"):
        equal = [(index, index) for index in range(len(analysis.alpha))]
        display.table(
            "contrast",
            tables.contrast(analysis, active, equal),
            whole=lambda: tables.contrast(analysis, active),
        )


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
