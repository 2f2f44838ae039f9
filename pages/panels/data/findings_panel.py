"""What reading the open trial turned up, with a button where one click is the remedy."""

import streamlit as st

from pages.state import uploading
from pages.state.workspace import workspace
from pages.widgets import display
from pages.widgets.messages import on_a_page
from samon_core.data.reading.codes import suspect_codes
from samon_core.data.trial import Trial
from samon_core.output.tables.account_table import account_table
from samon_core.text import listing, plain_number


def show(trial: Trial) -> None:
    work = workspace()
    in_order = not (work.form["shuffle_folds"] or work.form["leave_one_out"])
    st.subheader("Problems found", anchor=False)
    if warnings := trial.warnings_for(folds_in_file_order=in_order):
        display.notices(warnings)
    else:
        st.markdown("None.")
    with st.container(horizontal=True):
        if trial.seems_sorted and in_order:
            st.button("Shuffle the folds", on_click=work.form.update, kwargs={"shuffle_folds": True})
        if work.upload.is_open and (codes := tuple(map(plain_number, suspect_codes(trial)))):
            declared = (*work.upload.mapping.missing, *(code.replace("−", "-") for code in codes))
            st.button(
                f"Treat {listing(codes)} as missing", on_click=uploading.choose, kwargs={"missing": declared}
            )
    if trial.seems_sorted and not in_order:
        display.caption("The subjects seem to be sorted, but the folds are not cut in file order.")
    if trial.account and not work.sample:
        display.table("account", account_table(trial.account, len(work.form["exclusions"])))
    if trial.notes:
        display.caption(" ".join(map(on_a_page, trial.notes)))
