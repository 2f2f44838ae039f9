import streamlit as st

from pages.panels.data import covariate_panel, findings_panel, reason_panel, source_panel
from pages.panels.model import missed_visit_panel
from pages.panels.results import card_panel
from pages.state.workspace import workspace
from pages.widgets import computed, controls, display, navigation
from samon_core.notices import kind_of
from samon_core.output.charts import data as charts
from samon_core.output.sentences import vital_status, wording
from samon_core.output.tables import covariate_tables, result_tables
from samon_core.output.tables import vital_status as vital_tables

navigation.enter("data_check")
display.caption("SAMON shows how far a trial's conclusion depends on the patients who left before its end.")
work = workspace()
trial = work.trial
if work.upload.problem:
    display.notices(notes=[f"These results are still those of “{trial.name}”. See below for why."])
has_deaths = vital_status.has_deaths(trial)
display.lead(vital_status.deaths_and_missing(trial) if has_deaths else wording.drop_out(trial))
display.notices([warning for warning in trial.warnings if kind_of(warning) == "deaths-left-out"])
if excluded := len(work.form["exclusions"]):
    display.caption(
        f"The counts and charts on this page are of all patients. The results leave out {excluded} whom you "
        "excluded on Influential patients."
    )
source_panel.ask_for_the_arms(work.upload)
headline = st.container()
source_panel.show()

with st.container(horizontal=True, vertical_alignment="bottom"):
    controls.field(st.text_input, "Outcome's name", "outcome_name", help="Used in every sentence and chart.")
    limits = "The ends of the scale. With both given, a value outside them is refused."
    controls.number("Lowest possible", "lowest", blank="not set", width=160, help=limits)
    controls.number("Highest possible", "highest", blank="not set", width=160, help=limits)
    controls.direction("Direction", help="Lets the results say better or worse.")
covariate_panel.show()
if trial.has_gaps:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        missed_visit_panel.method()
        navigation.link("missed_visits")

findings_panel.show(trial)

st.subheader("Who left, and how they were doing", anchor=False)
if has_deaths:
    display.table("deaths", vital_tables.by_arm(trial))
    display.caption(vital_status.AMONG_LEAVERS)
for label in display.side_by_side(trial.labels):
    display.chart(f"patterns {label}", charts.patterns, trial, label)
    display.chart(f"trajectories {label}", charts.trajectories, trial, label)
display.table("visits", work.cache(result_tables.visits, trial))
display.table("patterns", work.cache(result_tables.patterns, trial))
display.caption("One mark a visit: ● seen, ○ missed but came back, · had left.")
if covariate_tables.has_covariates(trial):
    display.table("covariates", work.cache(covariate_tables.by_arm_and_leaving, trial))
    display.caption(covariate_tables.KEY)
reason_panel.show(trial)

# Last, so that the rest of the page does not wait for it.
with headline:
    if analysis := computed.analysis():
        card_panel.show(analysis)
        st.page_link(
            navigation.page("treatment_contrast" if analysis.contrasts else "sensitivity_curves"),
            label="See how far that depends on those who left →",
        )
