from functools import partial

import streamlit as st

from pages.panels.results import death_panel
from pages.state import deaths
from pages.state.workspace import workspace
from pages.widgets import controls, display, navigation, slow
from pages.widgets.messages import on_a_page
from samon_core.analyses.composite.draws import Recipe, run_draws
from samon_core.analyses.composite.fitting import Spec
from samon_core.analyses.composite.results import CompositeAnalysis
from samon_core.data.survival import has_survival
from samon_core.errors import InputError
from samon_core.output.charts import death_contour
from samon_core.output.charts import deaths as charts
from samon_core.output.sentences import deaths as words
from samon_core.output.tables import death_tables


def bootstrap(recipe: Recipe) -> None:
    """It starts by itself, since this analysis has no other interval."""
    seconds = recipe.count * workspace().cache(Spec.seconds_a_draw, recipe.spec)
    draw = partial(run_draws, recipe)
    slow.as_a_job("The bootstrap", recipe, deaths.purpose, seconds, lambda progress: draw(progress=progress))


def show_answer(result: CompositeAnalysis, active: str) -> None:
    display.lead(words.pairs(result, active), figures=[words.net_benefit(result, active)])
    finding = f"**{display.literal(words.finding(result, active))}** " * (result.draws is not None)
    st.markdown(
        finding + display.literal(f"{words.assumption(result, active)} {words.tipping_point(result, active)}")
    )
    if result.draws is None:
        bootstrap(deaths.plan().recipe)
    death_panel.warnings(result)
    display.caption(words.ranking(result))


def show_patients(result: CompositeAnalysis) -> None:
    left, right = st.columns(2, gap="medium")
    with left:
        display.chart("fates", charts.fates, result)
        display.caption(words.deaths(result))
    with right:
        display.chart("survival", charts.survival, result)
        display.caption(charts.survival_key(result))
    display.chart("composite", charts.composite, result)
    display.caption(charts.COMPOSITE_KEY)
    display.table("quantiles", death_tables.quantiles(result))


def show_sensitivity(result: CompositeAnalysis, active: str) -> None:
    st.subheader("What if the missing scores were different?", anchor=False)
    plot, question = st.columns([3, 2], gap="medium")
    with plot:
        in_points = workspace().form.get("death_axes", True)
        display.chart("theta", death_contour.contour, result, active, in_points)
        display.caption(death_contour.key(result, active))
        axes = {True: "Points", False: "δ"}
        controls.one_of("Axes", "death_axes", axes, st.radio, horizontal=True, help=words.DELTA_MEANING)
    with question:
        death_panel.ask(result, active)


def show(result: CompositeAnalysis) -> None:
    active = death_panel.active_arm(result)
    show_answer(result, active)
    show_patients(result)
    if death_contour.has_contour(result, active):
        show_sensitivity(result, active)
    if any(arm.missing for arm in result.arms.values()):
        display.folded(
            "Residual checks: does the model of the survivors fit?", lambda: death_panel.residuals(result)
        )
    display.folded("The survivors alone", lambda: death_panel.survivors(result, active))
    display.folded("All the numbers", lambda: death_panel.numbers(result, active))
    display.folded("Settings: the endpoint, the residuals, δ and the draws", death_panel.settings)


navigation.enter("trials_with_deaths")
if not has_survival(workspace().trial):
    display.lead("This page is for a trial with survival times. Name their column on Data check.")
    navigation.link("data_check")
else:
    try:
        result = deaths.result()
    except InputError as error:
        st.error(display.literal(on_a_page(error)))
        death_panel.settings()
        navigation.link("data_check")
    else:
        show(result)
