"""What an outcome model must do. Resampling, judgement, simulation, reports and saving know only this.

An `OutcomeModel` holds the options, and makes a `Fit` of one arm's data without missed visits. Filling those
in, pooling over the filled data sets and subtracting the baseline are done for every model alike.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

import numpy as np

from samon_core.arrays import Floats, Ints
from samon_core.data.arm import Arm
from samon_core.models.bias import BiasFunction
from samon_core.models.encoding import Encoded
from samon_core.models.goodness import VisitFit
from samon_core.models.tilting import Tilting
from samon_core.notices import Notice
from samon_core.workers import checkpoint

# The estimates without each of these subjects, by subject and α.
LeaveOneOut = Callable[[Tilting, range], Floats]


class NoFit(Exception):
    """The model cannot be fitted to these data. The message says why, as a clause."""


@dataclass(frozen=True, eq=False)
class Estimate:
    """Of the mean of the estimand's terminal value, had everybody stayed."""

    contributions: Floats  # by subject and α; their mean is the estimate
    plug_in: Floats | None = None  # by α, if the estimate corrects one


@dataclass(frozen=True, eq=False)
class NextOutcome:
    """The stayers' chance of each next value, from one visit and last score."""

    values: Floats  # distinct, and rising
    stayers: Floats

    def leavers(self, bias: BiasFunction, alpha: float) -> Floats:
        exponent = alpha * bias(self.values)
        tilted = self.stayers * np.exp(exponent - exponent[self.stayers > 0].max())
        return tilted / tilted.sum()


@dataclass(frozen=True, eq=False)
class Donors:
    """The stayers from whom some leavers borrow their next outcome, before any tilt."""

    values: Floats  # by leaver and stayer; one row if all the leavers share it
    weights: Floats  # by leaver and stayer; each row sums to 1


class Process(ABC):
    """A fitted model taken as the truth."""

    @abstractmethod
    def draw(self, subjects: int, random: np.random.Generator) -> tuple[Ints, Floats]:
        """For each new subject: the row whose baseline data they have, and outcomes, NaN after leaving."""

    @abstractmethod
    def truth(self, tilting: Tilting, subjects: int | None = None) -> Floats:
        """What `Fit.estimate` aims at, by α: exactly, or closely enough for trials of so many subjects."""


@dataclass(frozen=True, eq=False)
class Fit(ABC):
    """A model fitted to one data set."""

    model: "OutcomeModel"
    data: Encoded
    tuning: tuple[float, ...]  # in the order of `model.tuned`; with the data, all that a saved file needs

    @abstractmethod
    def estimate(self, tilting: Tilting) -> Estimate: ...

    @abstractmethod
    def next_outcome(self, visit: int, score: float) -> NextOutcome:
        """For somebody with this score at this visit."""

    @abstractmethod
    def goodness(self) -> tuple[VisitFit, ...]:
        """What the model makes of each follow-up visit, beside what was seen."""

    @abstractmethod
    def process(self) -> Process: ...

    def donors(self, visit: int, leavers: Ints) -> Donors:
        """For these rows of the data, last seen at this visit. The stayers are in the data's order.

        Unless a model knows better, each value's chance is shared by the stayers who came nearest to it.
        """
        last, following = self.data.outcomes[:, visit : visit + 2].T
        values, places, counts = np.unique(
            following[~np.isnan(following)], return_inverse=True, return_counts=True
        )
        weights = []
        for score in last[leavers]:
            outcome = self.next_outcome(visit, float(score))
            nearest = np.searchsorted((values[1:] + values[:-1]) / 2, outcome.values)
            weights.append((np.bincount(nearest, outcome.stayers, len(values)) / counts)[places])
        return Donors(values[None, places], np.array(weights))

    def group_shares(self, visit: int, last: Floats) -> Floats:
        """By last score and group of `data.groups`: its share of those who leave after this visit.

        Unless a model knows better, the shares are those seen at the visit, whatever the score.
        """
        weights, group_of = self.data.groups
        counts = np.bincount(group_of[self.data.leavers_after(visit)], minlength=len(weights))
        counts += not counts.any()  # where nobody left, any shares will do
        return np.tile(counts / counts.sum(), (len(last), 1))

    def expected_outcomes(self, tilting: Tilting) -> Floats:
        """By subject and α: the terminal value that was seen, or that the model expects of a leaver."""
        return self.estimate(tilting).contributions

    def as_one_of_many(self) -> "Fit":
        """For a draw or a simulated trial, whose jackknife gives only a standard error and may be coarser."""
        return self

    def leave_one_out(self) -> LeaveOneOut:
        """Do the part of a jackknife that serves every α. Unless a model knows better, each is a new fit."""

        def estimates(tilting: Tilting, dropped: range) -> Floats:
            rows = []
            for subject in dropped:
                checkpoint()
                rest = self.data.take(np.delete(np.arange(self.data.n), subject))
                rows.append(self.model.tuned_fit(rest).estimate(tilting).contributions.mean(axis=0))
            return np.array(rows)

        return estimates


