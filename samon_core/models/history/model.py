"""The history model behind the protocol. Its formulas are in docs/history-model.md."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.special import expit

from samon_core.arrays import Floats, Ints
from samon_core.data.arm import Arm
from samon_core.data.roles import AUXILIARY
from samon_core.kernels.history import Histories, Question, history_estimates
from samon_core.kernels.history_step import RESIDUAL_BINS
from samon_core.kernels.lanes import LANES
from samon_core.kernels.regression import USED
from samon_core.models.encoding import Encoded
from samon_core.models.goodness import VisitFit
from samon_core.models.history import notices
from samon_core.models.history.process import HistoryProcess
from samon_core.models.history.regressions import VisitRegression
from samon_core.models.history.scale import OutcomeScale
from samon_core.models.history.terms import OUTCOME_TERMS, Terms, auxiliaries
from samon_core.models.protocol import ArmFits, Donors, Estimate, Fit, LeaveOneOut, NextOutcome, OutcomeModel
from samon_core.models.tilting import Tilting
from samon_core.models.weights import largest_weight
from samon_core.notices import Notice, Option
from samon_core.text import listing

BINNED_ABOVE = 500  # subjects
_NOBODY = np.full(1, -1, np.int64)
_SAFE_TILT = (
    200.0  # |α| times the rise of r, below which a chain of products stays far from the doubles' ends
)
_NEAREST = 10  # subjects whose histories stand for somebody with a given last score
# Seconds for one pass of each inner loop, on one core of the machine in docs/performance.md.
_PAIR, _PAIR_AND_ALPHA, _SUBJECT_AND_TERM, _OVERHEAD = 1.0e-8, 2.0e-10, 1.6e-8, 4e-4


@dataclass(frozen=True)
class History(OutcomeModel):
    scale: OutcomeScale
    visits: tuple[str, ...]  # their names, for what it says of them

    name = "history"
    description = (
        "The next outcome was modelled at each visit by a regression, among those who stayed, on a summary "
        "of the subject's whole history, with residuals borrowed from stayers who had a similar prediction."
    )
    uses_covariates = True

    def fit(self, data: Encoded, tuning: tuple[float, ...] = ()) -> "HistoryFit":
        terms = Terms.of(data)
        return HistoryFit(self, data, (), terms, terms.on_unit_scale(self.scale.lower, self.scale.upper))

    def seconds(self, arm: Arm, subjects: int, alphas: int, *, jackknife: bool) -> float:
        on_study = (arm.seen | arm.gaps).sum(axis=0) * subjects / arm.n
        leavers, stayers = -np.diff(on_study), on_study[1:]
        terms = len(OUTCOME_TERMS) + sum(max(len(column.levels) - 1, 1) for column in arm.columns)

        def once(donors: Floats) -> float:
            regressions = _SUBJECT_AND_TERM * terms * stayers[leavers > 0].sum()
            return float(regressions + (_PAIR + _PAIR_AND_ALPHA * alphas) * (leavers @ donors))

        donors = np.minimum(stayers, 1.5 * RESIDUAL_BINS) if subjects > BINNED_ABOVE else stayers
        return _OVERHEAD + once(stayers) + (subjects * once(donors) if jackknife else 0)

    def check_drawable(self, arm: Arm) -> Notice | None:
        if not (names := [column.name for column in auxiliaries(arm.columns)]):
            return None
        return Notice(
            "cannot-draw",
            "The history model does not describe how {names} changes over time, so no trial can be drawn "
            "from it. Leave out {option}",
            names=listing(names),
            option=Option("auxiliary"),
        )

    def for_draws(self, tilting: Tilting) -> Tilting:
        return replace(tilting, estimand=self.scale.midway(tilting.estimand))

    def summary(self, fitted: ArmFits) -> str:
        terms = _terms(fitted)
        counts = (terms.fates[terms.visits_with_leavers or [-1]] == USED).sum(axis=1)
        return (
            f"history model with {' to '.join(map(str, sorted({counts.min(), counts.max()})))} terms a visit"
        )

    def warnings(self, fitted: ArmFits) -> Iterator[Notice]:
        return notices.warnings(fitted.label, _terms(fitted), self.visits)

    def notes(self, fitted: ArmFits) -> Iterator[Notice]:
        yield from notices.notes(fitted.label, _terms(fitted), self.visits)
        if fitted.fits[0].data.n > BINNED_ABOVE and not self.scale.two_values:
            template = (
                "{arm} has over {most} subjects, so its jackknife pools similar residuals. That moves a "
                "standard error by up to 1 % (3 % for a share), and no estimate."
            )
            yield Notice("binned-jackknife", template, arm=fitted.label, most=str(BINNED_ABOVE))


def _terms(fitted: ArmFits) -> Terms:
    return history_fit(fitted).terms


def history_fit(fitted: ArmFits) -> "HistoryFit":
    """The first fit of an arm that has the history model, for whatever shows it."""
    if not isinstance(fit := fitted.fits[0], HistoryFit):
        raise TypeError(f"the {fit.model.name} model has no regressions")
    return fit


@dataclass(frozen=True, eq=False)
class _Layout:
    """A tilting as the kernel takes it. The estimate is `start` + `factor` × the kernel's."""

    question: Question
    lanes: Ints  # of each α
    start: float
    factor: float


