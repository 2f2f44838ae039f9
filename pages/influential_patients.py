from functools import partial

import streamlit as st

from pages.panels.results import card_panel
from pages.state import results
from pages.state.workspace import workspace
from pages.widgets import computed, controls, display, navigation, slow
from samon_core.analyses.exclusions import Exclusion
from samon_core.analyses.tilting.cautions import influence_warnings
from samon_core.analyses.tilting.influence import with_and_without
from samon_core.analyses.tilting.results import Analysis
from samon_core.errors import InputError
from samon_core.notices import joined
from samon_core.output.charts import patients
from samon_core.output.numbers import duration
from samon_core.output.sentences import conclusions
from samon_core.output.tables import opinion_tables

_MOST_OFFERED = 500
_ALPHA = "pull_alpha"  # this page's own, which no click on another page moves


def show_pulls(analysis: Analysis, alphas: dict[str, float]) -> None:
    hardest = conclusions.hardest_pull(analysis, alphas)
    with card_panel.beside(analysis):
        sentence, figures = conclusions.pull_lead(analysis, alphas)
        display.lead(sentence, figures=figures)
        label = controls.arm_shown(list(analysis.arms), hardest.arm if hardest else None)
        display.chart(f"pulls {label}", patients.pulls, analysis, label, alphas[label])
        with st.container(horizontal=True, gap="medium"):
            for each in analysis.arms:
                controls.alpha_slider(analysis, each, name=_ALPHA)
        display.caption(
            "A patient's pull is how far the estimate moves when they are left out. Beyond the dashed lines, "
            "half a standard error, one patient matters a lot: check their records. A large pull is no "
            "reason to exclude anybody."
        )
    for each, arm in analysis.arms.items():
        warnings = influence_warnings(arm, analysis.alpha, analysis.index_of(alphas[each]))
        display.notices(warnings)
    display.chart(f"pullers {label}", patients.hardest_pullers, analysis, label, alphas[label])
    every = partial(opinion_tables.pulls, analysis, alphas, None)
    display.table("pulls", opinion_tables.pulls(analysis, alphas), whole=every, whole_label="every patient")


def offer_jackknife(analysis: Analysis) -> None:
    display.lead("To see each patient's pull, the trial is analysed again without each patient in turn.")
    plan = analysis.plan
    label = f"Run it (about {duration(results.jackknife_wait(plan))})"
    st.button(
        label, type="primary", on_click=results.start_jackknife, args=(plan,), disabled=bool(workspace().job)
    )


def exclude(label: str, subject: str) -> None:
    typed = workspace().form
    if reason := st.session_state["exclusion_reason"].strip():
        typed["exclusions"] = (*typed["exclusions"], Exclusion(subject, reason, label))
        st.session_state["exclusion_reason"] = ""
    st.session_state["lacks_reason"] = not reason


def try_without(analysis: Analysis, alphas: dict[str, float]) -> None:
    st.subheader("With and without one patient", anchor=False)
    pulls = opinion_tables.pulls(analysis, alphas, _MOST_OFFERED).frame
    ranked = pulls.iloc[(-pulls["Pull"].abs().to_numpy()).argsort(kind="stable")]
    people = list(zip(ranked["Arm"], ranked["Patient"], strict=True))
    people = people or [
        (label, name) for label, arm in analysis.arms.items() for name in arm.subjects[:_MOST_OFFERED]
    ]
    hardest = conclusions.hardest_pull(analysis, alphas)
    named_above = (hardest.arm, hardest.subject) if hardest else people[0]
    names = {each: f"{each[1]} ({each[0]})" for each in (named_above, *people)}
    label, subject = controls.suggested(st.selectbox, "Patient", "patient", names, named_above, width=360)
    cache, plan = workspace().cache, analysis.plan
    try:
        both = slow.on_request(
            "The analysis without this patient",
            plan,
            lambda plan: ("without", plan, label, subject),
            results.jackknife_wait(plan) / len(plan.specs) if plan.jackknife else 0.0,
            lambda: cache(with_and_without, plan, label, subject, cache=cache),
        )
    except InputError as error:
        display.notices([joined([f"The trial cannot be analysed without {subject}.", error.notice], " ")])
        return
    if both:
        named = {f"With {subject}": both[0], f"Without {subject}": both[1]}
        display.table("without", opinion_tables.with_and_without(named, alphas))
    with st.form("exclusion", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("Reason for excluding this patient from every result", key="exclusion_reason")
        st.form_submit_button("Exclude", on_click=exclude, args=(label, subject))
    if st.session_state.pop("lacks_reason", False):
        st.error(
            "An exclusion needs a reason, which is shown with every result. Type one, then press Exclude."
        )


def show_exclusions() -> None:
    typed = workspace().form
    for number, exclusion in enumerate(typed["exclusions"]):
        others = tuple(other for other in typed["exclusions"] if other != exclusion)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(
                "Put back", key=f"put back {number}", on_click=typed.update, kwargs={"exclusions": others}
            )
            st.markdown(display.literal(f"{exclusion.subject} ({exclusion.arm}): {exclusion.reason}"))


navigation.enter("influential_patients")
if analysis := computed.analysis():
    alphas = {label: controls.chosen_alpha(analysis, label, name=_ALPHA) for label in analysis.arms}
    with st.container():
        if analysis.plan.jackknife:
            show_pulls(analysis, alphas)
        else:
            with card_panel.beside(analysis):
                offer_jackknife(analysis)
    try_without(analysis, alphas)
show_exclusions()
