"""The button that saves the analysis, and what its file will hold."""

from functools import partial

import streamlit as st

from pages.state import saving
from pages.widgets import display
from samon_core.analyses.tilting.results import Analysis
from samon_core.saved.write import to_bytes
from samon_core.text import listing


def show(analysis: Analysis, label: str, kind: str) -> None:
    on_click, whole = partial(saving.mark_saved, saving.contents()), saving.whole(analysis)
    content = partial(to_bytes, *saving.with_the_others(whole), **saving.cover())
    display.download(label, "save", whole.trial.name, "samon", content, on_click=on_click, type=kind)
    held = display.literal(f"One file with {listing(saving.held(whole), 10)}.")
    st.markdown(f"{held} **It holds patient data:** keep it as you keep the trial's own files.")
    display.notices(saving.left_out(whole))