class ArmFits(Protocol):
    """An arm's fits, one for each imputation, as a model needs them to describe itself."""

    @property
    def label(self) -> str: ...

    @property
    def fits(self) -> tuple[Fit, ...]: ...

    @property
    def completers(self) -> int: ...

    @property
    def tuning(self) -> dict[str, float]: ...


class OutcomeModel(ABC):
    """A model with its options for one arm. Subclasses are frozen dataclasses, so that they key a cache."""

    name: ClassVar[str]  # as the settings give it
    description: ClassVar[str]  # a sentence or two for a methods section
    tuned: ClassVar[tuple[str, ...]] = ()  # the positive numbers that a search chooses from the data
    # Whether the contributions are an influence function, and so give a standard error and a plug-in
    # estimate.
    is_one_step: ClassVar[bool] = False
    # Whether covariates and earlier outcomes enter the model, and so must inform missed visits too.
    uses_covariates: ClassVar[bool] = False
    # In a draw without a jackknife, as a share of the time for the first filled data set.
    cost_of_a_further_filling: ClassVar[float] = 1.0

    @abstractmethod
    def fit(self, data: Encoded, tuning: tuple[float, ...]) -> Fit:
        """The model of these data, with these values of what is `tuned`. Raises `NoFit`."""

    @abstractmethod
    def seconds(self, arm: Arm, subjects: int, alphas: int, *, jackknife: bool) -> float:
        """About how long one core takes to fit and estimate so many subjects like this arm's."""

    @property
    def is_tuned_by_hand(self) -> bool:
        return False

    def tune(self, data: Encoded, name: str, *, precisely: bool) -> float:
        """Choose one of `tuned`: precisely for the trial itself, and more quickly for a draw."""
        raise NotImplementedError(f"{self.name} does not tune {name}")

    def tuned_fit(self, data: Encoded) -> Fit:
        return self.fit(data, tuple(self.tune(data, name, precisely=False) for name in self.tuned))

    def fits_of_a_draw(self, data_sets: Sequence[Encoded]) -> list[Fit]:
        """Of its filled data sets, which a model may be quicker to tune together."""
        fits = []
        for data in data_sets:
            checkpoint()
            fits.append(self.tuned_fit(data))
        return fits

    def check_drawable(self, arm: Arm) -> Notice | None:
        """Why no trial can be drawn for this arm, if none can. It ends in a remedy, with no full stop."""
        return None

    def for_draws(self, tilting: Tilting) -> Tilting:
        """The tilting that means, for outcomes drawn from this model, what this one does for the data."""
        return tilting

    def resolved_settings(self) -> dict[str, Any]:
        """The settings whose defaults this model took from the trial, by name."""
        return {}

    def table_bytes(self, arm: Arm) -> float:
        """The memory of one fit, where that can be far more than the data's."""
        return 0.0

    def summary(self, fitted: ArmFits) -> str:
        """What was fitted, in a few words."""
        return f"the {self.name} model"

    def warnings(self, fitted: ArmFits) -> Iterable[Notice]:
        return ()

    def notes(self, fitted: ArmFits) -> Iterable[Notice]:
        return ()
