from pages.common import display, navigation, results, widgets
from pages.common.state import workspace
from samon_core.model.goodness import goodness_by_arm
from samon_core.output import tables, wording
from samon_core.output.charts import model as charts

navigation.enter("goodness_of_fit")
if arms := results.fitted_arms():
    trial = workspace().trial.through(arms[0].spec.target)
    display.notices(results.data_changes())
    fits = workspace().cache(goodness_by_arm, arms)
    display.lead(wording.goodness(trial, fits))
    for draw in display.side_by_side([charts.shares_leaving, charts.distances]):
        display.chart(draw.__name__, draw, trial, fits)
    display.caption(
        "The model starts from the baseline scores and runs forward on its own. Where it fits, dashed lines "
        "follow solid ones. This checks what was seen; no data can check α."
    )
    if any(arm.fillings for arm in arms):
        display.caption(
            "Missed visits were filled in several times, and count as seen here. These are averages; the "
            "grey whiskers run from the lowest imputation to the highest."
        )
    visit = widgets.visit(
        "Compare the scores at", "check_visit", trial.visits, range(len(trial.visits) - 1, 0, -1)
    )
    display.chart("distributions", charts.distributions, trial, fits, visit)
    display.table("goodness", tables.goodness(trial, fits))
