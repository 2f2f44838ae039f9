"""The settings of the analysis of a trial with deaths."""

# ruff: noqa: RUF009  (`setting` returns a dataclass field)

from argparse import ArgumentTypeError
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from samon_core.analyses.composite.completers import NORMAL, RESIDUALS
from samon_core.analyses.composite.subjects import ENDPOINTS, LAST
from samon_core.analyses.exclusions import EXCLUSIONS, Exclusion
from samon_core.analyses.grids import AUTO, GridKind, parse_grid
from samon_core.errors import InputError
from samon_core.options import checks, syntax
from samon_core.options.declared import Declared, setting
from samon_core.options.kinds import LEVEL, NUMBER, Kind, one_of, whole_number

MOST_DELTAS, MOST_DRAWS = 101, 10_000
EVERY_ARM = ""  # in place of a label
Ranges = tuple[tuple[str, tuple[float, float]], ...]


def _checked_delta(name: str, values: Any) -> tuple[float, ...] | str:
    if isinstance(values, str) and values == AUTO:
        return AUTO
    if not 1 <= len(delta := checks.numbers(name, values)) <= MOST_DELTAS:
        raise InputError(f"There are {len(delta):,} values of δ. Give from 1 to {MOST_DELTAS}.")
    return delta


def _checked_ranges(name: str, given: Any) -> Ranges:
    is_by_arm = isinstance(given, Mapping) or (
        isinstance(given, list | tuple)
        and all(isinstance(each, list | tuple) and len(each) == 2 for each in given)
    )
    ranges = []
    for arm, ends in dict(given).items() if is_by_arm else [(EVERY_ARM, given)]:
        low, high = checks.numbers(name, ends, 2)
        if low > high:
            raise InputError(f"A plausible gap runs from {low:g} to {high:g}. Give the lower end first.")
        ranges.append((str(arm), (low, high)))
    return tuple(ranges)


def _parse_range(text: str) -> tuple[str, tuple[float, ...]]:
    arm, _, ends = text.rpartition("=")
    if len(numbers := syntax.numbers(ends)) != 2:
        raise ArgumentTypeError(f"{text!r} is not [ARM=]LOW,HIGH")
    return arm, numbers


class _Ranges(Kind):
    def to_arguments(self, flag: str, value: Ranges) -> list[str]:
        return [syntax.argument(flag, f"{arm}=" * bool(arm) + syntax.joined(ends)) for arm, ends in value]


_DELTA = GridKind(f"sequence of float, or {AUTO!r}", _checked_delta, parse_grid, symbol="δ")
_RANGES = _Ranges("(low, high), or a dict of those by arm", _checked_ranges, _parse_range, repeatable=True)


@dataclass(frozen=True, kw_only=True)
class CompositeSettings(Declared):
    """The choices that, with a trial, decide every number of the analysis of deaths and missing scores."""

    # fmt: off
    delta: tuple[float, ...] | str = setting(
        AUTO, _DELTA, "A,B,C|FROM:TO:STEP", "the tilts of the survivors' missing endpoints, for each unit",
    )
    endpoint: str = setting(
        LAST, one_of(ENDPOINTS), "NAME", "what ranks survivors: last, change, or the mean of the follow-ups",
    )
    residuals: str = setting(NORMAL, one_of(RESIDUALS), "NAME", "the residuals' law: normal or kernel")
    plausible_gap: Ranges = setting(
        (), _RANGES, "[ARM=]LOW,HIGH", "a range for the missing endpoints' mean less the known ones'",
    )
    survivor_bias: float = setting(
        0.0, NUMBER, "B", "the active survivors' mean, less that of those who would survive on control too",
    )
    exclusions: tuple[Exclusion, ...] = setting(
        (), EXCLUSIONS, "[ARM:]SUBJECT=REASON", "subjects to leave out, each with a reason", flag="--exclude",
    )
    bootstrap: int = setting(0, whole_number(0, MOST_DRAWS), "B", "draws, for intervals and p-values")
    level: float = setting(0.95, LEVEL, "L", "the confidence level")
    seed: int = setting(2018, whole_number(0), "N", "the seed of the draws")
    # fmt: on

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.bootstrap == 1:
            raise InputError("A bootstrap of 1 draw gives no interval. Give 0 for none, or about 1,000.")
