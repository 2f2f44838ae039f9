"""The bias function and the grid of α."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from pages.state import form, results
from pages.state.workspace import workspace
from pages.widgets import controls, display
from samon_core.analyses.grids import as_grid
from samon_core.analyses.tilting.planning.settings import DEFAULT_ALPHA
from samon_core.errors import InputError
from samon_core.models.bias import BiasFunction
from samon_core.text import listing, plain_number

LOW, HIGH = "At low scores", "At high scores"
PRESETS = {
    "Everywhere alike": (1.0, 1.0),
    LOW: (1.0, 3.0),
    "In the middle": (4.0, 4.0),
    HIGH: (3.0, 1.0),
    "Where most patients are": None,
}
_GRID = {
    "alpha_from": ("Lowest α", 1.0, "Leavers are furthest below stayers here."),
    "alpha_to": ("Highest α", 1.0, "Leavers are furthest above stayers here."),
    "alpha_step": ("Step", 0.5, "The distance between values. 0 is always included."),
}
_SHAPES = {"beta": "A smooth curve", "points": "A table of points"}


def show() -> None:
    bias_function()
    _alpha_grid()


def bias_function() -> None:
    _presets()
    st.caption(
        "α acts where the bias function r is steep: of two patients, the one heading for y* has "
        "exp(α × (r(y*) − r(y))) times the odds of leaving of the one heading for y."
    )
    shape = controls.one_of(
        "Shape", "bias_shape", _SHAPES, st.radio, horizontal=True, label_visibility="collapsed"
    )
    if shape == "points":
        _points()
        return
    seen = workspace().trial.distinct_values
    with st.container(horizontal=True):
        controls.number("From", "bias_lower", blank=f"{seen[0]:g}, the lowest seen", help="Where r is 0.")
        controls.number("To", "bias_upper", blank=f"{seen[-1]:g}, the highest seen", help="Where r is 1.")
        meaning = "r is the Beta(a, b) distribution function. 1 and 1 make a straight line."
        controls.number("Shape a", "bias_a", step=0.5, help=f"{meaning} A larger a moves the steep part up.")
        controls.number(
            "Shape b", "bias_b", step=0.5, help=f"{meaning} A larger b moves the steep part down."
        )


def _shape(preset: str) -> tuple[float, float] | None:
    """One that has no shape of its own is fitted to the scores seen, if the limits allow."""
    work = workspace()
    lower, upper = form.bias_limits(work.trial, work.form)
    if PRESETS[preset] or lower >= upper:
        return PRESETS[preset]
    scores = np.concatenate([arm.values[arm.seen] for arm in work.trial.arms])
    fitted = BiasFunction.fitted_to(scores.clip(lower, upper), lower, upper)
    return fitted.a, fitted.b


def use_preset(name: str) -> None:
    if shape := _shape(name):
        workspace().form.update(bias_shape="beta", bias_a=shape[0], bias_b=shape[1], bias_points=None)


def preset_in_use() -> str | None:
    typed = workspace().form
    matching = (name for name in PRESETS if _shape(name) == (typed["bias_a"], typed["bias_b"]))
    return next(matching, None) if typed["bias_shape"] == "beta" else None


def _presets() -> None:
    st.markdown("Where on the scale does a change in score make most difference to whether a patient leaves?")
    with st.container(horizontal=True):
        for name in PRESETS:
            st.button(name, on_click=use_preset, args=(name,))


def _starting_points() -> tuple[tuple[float, float], ...]:
    """Points on the smooth curve, so that a change of shape keeps the assumption."""
    work = workspace()
    try:
        curve = BiasFunction(
            *form.bias_limits(work.trial, work.form), work.form["bias_a"], work.form["bias_b"]
        )
    except InputError:
        seen = work.trial.distinct_values
        return (float(seen[0]), 0.0), (float(seen[-1]), 1.0)
    scores = np.linspace(curve.lower, curve.upper, 9)
    return tuple(zip(scores.tolist(), curve(scores).round(3).tolist(), strict=True))


def _points() -> None:
    work = workspace()
    if work.form["bias_points"] is None:
        work.form["bias_points"] = _starting_points()
        st.rerun()
    points = work.form["bias_points"]
    # An editor holds its edits, not its table; a new key starts it afresh once they are saved.
    key = f"bias_points:{hash(points)}"

    def save() -> None:
        edits: Any = st.session_state[key]
        rows = [{"Score": y, "r": r} | edits["edited_rows"].get(row, {}) for row, (y, r) in enumerate(points)]
        rows = [row for index, row in enumerate(rows) if index not in edits["deleted_rows"]] + edits[
            "added_rows"
        ]
        if all(row.get(column) is not None for row in rows for column in ("Score", "r")):
            work.form["bias_points"] = tuple(sorted((float(row["Score"]), float(row["r"])) for row in rows))

    table = pd.DataFrame(points, columns=["Score", "r"], dtype=float)
    required = {column: st.column_config.NumberColumn(required=True) for column in table}
    st.data_editor(
        table, num_rows="dynamic", hide_index=True, key=key, on_change=save, width=360, column_config=required
    )


def _automatic_grid() -> tuple[float, ...]:
    try:
        alpha = results.unwidened_alpha()
    except InputError:
        alpha = DEFAULT_ALPHA  # the page says what is wrong
    return tuple(map(float, as_grid(alpha) or (alpha[0], alpha[-1], alpha[1] - alpha[0])))


def _grid_inputs() -> None:
    """They show the automatic grid until one is changed, which fixes all three."""
    shown = workspace().form["alpha_grid"] or _automatic_grid()

    def save(_: float) -> None:
        workspace().form["alpha_grid"] = tuple(map(controls.held, _GRID))

    with st.container(horizontal=True):
        for (key, (label, step, meaning)), value in zip(_GRID.items(), shown, strict=True):
            controls.controlled(
                st.number_input, label, key, value, save, format="%g", step=step, help=meaning
            )


def _alpha_grid() -> None:
    typed = workspace().form
    if typed["alpha_list"]:
        st.markdown(f"The saved analysis has α = {listing([*map(plain_number, typed['alpha_list'])])}.")
    else:
        _grid_inputs()
    if typed["alpha_list"] or typed["alpha_grid"]:
        st.button("Go back to the automatic range", on_click=form.use_automatic_grid, args=(typed,))
    else:
        display.caption(
            "This range is automatic: it follows the bias function, so as to move those who left a standard "
            "deviation each way where it can. Type a value to fix a range of your own."
        )