@lru_cache(maxsize=64)
def _alpha_in_lanes(alpha: tuple[float, ...], rise: float) -> tuple[Floats, Ints, float]:
    """The distinct α in whole vectors, the lane of each α, and the stride if they are equally spaced."""
    distinct, lanes = np.unique(np.array(alpha, dtype=float), return_inverse=True)
    size, step = len(distinct) + -len(distinct) % LANES, np.ptp(distinct) / max(len(distinct) - 1, 1)
    even = distinct[0] + step * np.arange(size)
    is_even = np.abs(even[: len(distinct)] - distinct).max() <= 1e-13 * np.abs(distinct).max()
    if size > LANES and is_even and np.abs(even).max() * rise <= _SAFE_TILT:
        return even, lanes, float(LANES * step)
    return np.pad(distinct, (0, size - len(distinct))), lanes, 0.0


def _layout(scale: OutcomeScale, tilting: Tilting, weight: float) -> _Layout:
    table, estimand = scale.bias_table(tilting.bias), scale.midway(tilting.estimand)
    alpha, lanes, stride = _alpha_in_lanes(tilting.alpha, float(table[-1] - table[0]) * weight)
    if scale.two_values:
        (start, end), cut = estimand.terminal(np.array(scale.two_values)), sum(scale.unit_pair) / 2
    elif estimand.is_share:
        start, end = (1.0, 0.0) if estimand.direction < 0 else (0.0, 1.0)
        cut = float(scale.unit(np.array(estimand.threshold)))
    else:
        start, end, cut = scale.lower, scale.upper, 0.0
    is_share = estimand.is_share or scale.two_values is not None
    question = Question(alpha, np.abs(alpha), stride, table, is_share, cut, *scale.unit_pair)
    return _Layout(question, lanes, float(start), float(end - start))


@dataclass(frozen=True, eq=False)
class HistoryFit(Fit):
    model: History
    terms: Terms
    histories: Histories  # the same terms, as the kernels take them

    def _estimates(self, layout: _Layout, dropped: Ints, *, binned: bool) -> tuple[Floats, Floats]:
        """By dropped rank and α; and the last replicate's P, by rank and α."""
        estimates, p = history_estimates(self.histories, layout.question, dropped, binned)
        by_rank = p.reshape(-1, self.data.n, LANES).transpose(1, 0, 2).reshape(self.data.n, -1)
        estimates, by_rank = estimates.reshape(len(dropped), -1)[:, layout.lanes], by_rank[:, layout.lanes]
        return layout.start + layout.factor * estimates, layout.start + layout.factor * by_rank

    def estimate(self, tilting: Tilting) -> Estimate:
        by_rank = self._estimates(
            _layout(self.model.scale, tilting, largest_weight(self.data.columns)), _NOBODY, binned=False
        )[1]
        return Estimate(by_rank[np.argsort(self.terms.ranked)])

    def leave_one_out(self) -> LeaveOneOut:
        rank_of, binned = np.argsort(self.terms.ranked), self.data.n > BINNED_ABOVE

        def layout(tilting: Tilting) -> _Layout:
            return _layout(self.model.scale, tilting, largest_weight(self.data.columns))

        @lru_cache(1)
        def error_from_binning(tilting: Tilting) -> Floats:
            """The replicates share the parent's, which would pass for a pull."""
            exact, rough = (self._estimates(layout(tilting), _NOBODY, binned=b)[0] for b in (False, True))
            return exact - rough

        def estimates(tilting: Tilting, subjects: range) -> Floats:
            found = self._estimates(layout(tilting), rank_of[subjects.start : subjects.stop], binned=binned)[
                0
            ]
            return found + error_from_binning(tilting) if binned else found

        return estimates

    def regression(self, visit: int) -> VisitRegression:
        """From this visit to the next, in the outcome's own units."""
        return VisitRegression.of(self.terms, visit)

    def next_outcome(self, visit: int, score: float) -> NextOutcome:
        """The rest of the history is the average of those whose last score was nearest."""
        regression, scale = self.regression(visit), self.model.scale
        distances = np.abs(self.terms.y[visit, : len(regression.at_risk)] - score)
        x = regression.at_risk[distances <= np.sort(distances)[:_NEAREST].max()].mean(axis=0)
        x[regression.kept == OUTCOME_TERMS.index("Last score")] = score
        if scale.two_values:
            higher = expit(x @ replace(regression, y=(regression.y == scale.two_values[1]) * 1.0).higher)
            return NextOutcome(np.array(scale.two_values), np.array([1 - higher, higher]))
        v, q = regression.donors(x)
        values, places = np.unique(v.clip(scale.lower, scale.upper), return_inverse=True)
        return NextOutcome(values, np.bincount(places, q).astype(float))

    def donors(self, visit: int, leavers: Ints) -> Donors:
        regression, scale = self.regression(visit), self.model.scale
        x = regression.at_risk[np.argsort(self.terms.ranked)[leavers]]
        in_order = np.argsort(self.terms.ranked[: len(regression.y)])
        if scale.two_values:  # the stayers with each value share its chance
            is_higher = regression.y[in_order] == scale.two_values[1]
            higher = expit(x @ replace(regression, y=(regression.y == scale.two_values[1]) * 1.0).higher)
            q = np.where(is_higher, higher[:, None], 1 - higher[:, None])
            q /= np.where(is_higher, is_higher.sum(), (~is_higher).sum())
            return Donors(regression.y[None, in_order], q / q.sum(axis=1, keepdims=True))
        v, q = np.array([regression.donors(each) for each in x]).transpose(1, 0, 2)
        return Donors(v[:, in_order].clip(scale.lower, scale.upper), q[:, in_order])

    def goodness(self) -> tuple[VisitFit, ...]:
        """Of the model without its auxiliary variables, since those cannot be drawn."""
        if not auxiliaries(self.data.columns):
            return self.process().goodness()
        columns = tuple(column for column in self.data.columns if column.role != AUXILIARY)
        return self.model.fit(replace(self.data, columns=columns)).goodness()

    def process(self) -> HistoryProcess:
        return HistoryProcess(self, self.terms, self.model.scale)
