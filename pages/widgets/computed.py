"""The present results for a page; or, where there are none, the reason and the way out."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar

import streamlit as st

from pages.state import form, results
from pages.state.workspace import workspace
from pages.widgets import navigation, slow
from pages.widgets.display import literal
from pages.widgets.messages import on_a_page
from samon_core.analyses.tilting import warm_up
from samon_core.analyses.tilting.analysis import assemble
from samon_core.analyses.tilting.planning.arms import TooManyValues, suggested_rounding
from samon_core.analyses.tilting.planning.plan import Plan, plan_arms
from samon_core.analyses.tilting.results import Analysis
from samon_core.errors import InputError
from samon_core.models.fitted import FittedArm
from samon_core.resampling import estimates
from samon_core.watch import Cancelled

Result = TypeVar("Result")


def _undo() -> None:
    work = workspace()
    work.form = dict(work.last_valid_form or work.form)


def _show_problem(error: InputError) -> None:
    work = workspace()
    st.error(literal(on_a_page(error)))
    with st.container(horizontal=True, vertical_alignment="center"):
        if isinstance(error, TooManyValues):
            step = suggested_rounding(work.trial)
            st.button(f"Round the outcome to {step:g}", on_click=work.form.update, kwargs={"round_to": step})
        if work.form["opinions"] and work.last_valid_form in (None, work.form):
            st.button(
                "Remove the opinions", on_click=work.form.update, kwargs={"opinions": (), "opinion": None}
            )
        if work.last_valid_form not in (None, work.form):
            st.button("Go back to the last settings that worked", on_click=_undo)
        navigation.link("data_check")


def _or_problem(compute: Callable[[], Result]) -> Callable[[], Result | None]:
    """Where the settings or the data allow no result, say why and return None."""

    @wraps(compute)
    def guarded() -> Result | None:
        try:
            with st.spinner("Computing…", show_time=True):
                warm_up.start_warm_up().join()
                return compute()
        except InputError as error:
            _show_problem(error)
        except Cancelled:
            pass  # the top of the page says so, and the settings stay in reach
        return None

    return guarded


def _assembled(chosen: results.Choice) -> Analysis:
    work = workspace()
    result = work.cache(assemble, chosen.plan, chosen.bootstrap, work.opened, cache=work.cache)
    work.last_valid_form = dict(work.form)
    return result


@_or_problem
def _analysis_or_plan() -> Analysis | Plan:
    """The plan alone while it waits for a slow jackknife."""
    chosen = results.choice()
    if chosen.plan.model.is_one_step or results.has_jackknife(chosen.plan):
        return _assembled(chosen)
    return chosen.plan


def analysis() -> Analysis | None:
    found = _analysis_or_plan()
    if isinstance(found, Plan):
        slow.await_jackknife(found)
        return None
    return found


def markov_analysis_if_any() -> Analysis | None:
    """For a page that can do without it, and so need not say why there is none."""
    try:
        return _assembled(results.choice()) if form.is_markov(workspace().form) else None
    except (InputError, Cancelled):
        return None


@_or_problem
def fitted_arms() -> tuple[FittedArm, ...]:
    work = workspace()
    specs, _ = plan_arms(work.trial, form.settings(work.trial, work.form))
    return estimates.fitted_arms(specs, cache=work.cache, earlier=work.opened)
