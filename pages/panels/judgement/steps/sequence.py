"""The row of steps, the screen that is shown, and the way on."""

from collections.abc import Callable

import streamlit as st

from pages.panels.judgement import opinion_list
from pages.panels.judgement.steps import leavers, ranges, read_back, reasons, scale, verdict
from pages.state import consultation, opinions
from pages.state.consultation import Screen, Step
from pages.state.workspace import workspace
from pages.widgets import controls, display
from pages.widgets.display import literal
from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.results import Analysis
from samon_core.output.sentences.wording import arm_name

_TITLES = {
    Step.LEAVERS: "Who left",
    Step.REASONS: "Why",
    Step.SCALE: "The scale",
    Step.RANGE: "Your range",
    Step.READ_BACK: "Check it",
    Step.VERDICT: "Verdict",
}
_MODULES = dict(zip(Step, (leavers, reasons, scale, ranges, read_back, verdict), strict=True))
_SKIPPED = {
    Step.REASONS: "Skipped: this trial has no reasons for leaving.",
    Step.READ_BACK: "Give a range first.",
}


def _go(analysis: Analysis, opinion: Opinion, screen: Screen) -> None:
    """The verdict opens on a comparison that has one."""
    consultation.go(*screen)
    ready = [arm for arm in analysis.contrasts if not opinions.unanswered(analysis, opinion, arm)]
    if screen.step == Step.VERDICT and ready and controls.active_arm(analysis) not in ready:
        workspace().form["active"] = ready[0]


def _row_of_steps(screens: list[Screen], shown: Screen, go: Callable[[Screen], None]) -> None:
    for step, title in _TITLES.items():
        first = next((each for each in screens if each.step == step), None)
        st.button(
            f"{step} {title}", key=f"step{step}", on_click=go, args=(first,), disabled=first is None,
            type="primary" if step == shown.step else "secondary", help=None if first else _SKIPPED[step],
        )  # fmt: skip


def _onward(opinion: Opinion, shown: Screen, following: Screen) -> tuple[str, bool]:
    """The button's label, and whether it is the expected thing to do."""
    if shown.step == Step.RANGE and not opinion.covers(str(shown.arm)):
        return f"Skip {arm_name(str(shown.arm))} for now", False
    if shown.step == Step.READ_BACK:
        return (
            "Yes: show the verdict" if following.arm is None else f"Yes: on to {arm_name(following.arm)}",
            True,
        )
    if shown.step == following.step:
        return f"Next: {arm_name(str(following.arm))}", True
    return "Next", True


def _way_on(opinion: Opinion, screens: list[Screen], shown: Screen, go: Callable[[Screen], None]) -> None:
    place = screens.index(shown)
    with st.container(horizontal=True, key="way_on", vertical_alignment="center"):
        st.button("Back", key="back", disabled=not place, on_click=go, args=(screens[place - 1],))
        st.space("stretch")
        if shown.step == Step.READ_BACK:
            st.button("No: change my range", on_click=go, args=(Screen(Step.RANGE, shown.arm),))
        if shown.step == Step.VERDICT:
            st.caption("↓ Below: your name and reasons, and other people's opinions.", width="content")
        for following in screens[place + 1 :][:1]:
            label, is_expected = _onward(opinion, shown, following)
            st.button(
                literal(label), key="next", on_click=go, args=(following,),
                type="primary" if is_expected else "secondary",
            )  # fmt: skip


def show(analysis: Analysis, opinion: Opinion) -> None:
    screens, shown = consultation.screens(analysis, opinion), consultation.screen(analysis, opinion)
    module, inputs = _MODULES[shown.step], (analysis, opinion, *filter(None, [shown.arm]))

    def go(screen: Screen) -> None:
        _go(analysis, opinion, screen)

    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center", key="steps"):
        _row_of_steps(screens, shown, go)
        st.space("stretch")
        if shown.step != Step.VERDICT:  # which has these controls in the open
            opinion_list.folded_away(analysis, opinion)
    with st.container(key="screen", gap="xsmall"):
        module.show(*inputs)
    _way_on(opinion, screens, shown, go)
    if shown.step == Step.VERDICT:
        verdict.afterwards(analysis, opinion)
    display.folded(f"Details: {module.DETAILS}", lambda: module.details(*inputs))
