"""A trial as the analysis sees it, whatever file it came from."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from samon_core.arrays import Floats
from samon_core.data.account import Account
from samon_core.data.arm import Arm, Column
from samon_core.notices import kind_of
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
    """A trial's outcomes, by arm, subject and visit, with what was found while reading them.

    `read_trial` and `load_sample` make one, and `analyze` takes it. It cannot be changed;
    `dataclasses.replace` gives a changed copy. Each parameter is also an attribute.

    Parameters
    ----------
    arms : tuple of Arm
        Each arm's label, subjects and values, in the file's order.
    visits : tuple of str
        The visits' names in time order, baseline first.
    control : str
        The label of the control arm.
    outcome : Outcome
        What was measured, the ends of its scale, and which way is better.
    name : str
        The trial's name in messages and reports.
    notes : tuple of str
        What was inferred while reading.
    warnings : tuple of str
        What is amiss in the data. An analysis repeats these.
    sorting_warning : str or None
        The one of `warnings` that says that the subjects seem sorted. Shuffled folds answer it.
    account : Account or None
        The rows and subjects that were read, set aside and used.
    sources : tuple of (str, str)
        Each file's name and SHA-256 checksum.
    options : tuple of (str, object)
        The arguments of `read_trial` that read the files this way, with those that were inferred.
    duration : float or None
        The study's length, if the arms have survival times.

    Attributes
    ----------
    labels : tuple of str
        The arms' labels.
    has_gaps : bool
        Whether anybody missed a visit and came back.
    distinct_values : numpy.ndarray
        Every value seen in any arm, sorted.

    Examples
    --------
    >>> import samon_core as samon
    >>> trial = samon.load_sample("bipolar")
    >>> trial.control, len(trial.visits)
    ('Placebo', 3)
    >>> trial.arm("Placebo").values.shape[1]
    3
    """

    arms: tuple[Arm, ...]
    visits: tuple[str, ...]
    control: str
    outcome: Outcome = Outcome()
    name: str = "trial"
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    sorting_warning: str | None = None
    # How the trial was read has no bearing on its results, so it is no part of a cache's key.
    account: Account | None = field(default=None, compare=False)
    sources: tuple[tuple[str, str], ...] = field(default=(), compare=False)
    options: tuple[tuple[str, Any], ...] = field(default=(), compare=False)
    duration: float | None = None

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
        """The warnings, less that of a sorted file if the folds are not cut in its order."""
        return tuple(text for text in self.warnings if folds_in_file_order or not self._is_of_sorting(text))

    @property
    def seems_sorted(self) -> bool:
        """Whether a warning says that the subjects seem to be sorted."""
        return any(map(self._is_of_sorting, self.warnings))

    def _is_of_sorting(self, warning: str) -> bool:
        return kind_of(warning) == "sorted-file" or warning == self.sorting_warning

    def arm(self, label: str) -> Arm:
        """The arm with this label."""
        return self.arms[self.labels.index(label)]

    def through(self, visit: int) -> "Trial":
        """The trial without the visits after this one."""

        def cut(column: Column) -> Column:
            return replace(column, values=column.values[:, : visit + 1]) if column.values.ndim > 1 else column

        arms = tuple(replace(arm.through(visit), columns=tuple(map(cut, arm.columns))) for arm in self.arms)
        return replace(self, arms=arms, visits=self.visits[: visit + 1])

    def values_outside(self, lower: float, upper: float) -> list[str]:
        """Each value outside these limits, with its arm, subject and visit."""
        return [
            f"{plain_number(arm.values[row, visit])} ({arm.label}, {arm.subjects[row]}, {self.visits[visit]})"
            for arm in self.arms
            for row, visit in np.argwhere((arm.values < lower) | (arm.values > upper))
        ]
