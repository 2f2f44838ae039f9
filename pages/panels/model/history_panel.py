"""What the history model fitted, in the place of the Markov model's bandwidths."""

from pages.state.workspace import workspace
from pages.widgets import controls, display
from samon_core.data.trial import Trial
from samon_core.models.fitted import FittedArm
from samon_core.output.charts import history as charts
from samon_core.output.sentences import history_wording
from samon_core.output.tables import history_tables


def show(trial: Trial, arms: tuple[FittedArm, ...]) -> None:
    last_first = {visit: trial.visits[visit + 1] for visit in range(len(trial.visits) - 2, -1, -1)}
    visit = controls.one_of("Predicting", "predicted_visit", last_first, width=320)
    for arm in display.side_by_side(arms):
        display.chart(f"residuals {arm.label}", charts.residuals, trial, (arm,), visit)
    display.caption(history_wording.residuals_key(arms))
    display.table("terms", workspace().cache(history_tables.terms, trial, arms))
    display.caption(history_wording.terms_key(arms))
