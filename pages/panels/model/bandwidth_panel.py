"""How the bandwidths are chosen."""

import streamlit as st

from pages.state import form
from pages.state.workspace import workspace
from pages.widgets import controls
from samon_core.models.fitted import FittedArm

_LOSSES = {"samon": "As the R package samon", "paper": "As printed in the paper"}


def show(arms: tuple[FittedArm, ...] | None) -> None:
    work = workspace()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        controls.field(
            st.number_input, "Folds", "folds", min_value=2, step=1, disabled=work.form["leave_one_out"],
            help="Each fold of patients in turn is predicted from the others.",
        )  # fmt: skip
        controls.one_of("Loss", "loss", _LOSSES, help="The paper weights each visit by the share who leave.")
        controls.field(st.checkbox, "Leave one out", "leave_one_out", help="Each patient is a fold.")
        controls.field(st.checkbox, "Shuffle the folds", "shuffle_folds", help="For files sorted by outcome.")
    with st.container(horizontal=True):
        controls.number(
            "Smallest bandwidth", "min_bandwidth", blank="automatic", help="The search starts here."
        )
        controls.number(
            "Largest bandwidth", "max_bandwidth", blank="the range seen", help="The search ends here."
        )
        rounding()
    chosen = {arm.label: (arm.tuning["sigma_h"], arm.tuning["sigma_f"]) for arm in arms or ()}
    for label in work.trial.labels:
        _manual(label, chosen.get(label, (1.0, 1.0)))


def rounding() -> None:
    is_markov = form.is_markov(workspace().form)
    meaning = "Makes a very large trial faster." if is_markov else "The history model does not need it."
    controls.number("Round outcomes to", "round_to", blank="no rounding", help=meaning)


def _manual(label: str, chosen: tuple[float, float]) -> None:
    typed = workspace().form
    switch, sigma_h, sigma_f = (form.per_arm(name, label) for name in ("manual", "sigma_h", "sigma_f"))
    if not typed.setdefault(switch, False):
        typed[sigma_h], typed[sigma_f] = (float(f"{sigma:.4g}") for sigma in chosen)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if controls.field(st.checkbox, f"Set {label} by hand", switch, width=280):
            controls.number("For leaving (σH)", sigma_h)
            controls.number("For the next outcome (σF)", sigma_f)
