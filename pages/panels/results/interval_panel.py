"""The choice of interval, and the bootstrap that the better ones need."""

import streamlit as st

from pages.state import bootstraps, form, results
from pages.state.workspace import workspace
from pages.widgets import controls, waiting
from pages.widgets.display import caption
from samon_core.analyses.tilting.planning.settings import MOST_DRAWS, Settings
from samon_core.analyses.tilting.results import Analysis
from samon_core.output.numbers import duration, level_text
from samon_core.output.progress import LONG
from samon_core.resampling.interval_kinds import INTERVALS, uses_influence

_LEVELS = (0.95, 0.8, 0.9, 0.975, 0.99)


def settings() -> None:
    typed = workspace().form
    names = {form.BEST: "The best that has been computed"} | {
        name: f"{name}: {kind.description}"
        for name, kind in INTERVALS.items()
        if form.is_markov(typed) or not uses_influence(name)
    }
    with_gaps = " With missed visits, boot-if-sym." if form.is_markov(typed) else ""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        controls.controlled(
            st.selectbox, "Interval", "interval", form.interval(typed),
            lambda name: workspace().form.update(interval=name), options=list(names), format_func=names.get,
            width=460, help=f"boot-jk-sym is recommended.{with_gaps}",
        )  # fmt: skip
        levels = {level: level_text(level) for level in (*_LEVELS, workspace().form["level"])}
        controls.one_of("Level", "level", levels, width=110, help="The interval's confidence level.")


def bootstrap(analysis: Analysis) -> None:
    """The button, with a line on the interval in use and on what a run would add."""
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        advice = _buttons(analysis)
    caption(f"{results.choice().stand_in or f'Interval: {analysis.interval}.'} {advice}")


def _buttons(analysis: Analysis) -> str:
    """Draw the buttons, and return a line on what they will do."""
    work, plan = workspace(), analysis.plan
    recipe, wanted = results.next_recipe(plan), work.form["draws"]
    held = bootstraps.to_build_on(recipe)
    is_running = results.awaits_interval(plan)
    has_enough = held is not None and held.count >= wanted and not held.lacks(recipe)
    st.button(
        "Run bootstrap", type="primary", on_click=results.start_bootstrap, disabled=is_running or has_enough
    )
    controls.field(
        st.number_input, "Draws", "draws", min_value=2, max_value=MOST_DRAWS, step=500, width=80,
        label_visibility="collapsed",
    )  # fmt: skip
    st.markdown("draws", width="content", help="1,000 serve for a report. More add to those already made.")
    wants_jackknife = work.form["interval"] == "wald-jk" or not plan.imputes
    if wants_jackknife and not (plan.jackknife or is_running):
        label = f"Run jackknife (about {duration(results.jackknife_wait(plan))})"
        st.button(label, on_click=results.start_jackknife, args=(plan,))
    if is_running:
        return "The sidebar shows its progress."
    if held and has_enough:
        return f"{held.count:,} draws are done. Ask for more to extend them."
    wait = duration(bootstraps.seconds(recipe, wanted, held))
    if results.jackknife_wait(plan) >= LONG:
        waiting.offer_rounding("card")
    if held and held.lacks(recipe):
        return f"Run bootstrap adds the new α to the same draws, in about {wait}.{results.stops_note()}"
    return f"A bootstrap, which is recommended, takes about {wait}.{results.stops_note()}"


def _resampling() -> None:
    """The model's own way is kept as None, so that it follows a change of model."""
    typed = workspace().form
    own = Settings(model=typed["model"]).resample
    ways = {"model": "From the fitted model", "subjects": "By resampling patients"}
    controls.controlled(
        st.selectbox, "Bootstrap draws", "resample", typed["resample"] or own,
        lambda way: workspace().form.update(resample=None if way == own else way),
        options=list(ways), format_func=ways.get,
        help="The method's authors draw from the Markov model. The history model's default is to resample.",
    )  # fmt: skip


def expert_settings() -> None:
    work = workspace()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if form.is_markov(work.form) or not form.has_auxiliaries(work.trial):
            _resampling()
        controls.field(
            st.number_input, "Seed", "seed", min_value=0, step=1, help="The same seed gives the same numbers."
        )
        if form.is_markov(work.form):
            controls.field(
                st.checkbox, "Hold bandwidths in the jackknife", "hold_bandwidths",
                help="Faster, but it leaves out the uncertainty of choosing them.",
            )  # fmt: skip
