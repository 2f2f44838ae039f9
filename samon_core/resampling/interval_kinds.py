"""The eight confidence intervals, and what each is made from. It loads no kernel, for the settings' sake."""

from dataclasses import dataclass
from enum import Enum, auto


class Error(Enum):
    """Where a standard error comes from."""

    INFLUENCE = auto()
    JACKKNIFE = auto()
    BOOTSTRAP = auto()


class Shape(Enum):
    NORMAL = auto()
    PERCENTILE = auto()
    EQUAL_TAILED = auto()
    SYMMETRIC = auto()


@dataclass(frozen=True)
class IntervalKind:
    description: str
    shape: Shape
    error: Error

    @property
    def is_studentised(self) -> bool:
        """Whether each draw needs a standard error of its own."""
        return self.shape in (Shape.EQUAL_TAILED, Shape.SYMMETRIC)


# A saved study holds its limits in this order.
INTERVALS = {
    "wald-if": IntervalKind(
        "normal, with the influence function's standard error", Shape.NORMAL, Error.INFLUENCE
    ),
    "wald-jk": IntervalKind("normal, with the jackknife standard error", Shape.NORMAL, Error.JACKKNIFE),
    "wald-boot": IntervalKind("normal, with the bootstrap standard error", Shape.NORMAL, Error.BOOTSTRAP),
    "percentile": IntervalKind("percentiles of the bootstrap estimates", Shape.PERCENTILE, Error.BOOTSTRAP),
    "boot-if-et": IntervalKind(
        "equal-tailed bootstrap, studentised by the influence function", Shape.EQUAL_TAILED, Error.INFLUENCE
    ),
    "boot-jk-et": IntervalKind(
        "equal-tailed bootstrap, studentised by the jackknife", Shape.EQUAL_TAILED, Error.JACKKNIFE
    ),
    "boot-if-sym": IntervalKind(
        "symmetric bootstrap, studentised by the influence function", Shape.SYMMETRIC, Error.INFLUENCE
    ),
    "boot-jk-sym": IntervalKind(
        "symmetric bootstrap, studentised by the jackknife", Shape.SYMMETRIC, Error.JACKKNIFE
    ),
}


def needs_bootstrap(name: str) -> bool:
    return INTERVALS[name].is_studentised or INTERVALS[name].error is Error.BOOTSTRAP


def uses_jackknife(name: str) -> bool:
    return INTERVALS[name].error is Error.JACKKNIFE


def uses_influence(name: str) -> bool:
    return INTERVALS[name].error is Error.INFLUENCE
