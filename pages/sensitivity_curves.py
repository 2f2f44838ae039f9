from functools import partial

import streamlit as st

from pages.panels.judgement import bias_panel
from pages.panels.model import comparator_panel
from pages.panels.results import card_panel, interval_panel
from pages.widgets import computed, display, navigation
from samon_core.analyses.tilting.results import Analysis
from samon_core.output.charts import curves as charts
from samon_core.output.sentences import wording
from samon_core.output.tables import result_tables


def show_bias(analysis: Analysis | None) -> None:
    settings, plot = st.columns([2, 1], gap="medium")
    with settings:
        bias_panel.show()
    if analysis:
        with plot:
            display.chart("bias", charts.bias_function, analysis.trial, analysis.bias)


navigation.enter("sensitivity_curves")
with st.container():
    if analysis := computed.analysis():
        with card_panel.beside(analysis):
            sentence, figures = wording.curves_lead(analysis)
            display.lead(sentence, figures=figures)
            comparator_panel.curves_chart(analysis)
            display.caption(f"{wording.ALPHA_MEANING} {wording.curve_ranges(analysis)}")
        comparator_panel.choice(analysis)
    else:
        card_panel.settings_alone()

display.folded("Change the bias function or the range of α", partial(show_bias, analysis))

with st.container():
    if analysis:
        display.table("beside benchmark", result_tables.beside_benchmark(analysis))
        display.notices(notes=analysis.notes)
        display.folded(
            "Estimates at every α", partial(display.table, "curves", result_tables.curves(analysis))
        )
display.folded("Expert settings for intervals", interval_panel.expert_settings)
