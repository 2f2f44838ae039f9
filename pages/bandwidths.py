import streamlit as st

from pages.panels.model import bandwidth_panel, history_panel
from pages.state import form, results
from pages.state.workspace import workspace
from pages.widgets import computed, controls, display, navigation
from samon_core.analyses.tilting.cautions import fit_notes
from samon_core.data.trial import Trial
from samon_core.models.fitted import FittedArm
from samon_core.models.markov.bandwidths import PARTS
from samon_core.output.charts import markov as charts
from samon_core.output.sentences import history_wording, markov_wording
from samon_core.output.tables import markov_tables


def show_bandwidths(trial: Trial, arms: tuple[FittedArm, ...]) -> None:
    for part in display.side_by_side(PARTS):
        display.chart(f"loss {part}", charts.loss_curves, trial, arms, part)
    display.caption(
        "A bandwidth is how far the model looks for similar patients. Too narrow, and it follows chance; "
        "too wide, and it misses the trend. The dot marks the one in use."
    )
    if any(arm.fillings for arm in arms):
        display.caption(
            "Missed visits were filled in several times. The curves are averages, with a dot for each "
            "imputation's bandwidth; the charts below show the first filled data set."
        )

    st.subheader("What these bandwidths fit", anchor=False)
    visit = controls.visit("Starting from", "fit_visit", trial.visits, range(len(trial.visits) - 1))
    for draw in display.side_by_side([charts.chance_of_leaving, charts.next_outcome]):
        display.chart(draw.__name__, draw, trial, arms, visit)
    display.caption(
        "Lines are the model. Dots are patients; on the left, at 100 % if they left and 0 % if not."
    )
    display.table("bandwidths", workspace().cache(markov_tables.bandwidths, arms))


navigation.enter("bandwidths")
is_markov = form.is_markov(workspace().form)
with st.container():
    if arms := computed.fitted_arms():
        trial = workspace().trial.through(arms[0].spec.target)
        display.notices(results.data_changes())
        if is_markov:
            display.lead(markov_wording.bandwidths(trial, arms))
        else:
            display.lead(history_wording.fitted(trial, arms))
            display.caption("This model, our extension, has no bandwidths. Here is what it fits instead.")
        display.notices(
            [text for arm in arms for text in arm.spec.model.warnings(arm)],
            [text for arm in arms for text in fit_notes(arm)],
        )
        (show_bandwidths if is_markov else history_panel.show)(trial, arms)

if is_markov:
    display.folded("Folds, limits and manual values", lambda: bandwidth_panel.show(arms))
else:
    display.folded("Rounding", bandwidth_panel.rounding)
