from functools import partial

import streamlit as st

from pages.state import form, results, studies
from pages.state.workspace import workspace
from pages.widgets import computed, controls, display, navigation
from pages.widgets.messages import on_a_page
from samon_core.analyses.tilting.planning.plan import Plan
from samon_core.analyses.tilting.planning.settings import MOST_DRAWS
from samon_core.analyses.tilting.simulation import design
from samon_core.analyses.tilting.simulation.results import Simulation
from samon_core.errors import InputError
from samon_core.output.charts import simulation as charts
from samon_core.output.checks import simulation as words
from samon_core.output.numbers import duration
from samon_core.output.sentences.wording import MODEL_NAMES

_JACKKNIFE = {
    design.JACKKNIFE_IN_DRAWS: "In every trial and draw",
    design.JACKKNIFE_IN_TRIALS: "In every trial",
    design.NO_JACKKNIFE: "None",
}
# By the model that analyses, and the one that is true.
_QUESTIONS = {
    ("markov", "markov"): "What would the Markov assumption cost on this trial? Draw from the history model "
    "to find out.",
    ("markov", "history"): "Trials follow the history model and are analysed with the Markov model, which "
    "shows what the Markov assumption would cost on this trial.",
    ("history", "markov"): "Trials follow the Markov model and are analysed with the history model, which "
    "shows what is lost by using it where the published one is right.",
}
_AUXILIARIES = (
    "The history model does not describe how auxiliary variables change over time, so no trial can be drawn "
    "from it. To draw from it, empty “Auxiliary variables” on Data check."
)
_REDRAW_SECONDS = 4


def start() -> None:
    if plan := results.plan_if_any():
        studies.start(plan)


def show_truth(plan: Plan) -> None:
    own, typed = plan.settings.model, workspace().form
    if form.has_auxiliaries(plan.trial):
        display.caption(f"Trials are drawn from the Markov model. {_AUXILIARIES}")
        return
    truth = controls.controlled(
        st.radio, "Draw the trials from", "study_truth", form.study_truth(plan.trial, typed),
        lambda name: workspace().form.update(study_truth=None if name == own else name),
        options=list(MODEL_NAMES), format_func=MODEL_NAMES.get, horizontal=True,
        help="The model that is taken as the truth. The one in the sidebar analyses each trial.",
    )  # fmt: skip
    if truth != own or form.is_markov(typed):
        display.caption(_QUESTIONS[own, truth])


def show_jackknife() -> None:
    typed = workspace().form
    ways = [way for way in _JACKKNIFE if way != design.NO_JACKKNIFE or form.is_markov(typed)]
    controls.controlled(
        st.selectbox, "Jackknife", "study_jackknife", form.study_jackknife(typed),
        lambda way: workspace().form.update(study_jackknife=way), options=ways, format_func=_JACKKNIFE.get,
        width=230, help="The jk intervals need it.",
    )  # fmt: skip


def show_controls(plan: Plan) -> None:
    show_truth(plan)
    whole_number = partial(controls.field, st.number_input, width=150)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        trials = whole_number(
            "Trials", "study_trials", min_value=2, max_value=design.MOST_TRIALS, step=100,
            help="1,000 measure a coverage to about 0.7 points. Raising the number adds to the trials done.",
        )  # fmt: skip
        whole_number(
            "Patients an arm", "study_size", min_value=design.SMALLEST_SIZE, max_value=design.LARGEST_SIZE,
            step=10, value=None, placeholder="as now", help="Change it to plan another trial.",
        )  # fmt: skip
        whole_number(
            "Draws in each", "study_draws", min_value=0, max_value=MOST_DRAWS, step=100,
            help="0 tests the Wald intervals. 200 or more test the bootstrap's too, and take far longer.",
        )  # fmt: skip
        show_jackknife()
        try:
            seconds, study = studies.seconds_left(plan), studies.held(plan)
        except InputError as error:
            st.error(display.literal(on_a_page(error)))
            return
        is_running, done = studies.is_running(plan), study.done if study else 0
        st.button("Run study", type="primary", on_click=start, disabled=is_running or done >= trials)
    if is_running:
        display.caption("Running. If you cancel it in the sidebar, the trials that are done are kept.")
    elif done >= trials:
        display.caption(f"{done:,} trials are done. Ask for more to extend the study.")
    else:
        held = f"{done:,} trials are done. The rest" if done else "This"
        display.caption(f"{held} will take about {duration(seconds)}.{results.stops_note()}")


def show_results(simulation: Simulation) -> None:
    display.notices([*simulation.plan.warnings, *simulation.own_warnings])
    labels = [label for label, arm in simulation.arms.items() if arm.coverage]
    for label in display.side_by_side(labels):
        display.chart(f"coverage {label}", charts.coverage, simulation, label)
    if not labels:
        return
    display.caption(
        "An interval that keeps its promise stays in the grey band, but for chance. Below it, the interval "
        "is too narrow or off centre."
    )
    for draw in display.side_by_side([charts.bias, charts.mean_squared_error]):
        display.chart(draw.__name__, draw, simulation)
    for index, table in enumerate(words.short_tables(simulation)):
        display.table(f"study{index}", table, whole=partial(words.whole_table, simulation))


def show(plan: Plan) -> None:
    simulation = studies.results(plan)
    with st.container(height=150, border=False):  # so that new words do not move the controls
        if simulation:
            opening, *rest = words.findings(simulation)
            display.lead(
                f"So far, {opening[0].lower()}{opening[1:]}" if studies.is_running(plan) else opening
            )
            st.markdown(display.literal(" ".join(rest)))
        else:
            display.lead("How well does the method work on a trial like this one? Run a study to find out.")
            st.markdown(
                "It makes many trials from a fitted model, where the truth is known, analyses each in "
                "full, and counts how often each interval holds the truth."
            )
    show_controls(plan)
    if simulation:
        show_results(simulation)
    if others := studies.others(plan):
        display.notices(notes=[f"Kept, and shown if you go back to their other settings: {others}."])
    display.caption(words.limits(simulation) if simulation else words.LIMITS)


@st.fragment(run_every=_REDRAW_SECONDS)
def follow(plan: Plan, shown: int) -> None:
    study = studies.held(plan)
    if study and study.done > shown and st.session_state.pop("study_followed", False):
        st.rerun()
    st.session_state["study_followed"] = True


navigation.enter("simulation_study")
if not form.is_markov(workspace().form) and form.has_auxiliaries(workspace().trial):
    display.lead("No study can be run with the history model and auxiliary variables.")
    st.markdown(_AUXILIARIES)
    navigation.link("data_check")
elif analysis := computed.analysis():
    before = studies.held(analysis.plan)
    done = before.done if before else 0
    show(analysis.plan)
    if studies.is_running(analysis.plan):
        st.session_state["study_followed"] = False
        follow(analysis.plan, done)
