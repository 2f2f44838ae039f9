"""What people decide about a trial: how its leavers fared, and whom to leave out."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from samon_core.errors import InputError
from samon_core.text import plain_number


def _check_order(what: str, low: float, high: float) -> None:
    if not (math.isfinite(low) and math.isfinite(high) and low <= high):
        raise InputError(
            f"The plausible {what} runs from {plain_number(low)} to {plain_number(high)}. "
            "Give two numbers, the lower one first."
        )


@dataclass(frozen=True)
class GapRange:
    """The non-completers' mean minus the completers' is from `low` to `high`, in the outcome's units."""

    low: float
    high: float

    def __post_init__(self) -> None:
        _check_order("gap", self.low, self.high)


@dataclass(frozen=True)
class OddsRange:
    """Heading for `score` has `low` to `high` times the odds of leaving of heading for `against`."""

    score: float
    against: float
    low: float
    high: float

    def __post_init__(self) -> None:
        _check_order("odds ratio", self.low, self.high)
        if self.low <= 0 or not math.isfinite(self.score - self.against):
            raise InputError("An odds ratio must be above 0, and compare two scores. Give four such numbers.")


Judgement = GapRange | OddsRange


def _judgement(given: Any) -> Judgement:
    if isinstance(given, GapRange | OddsRange):
        return given
    try:
        numbers = [float(number) for number in given]
    except (TypeError, ValueError):
        numbers = []
    if len(numbers) not in (2, 4):
        raise InputError(
            f"A judgement is given as {given!r}. Give (low, high) for the non-completer gap, or "
            "(score, against, low, high) for the odds of leaving."
        )
    return GapRange(*numbers) if len(numbers) == 2 else OddsRange(*numbers)


@dataclass(frozen=True, init=False)
class Opinion:
    """One person's plausible range for each arm, with the reasons.

    `ranges` maps an arm's label to (low, high) for its non-completer gap, or to
    (score, against, low, high) for its odds of leaving.
    """

    name: str
    ranges: tuple[tuple[str, Judgement], ...]
    note: str

    def __init__(self, name: str, ranges: Mapping[str, Any], note: str = "") -> None:
        if not str(name).strip() or not isinstance(ranges, Mapping):
            raise InputError("An opinion needs a name, and a dict from each arm's label to its range.")
        object.__setattr__(self, "name", str(name).strip())
        object.__setattr__(self, "ranges", tuple((str(arm), _judgement(r)) for arm, r in ranges.items()))
        object.__setattr__(self, "note", str(note))
