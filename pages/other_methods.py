from collections.abc import Hashable

import streamlit as st

from pages.panels.results import card_panel, method_panel
from pages.state import compared, opinions
from pages.state.workspace import workspace
from pages.widgets import computed, controls, display, navigation, slow
from samon_core.analyses import side_by_side
from samon_core.analyses.side_by_side import Ours, SideBySide
from samon_core.analyses.tilting.planning.plan import Plan
from samon_core.analyses.tilting.results import Analysis
from samon_core.errors import InputError
from samon_core.output.charts import forest, method_map
from samon_core.output.sentences import methods_compared as words
from samon_core.output.tables import method_tables
from samon_core.workers import Progress, available_cores


def purpose_of_ours(plan: Plan) -> Hashable:
    return "adjusted models", plan


def compare(analysis: Analysis) -> SideBySide | None:
    """None while the mixed model is being fitted. Raises InputError if it cannot be."""
    plan, cache = analysis.plan, workspace().cache
    spec = compared.spec(plan)
    seconds, work = compared.seconds(spec), compared.fitting(spec)
    fits = slow.by_itself("The mixed model's jackknife", plan, compared.purpose, seconds, work)
    if isinstance(fits, InputError):
        raise fits
    if fits is None:
        return None
    seconds = side_by_side.seconds_for_ours(plan, cache) / available_cores()

    def adjust(progress: Progress | None) -> Ours:
        return cache(side_by_side.adjusted_models, analysis, progress=progress)

    ours = slow.by_itself("The adjustment of our models", plan, purpose_of_ours, seconds, adjust)
    return cache(SideBySide, compared.assembled(plan, fits), *(ours or ()))


def show(analysis: Analysis, both: SideBySide) -> None:
    active, result = controls.active_arm(analysis), both.conventional
    opinions.note_verdicts_seen(analysis, filter(None, [analysis.opinion]), active)
    if len(result.actives) > 1:
        card_panel.comparison(analysis, "active above")
    display.lead(words.agreement(both, active))
    display.notices([text for text in result.warnings if text not in analysis.warnings])
    display.caption(f"{words.like_with_like(both)} {words.delta_set(result)}".strip())
    display.chart("forest", forest.forest, both, active)
    display.caption(f"{forest.key(both, active)} {words.JACKKNIFE_NOT_RUBIN}")
    display.notices(notes=both.problems)
    st.subheader("What each method assumes of those who left", anchor=False)
    with card_panel.beside(analysis):
        if method_map.has_map(both, active):
            st.markdown(display.literal(words.meaning(both, active)))
            display.chart("method map", method_map.method_map, both, active)
            display.caption(method_map.map_key(both, active))
        display.table("implied gaps", method_tables.implied_gaps(both))
    display.folded("Delta adjustment and its tipping point", lambda: method_panel.delta(result, active))
    display.folded("The mixed model, and all the numbers", lambda: method_panel.numbers(both, active))


navigation.enter("other_methods")
if (analysis := computed.analysis()) is None:
    card_panel.settings_alone()
else:
    try:
        if both := compare(analysis):
            show(analysis, both)
    except InputError as error:
        with card_panel.beside(analysis):
            display.notices([error])
            method_panel.way_back()
