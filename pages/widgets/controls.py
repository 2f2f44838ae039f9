"""Widgets whose values live in the workspace's form, so that they outlast a change of page."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from pages.state import form
from pages.state.workspace import workspace
from pages.widgets import waiting
from pages.widgets.display import literal
from samon_core.analyses.tilting.results import Analysis
from samon_core.output.charts.contour import Axis
from samon_core.output.sentences.wording import arm_name, arm_title, worse_direction
from samon_core.text import plain_number

_CONTROLS, _UPLOADS_TAKEN = "controls", "uploads_taken"


@dataclass
class _Control:
    """The browser's copy of a widget. It is renewed, under a new key, when it holds another value."""

    name: str
    shown: Any
    renewals: int = 0

    @property
    def key(self) -> str:
        return f"{self.name}~{self.renewals}" if self.renewals else self.name


def controlled(
    widget: Callable[..., Any],
    label: str,
    name: str,
    value: Any,
    save: Callable[[Any], object],
    /,
    **options: Any,
) -> Any:
    """A widget that shows `value`, and passes each change to `save` before the page is drawn again."""
    control = st.session_state.setdefault(_CONTROLS, {}).setdefault(name, _Control(name, value))
    # The second differs if a later run overtook a change before it was saved.
    if value != control.shown or value != st.session_state.get(control.key, value):
        control.shown, control.renewals = value, control.renewals + 1
    key = control.key

    def on_change() -> None:
        # Until it has drawn the page, the browser reports what it showed before. That is not the user's
        # change, and would carry one trial's setting into the next.
        if key == control.key and st.session_state[key] != control.shown:
            control.shown = st.session_state[key]
            save(control.shown)

    # The browser may build a widget anew in any run. Without its value it would show a blank, and report
    # that as the user's change.
    if widget in (st.slider, st.select_slider):
        options["value"] = value  # setting its state would pull back a slider that is still being moved
    else:
        st.session_state[key] = value  # a number box that has a default cannot be emptied
    widget(literal(label), key=key, on_change=on_change, **options)
    return value


def held(name: str) -> Any:
    """What a controlled widget holds, saved or not."""
    return st.session_state[st.session_state[_CONTROLS][name].key]


def uploader(label: str, name: str, read: Callable[[Any], None], **options: Any) -> None:
    """A file uploader that passes each upload to `read` once, and is then empty for the next."""
    taken = st.session_state.setdefault(_UPLOADS_TAKEN, 0)
    key = f"{name}:{taken}"

    def on_change() -> None:
        # A run that was queued during the reading brings the same files again.
        if st.session_state[_UPLOADS_TAKEN] == taken:
            st.session_state[_UPLOADS_TAKEN] += 1
            waiting.reading(read, st.session_state[key])

    st.file_uploader(label, key=key, on_change=on_change, **options)


def field(widget: Callable[..., Any], label: str, name: str, **options: Any) -> Any:
    def save(value: Any) -> None:
        workspace().form[name] = value

    return controlled(widget, label, name, workspace().form[name], save, **options)


def number(label: str, name: str, *, blank: str | None = None, **options: Any) -> Any:
    """A decimal number. `blank` says what an empty box means, where it may be empty."""
    if blank is not None:
        options |= {"value": None, "placeholder": blank}
    return field(st.number_input, label, name, **{"format": "%g", "step": 1.0, **options})


def one_of(
    label: str,
    name: str,
    choices: Mapping[Any, str],
    widget: Callable[..., Any] = st.selectbox,
    **options: Any,
) -> Any:
    """The first choice stands in for a value that is no longer among them."""
    if workspace().form.get(name, ...) not in choices:
        workspace().form[name] = next(iter(choices))
    # A select box shows plain text, and the other widgets Markdown.
    shown = {key: text if widget is st.selectbox else literal(text) for key, text in choices.items()}
    return field(widget, label, name, options=list(choices), format_func=shown.get, **options)


def visit(label: str, name: str, visits: Sequence[str], indices: Sequence[int]) -> int:
    return one_of(label, name, {index: visits[index] for index in indices}, width=320)


def direction(label: str, widget: Callable[..., Any] = st.selectbox, **options: Any) -> None:
    directions = {"unknown": "Not said", "higher": "Higher is better", "lower": "Lower is better"}
    one_of(label, "better", directions, widget, **options)


def suggested(
    widget: Callable[..., Any], label: str, name: str, choices: Mapping[Any, str], first: Any, **options: Any
) -> Any:
    """A choice that follows `first` until the user makes one."""
    typed = workspace().form
    shown = {key: text if widget is st.selectbox else literal(text) for key, text in choices.items()}
    return controlled(
        widget, label, name, typed[name] if typed.get(name) in choices else first,
        lambda value: workspace().form.update({name: value}),
        options=list(choices), format_func=shown.get, **options,
    )  # fmt: skip


def arm_shown(labels: Sequence[str], first: str | None = None) -> str:
    """For a chart of one arm at a time."""
    if len(labels) == 1:
        return labels[0]
    return suggested(
        st.radio, "Arm shown", "arm_shown", {label: arm_title(label) for label in labels}, first or labels[0],
        horizontal=True, label_visibility="collapsed",
    )  # fmt: skip


def active_arm(analysis: Analysis) -> str:
    """The arm being compared with the control, as chosen on the result card."""
    chosen = workspace().form.get("active")
    return chosen if chosen in analysis.contrasts else next(iter(analysis.contrasts))


def chosen_alpha(analysis: Analysis, label: str, *, name: str = "alpha", in_points: bool = False) -> float:
    """The α picked for an arm, moved onto the grid if that has changed. Each `name` keeps its own."""
    wanted, grid = workspace().form.get(form.per_arm(name, label), 0.0), Axis.of(analysis, label, in_points)
    return float(grid.alpha[abs(grid.alpha - wanted).argmin()])


def choose_alpha(label: str, alpha: float, *, name: str = "alpha") -> None:
    workspace().form[form.per_arm(name, label)] = alpha


def _told_apart(points: Sequence[float]) -> list[str]:
    """With the fewest decimals at which no two read alike."""
    for decimals in range(1, 16):
        texts = [f"{each:z.{decimals}f}".replace("-", "−") for each in points]
        if len(set(texts)) == len(texts):
            break
    return texts


def alpha_slider(analysis: Analysis, label: str, *, name: str = "alpha", in_points: bool = False) -> None:
    """In points, it runs as the contour plot's axis does."""
    axis = Axis.of(analysis, label, in_points)
    places, grid = zip(*sorted(zip(axis.place.tolist(), axis.alpha.tolist(), strict=True)), strict=True)
    title, texts = f"α in {arm_name(label)}", [*map(plain_number, grid)]
    meaning = "Above 0, those who left were heading for higher scores than stayers with the same record."
    if places != grid:
        title = f"{arm_title(label)}: points {worse_direction(analysis.trial)[1]}"
        texts, meaning = (
            _told_apart(places),
            "How those who left would have ended, against those who finished.",
        )
    controlled(
        st.select_slider,
        title,
        f"{name}:{label}:{hash((grid, places))}",
        chosen_alpha(analysis, label, name=name, in_points=in_points),
        lambda alpha: choose_alpha(label, alpha, name=name),
        options=grid,
        format_func=dict(zip(grid, texts, strict=True)).get,
        help=meaning,
    )
