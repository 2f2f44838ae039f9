from functools import partial

import streamlit as st

from pages.panels.judgement import bias_panel
from pages.panels.model import comparator_panel
from pages.panels.results import estimand_panel, interval_panel
from pages.widgets import computed, display, navigation
from samon_core.output.charts import curves as charts
from samon_core.output.sentences import wording
from samon_core.output.tables import result_tables

navigation.enter("sensitivity_curves")
with st.container():
    if analysis := computed.analysis():
        display.lead(wording.curves(analysis))
        interval_panel.cautions(analysis)
        main, side = st.columns([2, 1], gap="medium")
        with main:
            comparator_panel.curves_chart(analysis)
        with side:
            display.chart("bias", charts.bias_function, analysis.trial, analysis.bias)
        display.caption(f"{wording.ALPHA_MEANING} {wording.curve_ranges(analysis)}")
        comparator_panel.choice(analysis)

display.folded("Change what is estimated", estimand_panel.show)
display.folded("Change the bias function or the range of α", bias_panel.show)
interval_panel.show(analysis)

with st.container():
    if analysis:
        display.table("beside benchmark", result_tables.beside_benchmark(analysis))
        display.notices(notes=analysis.notes)
        display.folded(
            "Estimates at every α", partial(display.table, "curves", result_tables.curves(analysis))
        )
display.folded("Expert settings for intervals", interval_panel.expert_settings)
