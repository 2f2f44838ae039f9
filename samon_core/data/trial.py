"""A trial as the analysis sees it, whatever file it came from."""

import hashlib
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from samon_core.arrays import Bools, Floats, Ints
from samon_core.data.account import Account
from samon_core.text import plain_number


def gaps_in(seen: Bools) -> Bools:
    """Visits missed before the last one attended, by subject and visit."""
    return ~seen & np.logical_or.accumulate(seen[:, ::-1], axis=1)[:, ::-1]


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
class Arm:
    """One arm's subjects, in file order. Arms with the same content are equal, so they can key a cache."""

    label: str
    subjects: tuple[str, ...] = field(repr=False, compare=False)
    values: Floats = field(repr=False, compare=False)  # (subjects, visits), NaN if unseen; baseline seen
    fingerprint: str = field(init=False, repr=False)

    def __post_init__(self) -> None:
        values = np.array(self.values, dtype=float, order="C")
        values.flags.writeable = False
        content = repr((values.shape, self.subjects)).encode() + values.tobytes()
        object.__setattr__(self, "values", values)
        object.__setattr__(self, "fingerprint", hashlib.sha256(content).hexdigest())

    @property
    def n(self) -> int:
        return len(self.values)

    @cached_property
    def seen(self) -> Bools:
        return ~np.isnan(self.values)

    @cached_property
    def last_visit(self) -> Ints:
        """The last visit that each subject attended."""
        return self.seen.shape[1] - 1 - np.argmax(self.seen[:, ::-1], axis=1)

    @cached_property
    def gaps(self) -> Bools:
        return gaps_in(self.seen)

    @property
    def completers(self) -> int:
        return int(self.seen[:, -1].sum())

    @property
    def with_gaps(self) -> int:
        return int(self.gaps.any(axis=1).sum())

    def truncated(self) -> "Arm":
        """The arm with each subject's first missed visit taken as drop-out."""
        unbroken = np.logical_and.accumulate(self.seen, axis=1)
        return replace(self, values=np.where(unbroken, self.values, np.nan))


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
