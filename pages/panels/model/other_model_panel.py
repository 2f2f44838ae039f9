"""The Markov model and the history model beside each other."""

from collections.abc import Hashable
from dataclasses import replace

import streamlit as st

from pages.panels.results import model_panel
from pages.state import form, results
from pages.state.workspace import workspace
from pages.widgets import computed, display, slow
from samon_core.analyses.tilting.other_model import with_model
from samon_core.analyses.tilting.planning.plan import Plan, make_plan
from samon_core.analyses.tilting.results import Analysis
from samon_core.errors import InputError
from samon_core.models.fitted import goodness_by_arm
from samon_core.models.history.model import History
from samon_core.models.markov.model import Markov
from samon_core.notices import joined, kind_of
from samon_core.output.charts import two_models as charts
from samon_core.output.sentences import wording
from samon_core.output.tables import result_tables


def other_name(plan: Plan) -> str:
    return History.name if plan.settings.model == Markov.name else Markov.name


def _switched(plan: Plan) -> Plan:
    """With the settings that choosing the other model would give, which this one's may lack."""
    settings = form.settings(plan.trial, workspace().form | {"model": other_name(plan)})
    return replace(plan, settings=replace(settings.without_opinions(), margin=0.0))


def _purpose(plan: Plan) -> Hashable:
    try:
        return "other model", plan.trial, _switched(plan).settings, plan.tilting.alpha
    except InputError:
        return None


def other(analysis: Analysis) -> Analysis | None:
    """The same analysis under the other model; or None, with the reason or a button."""
    cache, name = workspace().cache, other_name(analysis.plan)
    try:
        plan = _switched(analysis.plan)
        own = replace(cache(make_plan, plan.trial, plan.settings), tilting=plan.tilting)
        seconds = results.jackknife_wait(own) if own.jackknife else 0.0
        return slow.on_request(
            "The other model", analysis.plan, _purpose, seconds,
            lambda: cache(with_model, plan, name, cache=cache),
        )  # fmt: skip
    except InputError as error:
        display.notices(notes=[joined(["The other model cannot be used here.", error.notice], " ")])
        return None


def side_by_side() -> None:
    if not (analysis := computed.analysis()) or not (second := other(analysis)):
        return
    both = tuple(sorted((analysis, second), key=lambda each: each.settings.model != Markov.name))
    trial, cache = analysis.trial.through(analysis.fitted[0].spec.target), workspace().cache
    display.table("two models", result_tables.by_model(both))
    display.caption(
        "The Markov model predicts a patient's next score from the last one alone, and the history model "
        "from all scores so far and any covariates. Choose between them before seeing these numbers where "
        "you can; if you change afterwards, report both."
    )
    whose = f"{wording.MODEL_NAMES[second.settings.model]}:"
    display.notices(
        joined([whose, text], " ")
        for text in second.warnings
        if text not in analysis.warnings and kind_of(text) not in model_panel.KINDS
    )
    st.subheader("Each visit on its own", anchor=False)
    st.markdown(
        "Closer is not better here. The Markov model reuses the scores seen, so it tends to match them best "
        "even when its assumption fails. The models differ in how one patient's visits hang together."
    )
    fits = tuple((each.settings.model, cache(goodness_by_arm, each.fitted)) for each in both)
    for column, (name, own) in zip(st.columns(2, gap="medium"), fits, strict=True):
        column.markdown(f"**{wording.MODEL_NAMES[name]}.** {display.literal(wording.goodness(trial, own))}")
    for label in trial.labels:
        for draw in display.side_by_side([charts.shares_leaving, charts.distances]):
            display.chart(f"two models {draw.__name__} {label}", draw, trial, fits, label)
