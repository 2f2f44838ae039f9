"""The screens of a consultation, and which of them is shown."""

from enum import IntEnum
from typing import NamedTuple

from pages.state import opinions
from pages.state.workspace import workspace
from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.results import Analysis
from samon_core.data.reasons import has_reasons


class Step(IntEnum):
    LEAVERS = 1
    REASONS = 2
    SCALE = 3
    RANGE = 4
    READ_BACK = 5
    VERDICT = 6


class Screen(NamedTuple):
    step: Step
    arm: str | None = None  # for the steps that take one arm at a time


def is_in_steps() -> bool:
    return not workspace().form["one_screen"]


def screens(analysis: Analysis, opinion: Opinion) -> list[Screen]:
    """In order. Only an arm that has been answered is read back."""
    arms = opinions.arms_to_judge(analysis)
    return [
        Screen(Step.LEAVERS),
        *([Screen(Step.REASONS)] if has_reasons(analysis.trial) else []),
        Screen(Step.SCALE),
        *(Screen(Step.RANGE, arm) for arm in arms),
        *(Screen(Step.READ_BACK, arm) for arm in arms if opinion.covers(arm)),
        Screen(Step.VERDICT),
    ]


def screen(analysis: Analysis, opinion: Opinion) -> Screen:
    """The one asked for; if that has gone, the nearest before it, so that no verdict appears unasked."""
    wanted, listed = Screen(*workspace().form["screen"]), screens(analysis, opinion)
    if wanted in listed:
        return wanted
    step = max(each.step for each in listed if each.step <= wanted.step)
    of_step = [each for each in listed if each.step == step]
    return next((each for each in of_step if each.arm == wanted.arm), of_step[0])


def go(step: Step, arm: str | None = None) -> None:
    workspace().form["screen"] = step, arm


def begin_another(analysis: Analysis) -> None:
    opinions.add(analysis)
    go(Step.LEAVERS)
