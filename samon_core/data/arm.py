"""One arm's subjects, with all that is known of them."""

import hashlib
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from samon_core.arrays import Bools, Floats, Ints


def gaps_in(seen: Bools) -> Bools:
    """Visits missed before the last one attended, by subject and visit."""
    return ~seen & np.logical_or.accumulate(seen[:, ::-1], axis=1)[:, ::-1]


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
