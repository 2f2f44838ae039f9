"""What reading the open trial turned up, with a button where one click is the remedy."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.panels.data import remedies
from pages.state.workspace import workspace
from pages.widgets import display
from pages.widgets.messages import on_a_page, with_codes_as_one
from samon_core.data.trial import Trial
from samon_core.notices import Notice, kind_of
from samon_core.output.tables.account_table import account_table


def show(trial: Trial) -> None:
    work = workspace()
    in_order = not (work.form["shuffle_folds"] or work.form["leave_one_out"])
    st.subheader("Problems found", anchor=False)
    warnings = trial.warnings_for(folds_in_file_order=in_order)
    for place, warning in enumerate(with_codes_as_one(warnings)):
        display.notices([warning])
        _buttons(warning, trial, place)
        if kind_of(warning) == "suspect-codes":
            codes = [each for each in warnings if kind_of(each) == "suspect-code"]
            display.folded("Why each is suspect, and where it is", partial(display.notices, codes))
    if not warnings:
        st.markdown("None.")
    if trial.seems_sorted and not in_order:
        display.caption("The subjects seem to be sorted, but the folds are not cut in file order.")
    if trial.account and not work.sample:
        display.table("account", account_table(trial.account, len(work.form["exclusions"])))
    if trial.notes:
        display.caption(" ".join(map(on_a_page, trial.notes)))


def _buttons(warning: str, trial: Trial, place: int) -> None:
    work = workspace()
    actions: dict[str, Callable[[], None]] = {}
    if warning == trial.sorting_warning:
        actions = {"Shuffle the folds": partial(work.form.update, shuffle_folds=True)}
    elif isinstance(warning, Notice) and work.upload.is_open:
        actions = remedies.for_warning(warning, trial)
    if actions:
        with st.container(horizontal=True):
            for label, action in actions.items():
                st.button(display.literal(label), key=f"remedy{place}:{label}", on_click=action)
