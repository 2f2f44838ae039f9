"""One arm's subjects, with all that is known of them."""

import hashlib
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from samon_core.arrays import Bools, Floats, Ints


def gaps_in(seen: Bools) -> Bools:
    """Visits missed before the last one attended, by subject and visit."""
    return ~seen & np.logical_or.accumulate(seen[:, ::-1], axis=1)[:, ::-1]


def _read_only(values: Floats) -> Floats:
    copy = np.array(values, dtype=float, order="C")
    copy.flags.writeable = False
    return copy


def _portable_bytes(values: Floats) -> bytes:
    """The same on every machine, though NaN has many bit patterns."""
    known = ~np.isnan(values)
    return known.tobytes() + values[known].astype("<f8").tobytes()


@dataclass(frozen=True, eq=False)
class Column:
    """Something known of each subject besides the outcomes, such as a covariate."""

    role: str  # what an analysis takes it for
    name: str
    values: Floats = field(repr=False)  # by subject, and perhaps by visit; NaN if unknown
    levels: tuple[str, ...] = ()  # of a category, whose values are indices into these

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", _read_only(self.values))


Columns = tuple[Column, ...]


def rows_of(columns: Columns, rows: Ints) -> Columns:
    return tuple(replace(column, values=column.values[rows]) for column in columns)


@dataclass(frozen=True, eq=False)
class Arm:
    """One arm's subjects, in file order. Arms with the same content are equal, so they can key a cache."""

    label: str
    subjects: tuple[str, ...] = field(repr=False)
    values: Floats = field(repr=False)  # (subjects, visits), NaN if unseen; baseline seen
    columns: Columns = field(default=(), repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", _read_only(self.values))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Arm) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def take(self, rows: Ints) -> "Arm":
        """These subjects, in this order and perhaps repeated, with everything that is known of them."""
        subjects = tuple(map(self.subjects.__getitem__, rows.tolist()))
        return Arm(self.label, subjects, self.values[rows], rows_of(self.columns, rows))

    def content(self) -> bytes:
        """All that results depend on, for a digest. Checkpoints hold one, so add only for new data."""
        parts = [f"{self.label}\n{self.n}\n".encode(), _portable_bytes(self.values)]
        for column in self.columns:
            parts += [
                repr((column.role, column.name, column.levels)).encode(),
                _portable_bytes(column.values),
            ]
        return b"".join(parts)

    @cached_property
    def fingerprint(self) -> str:
        return hashlib.sha256(repr((self.values.shape, self.subjects)).encode() + self.content()).hexdigest()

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

    def through(self, visit: int) -> "Arm":
        """The arm without the outcomes after this visit."""
        return replace(self, values=self.values[:, : visit + 1])

    def truncated(self) -> "Arm":
        """The arm with each subject's first missed visit taken as drop-out."""
        unbroken = np.logical_and.accumulate(self.seen, axis=1)
        return replace(self, values=np.where(unbroken, self.values, np.nan))
