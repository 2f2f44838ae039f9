import streamlit as st

from pages.common import display, interval_panel, navigation, results, widgets
from samon_core.output import tables, wording
from samon_core.output.charts import curves as charts

navigation.enter("plausibility")
if analysis := results.analysis():
    chosen = {label: widgets.chosen_alpha(analysis, label) for label in analysis.arms}
    display.lead(*(wording.implied_gap(analysis, label, alpha) for label, alpha in chosen.items()))
    interval_panel.cautions(analysis)
    plot, sliders = st.columns([2, 1], gap="medium")
    with plot:
        if any(arm.noncompleter_gap is not None for arm in analysis.arms.values()):
            display.chart("gaps", charts.noncompleter_gaps, analysis, tuple(chosen.items()))
    with sliders:
        for label in analysis.arms:
            widgets.alpha_slider(analysis, label)
        display.caption(
            "Move α until the difference is one that you could believe. Even at α = 0 there may be one, "
            "because those who left were already doing differently when last seen."
        )
    display.table("odds", tables.odds(analysis.trial, analysis.bias, chosen))
    display.caption(
        "Take two patients with the same last score. The ratio is the odds of leaving of the one heading for "
        "the higher score, over the odds of the one heading for the lower. At α = 0 it is always 1."
    )
