"""The bias function and the grid of α."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from pages.state import form
from pages.state.workspace import workspace
from pages.widgets import controls
from samon_core.errors import InputError
from samon_core.models.bias import BiasFunction
from samon_core.text import listing, plain_number

_PRESETS = {
    "Everywhere alike": (1.0, 1.0),
    "At low scores": (1.0, 3.0),
    "In the middle": (4.0, 4.0),
    "At high scores": (3.0, 1.0),
    "Where most patients are": None,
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


def _use_shape(shape: tuple[float, float] | None) -> None:
    """None asks for the curve that fits the scores seen."""
    work = workspace()
    lower, upper = form.bias_limits(work.trial, work.form)
    if shape is None and lower < upper:
        scores = np.concatenate([arm.values[arm.seen] for arm in work.trial.arms])
        fitted = BiasFunction.fitted_to(scores.clip(lower, upper), lower, upper)
        shape = fitted.a, fitted.b
    if shape:
        work.form.update(bias_shape="beta", bias_a=shape[0], bias_b=shape[1], bias_points=None)


def _presets() -> None:
    st.markdown("Where on the scale does a change in score make most difference to whether a patient leaves?")
    with st.container(horizontal=True):
        for label, shape in _PRESETS.items():
            st.button(label, on_click=_use_shape, args=(shape,))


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


def _alpha_grid() -> None:
    typed = workspace().form
    if typed["alpha_list"]:
        st.markdown(f"The saved analysis has α = {listing([*map(plain_number, typed['alpha_list'])])}.")
        st.button("Use an even grid instead", on_click=typed.update, kwargs={"alpha_list": None})
        return
    with st.container(horizontal=True):
        controls.number("Lowest α", "alpha_from", help="Leavers are furthest below stayers here.")
        controls.number("Highest α", "alpha_to", help="Leavers are furthest above stayers here.")
        controls.number(
            "Step", "alpha_step", step=0.5, help="The distance between values. 0 is always included."
        )
