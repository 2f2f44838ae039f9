from functools import partial

import streamlit as st

from pages.common import (
    bias_panel,
    comparator_panel,
    display,
    estimand_panel,
    interval_panel,
    navigation,
    results,
)
from samon_core.output import tables, wording
from samon_core.output.charts import curves as charts

navigation.enter("sensitivity_curves")
with st.container():
    if analysis := results.analysis():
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
        display.table("beside benchmark", tables.beside_benchmark(analysis))
        display.notices(notes=analysis.notes)
        display.folded("Estimates at every α", partial(display.table, "curves", tables.curves(analysis)))
display.folded("Expert settings for intervals", interval_panel.expert_settings)
