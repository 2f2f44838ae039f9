"""A line that says what long work is doing, for the terminal and the pages alike."""

from collections.abc import Sequence

from samon_core.output.numbers import duration
from samon_core.watch import Step

UNNOTICED = 3.0  # seconds, for which work may go on without a word
LONG = 60.0  # seconds, from which a user is told beforehand


def _what(steps: Sequence[Step]) -> str:
    titles = ", ".join(each.title for each in steps)
    return titles[0].upper() + titles[1:]


def forecast(steps: Sequence[Step]) -> str:
    last = steps[-1]
    fewer = f" Fewer {last.unit} would be quicker." if last.unit else ""
    return f"{_what(steps)}: this will take about {duration(last.expected)}.{fewer}"


def pace(step: Step) -> str:
    count = f"{step.done:,} of {step.total:,} {step.unit}" if step.unit else f"{step.share_done:.0%}"
    left = step.seconds_left
    time = f"{duration(step.seconds_so_far)} so far" if left is None else f"about {duration(left)} left"
    return f"{count}, {time}" if step.done or (step.total and step.unit) else time


def status(steps: Sequence[Step]) -> str:
    return f"{_what(steps)}: {pace(steps[-1])}"
