"""A trial as the analysis sees it, whatever file it came from."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from samon_core.arrays import Floats
from samon_core.data.account import Account
from samon_core.data.arm import Arm
from samon_core.text import plain_number


@dataclass(frozen=True)
class Outcome:
    """What was measured. `limits` are the scale's ends, and `better` is None until someone says."""

    name: str = "outcome"
    limits: tuple[float, float] | None = None
    better: Literal["higher", "lower"] | None = None

    @property
    def good_sign(self) -> int:
        """The sign of a change for the better, or 0 if nobody has said."""
        return {"higher": 1, "lower": -1, None: 0}[self.better]


@dataclass(frozen=True)
class Trial:
    """Arms in file order, with what was inferred while reading (`notes`) and what is amiss (`warnings`)."""

    arms: tuple[Arm, ...]
    visits: tuple[str, ...]
    control: str
    outcome: Outcome = Outcome()
    name: str = "trial"
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    sorting_warning: str | None = None  # the one of `warnings` that shuffled folds answer
    # How the trial was read has no bearing on its results, so it is no part of a cache's key.
    account: Account | None = field(default=None, compare=False)
    sources: tuple[tuple[str, str], ...] = field(default=(), compare=False)  # each file's name and SHA-256
    options: tuple[tuple[str, Any], ...] = field(default=(), compare=False)  # for `read_trial`, completed

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(arm.label for arm in self.arms)

    @property
    def has_gaps(self) -> bool:
        return any(arm.with_gaps for arm in self.arms)

    @cached_property
    def distinct_values(self) -> Floats:
        """Every value seen in any arm, sorted."""
        return np.unique(np.concatenate([arm.values[arm.seen] for arm in self.arms]))

    def warnings_for(self, *, folds_in_file_order: bool) -> tuple[str, ...]:
        return tuple(text for text in self.warnings if folds_in_file_order or text != self.sorting_warning)

    def arm(self, label: str) -> Arm:
        return self.arms[self.labels.index(label)]

    def through(self, visit: int) -> "Trial":
        """The trial without the visits after this one."""
        arms = tuple(replace(arm, values=arm.values[:, : visit + 1]) for arm in self.arms)
        return replace(self, arms=arms, visits=self.visits[: visit + 1])

    def values_outside(self, lower: float, upper: float) -> list[str]:
        """Each such value, with its arm, subject and visit."""
        return [
            f"{plain_number(arm.values[row, visit])} ({arm.label}, {arm.subjects[row]}, {self.visits[visit]})"
            for arm in self.arms
            for row, visit in np.argwhere((arm.values < lower) | (arm.values > upper))
        ]
