"""The result card: the same figures, and all that limits them, on every page that shows a result."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.panels.results import estimand_panel, interval_panel, model_panel, warning_panel
from pages.state.workspace import workspace
from pages.widgets import controls, display
from pages.widgets.display import literal
from samon_core.analyses.tilting.results import Analysis
from samon_core.output.sentences.card import Card, Result, result_card


def beside(analysis: Analysis) -> DeltaGenerator:
    """Draw the card at the right, and return the column for the page's own answer and chart."""
    own, side = st.columns([16, 9], gap="small")
    with side:
        show(analysis)
    return own


def show(analysis: Analysis) -> None:
    """Its two halves stand side by side where there is room, and otherwise one above the other."""
    card = workspace().cache(result_card, analysis)
    with st.container(border=True, key="card", horizontal=True, gap="xsmall"):
        with st.container(key="card_result", gap="xsmall"):
            _question(analysis, card)
            result = _chosen(analysis, card)
            _answer(card, result)
            interval_panel.bootstrap(analysis)
        with st.container(key="card_limits", gap="xsmall"):
            warning_panel.deaths(analysis)
            if result.tipping_point:
                st.markdown(f"**Tipping point.** {literal(result.tipping_point)}")
            warning_panel.narrow_grid(analysis)
            warning_panel.show(analysis)
            model_panel.standing(analysis)


def settings_alone() -> None:
    """Where there is no result, the card's controls may be the way back to one."""
    estimand_panel.show()
    interval_panel.settings()


def comparison(analysis: Analysis, key: str) -> None:
    """Which active arm is compared with the control, on every page."""
    names = {result.arm: result.name for result in workspace().cache(result_card, analysis).results}
    controls.controlled(
        st.selectbox, "Comparison", key, controls.active_arm(analysis),
        lambda arm: workspace().form.update(active=arm),
        options=list(names), format_func=names.get, label_visibility="collapsed",
    )  # fmt: skip


def _question(analysis: Analysis, card: Card) -> None:
    st.markdown(f"**{literal(card.estimand)}.** {literal(card.population)}. Model: {literal(card.model)}.")
    with st.container(horizontal=True, gap="small"):
        with st.popover("Change what is estimated", type="tertiary", key="card_estimand"):
            estimand_panel.show()
            if analysis.contrasts:
                estimand_panel.margin()
        with st.popover("Interval", type="tertiary", key="card_interval"):
            interval_panel.settings()


def _chosen(analysis: Analysis, card: Card) -> Result:
    if len(card.results) == 1:
        return card.results[0]
    comparison(analysis, "active")
    return next(result for result in card.results if result.arm == controls.active_arm(analysis))


def _answer(card: Card, result: Result) -> None:
    figures = result.figures
    with st.container(key="card_figures", horizontal=True, vertical_alignment="center", gap="small"):
        st.markdown(f"**{literal(figures.estimate)}**", width="content")
        lines = [result.name] if len(card.results) == 1 else []
        lines += filter(None, (figures.interval, figures.p_value))
        st.markdown("  \n".join(map(literal, lines)), width="stretch")
    st.markdown(f"{literal(card.assumption)}: **{literal(figures.finding)}**")
    if result.with_everybody and result.exclusion_changes_conclusion:
        display.notices([result.with_everybody])
    elif result.with_everybody:
        st.markdown(literal(result.with_everybody))
