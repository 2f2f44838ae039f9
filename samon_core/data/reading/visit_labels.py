"""What a visit's label in long data says about its place in the schedule."""

import re
from collections.abc import Sequence
from typing import Literal

from samon_core.data.cells import number_in
from samon_core.data.reading.names import VisitName, visit_name, words_in

Kind = Literal["screening", "baseline", "scheduled", "unscheduled", "end"]

_KINDS: dict[Kind, str] = {
    "unscheduled": r"unsch\w*|uns|unplanned|retrieval|locf|minimum|maximum|worst|any|overall",
    "end": r"end|endpoint|eot|eos|final|last|exit|(?<!early )(?<!premature )termination|completion",
    "baseline": r"(?<!post )(?<!pre )baseline|^(base|bl|bsl|pre|pre ?(test|treatment)|randomi[sz]ation)$",
    "screening": r"screen\w*|scr|run in|lead in|washout|pre baseline",
}
_LEAVING = re.compile(r"\b(early|premature|et|discontinu\w*|withdraw\w*)\b")
_NEGATIVE = re.compile(r"(^|[\s(])[-−][0-9]")
_VISIT_NUMBER = re.compile(r"(?<![a-z])(visit|v)[ ._]*[0-9]+", re.IGNORECASE)
_TIME_UNIT = re.compile(r"day|week|month|year", re.IGNORECASE)


def kind_of(label: str) -> Kind:
    words = " ".join(words_in(label))
    if _LEAVING.search(words):
        # "Week 24/ET" and "EOT or withdrawal" also hold the completers' last visit.
        return (
            "end" if re.search(r"\d", label) or re.search(rf"\b({_KINDS['end']})\b", words) else "unscheduled"
        )
    for kind, pattern in _KINDS.items():
        # "Week 24 (final)" and "End of week 4" are fixed times.
        is_timed = kind == "end" and re.search(r"\d", label) and _TIME_UNIT.search(label) and "/" not in label
        if re.search(rf"\b({pattern})\b", words) and not is_timed:
            return kind
    if _NEGATIVE.search(label):
        return "screening"
    time = time_of(label)
    is_zero = time is not None and time.time == 0 and not re.search(r"\d|follow|post", time.stem.casefold())
    return "baseline" if is_zero else "scheduled"


def time_of(label: str) -> VisitName | None:
    """'Visit 3 (Week 4)' is at 28 days."""
    if (number := number_in(label)) == number:
        return VisitName(label, "", number, "count")
    name = visit_name(_VISIT_NUMBER.sub("", label) if _TIME_UNIT.search(label) else label)
    return name if name and name.clock != "baseline" else None


def is_first_of_a_count(label: str, column: str) -> bool:
    """Visit 1 and Day 1 usually are the baseline; Week 1 usually is not."""
    time = time_of(label)
    in_long_units = not {"week", "weeks", "wk", "month", "months", "year"}.isdisjoint(words_in(column))
    return time is not None and time.time == 1 and not in_long_units


def in_time_order(labels: Sequence[str]) -> list[str] | None:
    """The baseline and scheduled visits as their labels order them, or None if the labels leave a doubt."""
    first = [label for label in labels if kind_of(label) == "baseline"]
    later = {label: time for label in labels if label not in first and (time := time_of(label))}
    if len(first) > 1 or len(first) + len(later) < len(labels):
        return None
    scales = {
        (time.clock, re.sub(r"\b(visit|final|last|end|of|eot|eos)\b|\s", "", time.stem.casefold()))
        for time in later.values()
    }
    # In "Week-2" beside "Week 4", the hyphen may be a minus.
    hyphens = {bool(re.search(r"[-−][0-9]", label)) for label in labels if time_of(label)}
    if len(scales) > 1 or len(hyphens) > 1 or len({time.time for time in later.values()}) < len(later):
        return None
    return first + sorted(later, key=lambda label: later[label].time)
