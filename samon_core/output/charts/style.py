"""What all charts share. A user's text goes only into data and titles, never into an expression."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import pandas as pd

from samon_core.analyses.tilting.judgement.donors import FEW_DONORS
from samon_core.data.trial import Trial

Chart = alt.Chart | alt.LayerChart
# After Okabe and Ito, for colour-blind readers; the control comes first. All show on white and on black.
ARM_COLOURS = ("#D55E00", "#2B8CD9", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#999933", "#AA4499")
NEUTRAL = "#888888"
INK = "#1A1A1A"  # on a light fill
TEXT = "currentColor"  # the page's own, in either theme; black in a file
PLAUSIBLE_COLOUR = "#FFE14D"
GAP_COLOUR = "#F0C400"
HEIGHT = 340
FEW_DONORS_KEY = (
    f"an arm's leavers in effect borrow from under {FEW_DONORS} patients, and intervals may be too narrow."
)
_LETTERS_A_ROW = 48  # of a legend, in a chart half a page wide
# Vega finds these in any JavaScript object that it looks a label up in. A space after them cannot be seen.
_JAVASCRIPT_NAMES = {
    *("constructor", "hasOwnProperty", "isPrototypeOf", "propertyIsEnumerable", "toLocaleString", "toString"),
    *("valueOf", "__proto__", "__defineGetter__", "__defineSetter__", "__lookupGetter__", "__lookupSetter__"),
}
_CONFIG = {
    "aria": False,
    "axis": {
        "labelFontSize": 14,
        "titleFontSize": 15,
        "titleFontWeight": "normal",
        "labelLimit": 140,
        "labelPadding": 6,
        "titlePadding": 8,
    },
    "axisQuantitative": {"tickCount": 7},
    "legend": {
        "labelFontSize": 14,
        "titleFontSize": 14,
        "orient": "top",
        "labelLimit": 260,
        "offset": 6,
        "padding": 0,
    },
    "title": {"fontSize": 16, "anchor": "start", "limit": 600, "offset": 8},
    "view": {"stroke": None},
    "padding": {"top": 4, "bottom": 4, "left": 2, "right": 8},
}

# Checking each part against the schema as it is made takes longer than drawing it. The tests check instead.
# For the same reason channels are given as objects: altair searches its schema for a string or a dict.
alt.utils.schemapi.disable_debug_mode()


def arm_colour(trial: Trial, label: str) -> str:
    control_first = [trial.control, *(other for other in trial.labels if other != trial.control)]
    return ARM_COLOURS[control_first.index(label) % len(ARM_COLOURS)]


def by_arm(trial: Trial, *, legend: bool = True) -> alt.Color:
    scale = alt.Scale(domain=list(trial.labels), range=[arm_colour(trial, label) for label in trial.labels])
    columns = min(max(_LETTERS_A_ROW // (max(map(len, trial.labels)) + 4), 1), 3)
    shown = alt.Legend(title=None, symbolOpacity=1, columns=columns) if legend else None
    return alt.Color("Arm:N", scale=scale, legend=shown)


def by_visit(visits: Sequence[str]) -> alt.X:
    axis = alt.Axis(labelAngle=0 if len(visits) <= 4 else -40, labelOverlap=True)
    return alt.X("Visit:O", scale=alt.Scale(domain=list(visits)), title=None, axis=axis)


def x_axis(field: str, title: str | list[str], **scale: Any) -> alt.X:
    return alt.X(field=field, type="quantitative", title=title, scale=alt.Scale(**{"zero": False, **scale}))


def y_axis(field: str, title: str | list[str], **scale: Any) -> alt.Y:
    return alt.Y(field=field, type="quantitative", title=title, scale=alt.Scale(**{"zero": False, **scale}))


def tips(*fields: str, **formats: str) -> list[alt.Tooltip]:
    """Text fields by name, and numbers as `Name=format`."""
    numbers = [
        alt.Tooltip(field=name, type="quantitative", format=pattern) for name, pattern in formats.items()
    ]
    return [alt.Tooltip(field=name, type="nominal") for name in fields] + numbers


def reference_line(**position: float) -> alt.Chart:
    """A dashed rule at `x=` or `y=`."""
    data = {"x": alt.XDatum, "y": alt.YDatum}
    place: dict[str, Any] = {channel: data[channel](value) for channel, value in position.items()}
    return alt.Chart(pd.DataFrame({"one": [1]})).mark_rule(color=NEUTRAL, strokeDash=[4, 4]).encode(**place)


def figure(title: str, *layers: Chart, height: int = HEIGHT) -> alt.LayerChart:
    return alt.LayerChart(layer=list(layers), title=title, description=title, height=height)


def to_spec(chart: Chart) -> dict[str, Any]:
    """Vega-Lite in the project's style, with its `datasets` left as DataFrames, which travel faster."""
    frames: dict[int, tuple[str, pd.DataFrame]] = {}

    def named(part: Any) -> Any:
        part = part.copy(deep=False)
        if isinstance(part.data, pd.DataFrame):
            name, _ = frames.setdefault(id(part.data), (f"table{len(frames)}", part.data))
            part.data = alt.NamedData(name=name)
        if isinstance(part, alt.LayerChart):
            part.layer = [named(layer) for layer in part.layer]
        return part

    spec = _safe(named(chart).to_dict(validate=False))
    datasets = {name: _safe_frame(frame) for name, frame in frames.values()}
    return {**spec, "config": _CONFIG, "datasets": datasets}


def _safe(part: Any) -> Any:
    if isinstance(part, dict):
        return {key: _safe(value) for key, value in part.items()}
    if isinstance(part, list | tuple):
        return [_safe(value) for value in part]
    return f"{part} " if isinstance(part, str) and part in _JAVASCRIPT_NAMES else part


def _safe_frame(frame: pd.DataFrame) -> pd.DataFrame:
    frame = frame.reset_index(drop=True)
    for name, column in frame.select_dtypes(exclude=["number", "bool"]).items():
        if column.isin(_JAVASCRIPT_NAMES).any():
            frame[name] = column.map(_safe)
    return frame


def as_json(spec: dict[str, Any]) -> dict[str, Any]:
    """The same chart in plain lists and dictionaries."""
    return {**spec, "datasets": {name: frame.to_dict("records") for name, frame in spec["datasets"].items()}}
