"""Everything that is fitted for a comparison, in plain arrays: all that a saved file needs of it."""

from dataclasses import dataclass, field

import numpy as np

from samon_core.analyses.conventional import imputation, reml
from samon_core.analyses.conventional.covariances import COVARIANCES, UNSTRUCTURED, structure
from samon_core.analyses.conventional.design import Design
from samon_core.analyses.conventional.least_squares import means_and_differences
from samon_core.arrays import Bools, Floats
from samon_core.data.arm import Arm
from samon_core.errors import InputError
from samon_core.notices import Notice
from samon_core.text import listing
from samon_core.watch import expect, step
from samon_core.workers import Progress, wall_seconds

SIMPLE = ("completers", "locf")


@dataclass(frozen=True)
class Spec:
    """All that the fits depend on. The control is the first arm."""

    arms: tuple[Arm, ...]
    visits: tuple[str, ...]
    target: int
    covariance: str

    def seconds(self) -> float:
        """About how long one core takes, nearly all of it in the jackknife."""
        seen = np.vstack([arm.seen for arm in self.arms])
        patterns, visits = len(np.unique(seen, axis=0)), len(self.visits) - 1
        return len(seen) * (5e-4 + 3e-7 * patterns * visits**2 + 6e-8 * visits**4)


@dataclass(frozen=True, eq=False)
class Fits:
    """Arms are in the order of the spec. All is in the outcome's units."""

    covariance: str  # the one that fitted
    refused: dict[str, str]  # why each one tried before it did not
    unused_terms: tuple[str, ...]  # covariates' terms that add nothing to the mixed model
    minus_2_log_reml: float
    at_baseline: float
    sigma: Floats = field(repr=False)
    means: Floats = field(repr=False)  # by follow-up, arm, and as in `least_squares`
    differences: Floats = field(repr=False)  # the same, by active arm
    effects: Floats = field(repr=False)  # as in `imputation.effects`
    replicates: Floats = field(repr=False)  # the same, by subject left out; NaN if that failed
    simple: Floats = field(repr=False)  # by method of SIMPLE and active arm: estimate, se and df
    gaps: Floats = field(repr=False)  # by rule and then method of SIMPLE, and arm; NaN if nobody left


@step("the mixed model")
def fit_all(spec: Spec, *, workers: int | None = None, progress: Progress | None = None) -> Fits:
    design, target = Design.of(spec.arms), spec.target - 1
    _check_visits(spec, design)
    expect(wall_seconds(spec.seconds(), workers))
    covariance, refused, model = _first_that_fits(design, spec.covariance)
    by_rule = np.einsum(
        "rsz,sz->rs", imputation.completions(model.solved, target)[:, design.pattern_of], design.z
    )
    seen = design.seen[:, target]
    values = np.vstack([arm.values[:, : spec.target + 1] for arm in spec.arms])
    last = spec.target - (~np.isnan(values[:, ::-1])).argmax(axis=1)
    carried = (values[np.arange(len(values)), last] - design.centre) / design.spread
    of_completers, predicted = _regression(design, carried, seen)
    of_carried, _ = _regression(design, carried)
    completed = np.vstack([by_rule, np.where(seen, carried, predicted), carried])
    unused = [term for term in range(design.by_visit, design.x.shape[1]) if term not in design.shared]
    return Fits(
        covariance,
        refused,
        tuple(design.names[term - design.arms] for term in unused),
        reml.minus_2_log_likelihood(model),
        design.typical_baseline,
        model.solved.sigma * design.spread**2,
        *means_and_differences(model),
        imputation.effects(model.solved, target),
        imputation.jackknife(model, target, workers, progress),
        np.array([of_completers, of_carried]),
        _gaps(design, completed, target),
    )


def _check_visits(spec: Spec, design: Design) -> None:
    for arm in spec.arms:
        if empty := [spec.visits[visit] for visit in np.flatnonzero(~arm.seen.any(axis=0))]:
            template = (
                "Nobody in {arm} was seen at {visits}, so no mixed model can be fitted. Leave it out of the "
                "visits."
            )
            raise InputError(
                Notice("unattended-visit-in-model", template, arm=arm.label, visits=listing(empty))
            )
    few = set(design.inestimable_visits()) | set(np.flatnonzero(design.seen.sum(axis=0) <= design.by_visit))
    if few:
        template = (
            "Too few subjects were seen at {visits} to estimate each arm's mean and a slope on the baseline "
            "there, so no mixed model can be fitted. Leave it out of the visits."
        )
        visits = listing([spec.visits[visit + 1] for visit in sorted(few)])
        raise InputError(Notice("thin-visit-in-model", template, visits=visits))


def _first_that_fits(design: Design, wanted: str) -> tuple[str, dict[str, str], reml.Model]:
    variances = np.array([design.y[seen, visit].var() for visit, seen in enumerate(design.seen.T)])
    names, refused = list(COVARIANCES), {}
    for name in names[names.index(wanted) :]:
        shape = structure(name, design.visits)
        if name == UNSTRUCTURED and not (design.patterns.T @ design.patterns).all():
            refused[name] = "nobody attended both of some pair of visits"
            continue
        start = shape.start(np.maximum(variances, 1e-3))
        try:
            return name, refused, reml.fit(design, design.sums, shape, start)
        except reml.NotFitted as failure:
            refused[name] = str(failure)
    template = (
        "No mixed model could be fitted, with the {name} covariance or a simpler one: {why}. Check for a "
        "visit that copies another or has one value for all, or use fewer visits or covariates."
    )
    raise InputError(Notice("no-mixed-model", template, name=COVARIANCES[wanted], why=refused[wanted]))


def _regression(design: Design, outcomes: Floats, used: Bools | None = None) -> tuple[Floats, Floats]:
    """By active arm, the estimate, se and df; and every subject's prediction."""
    x, y = (design.x, outcomes) if used is None else (design.x[used], outcomes[used])
    # The arms go first, so that a term which repeats one cannot take a part of its effect.
    kept = list(range(design.arms))
    for term in range(design.arms, x.shape[1]):
        if np.linalg.matrix_rank(x[:, [*kept, term]], rtol=1e-7) > len(kept) < len(x) - 1:
            kept.append(term)
    inverse, df = np.linalg.inv(x[:, kept].T @ x[:, kept]), len(x) - len(kept)
    beta, active = inverse @ x[:, kept].T @ y, slice(1, design.arms)
    errors = np.sqrt(inverse.diagonal()[active] * ((y - x[:, kept] @ beta) ** 2).sum() / df)
    found = np.column_stack(
        [beta[active] * design.spread, errors * design.spread, np.full(design.arms - 1, df)]
    )
    return found, design.x[:, kept] @ beta


def _gaps(design: Design, completed: Floats, target: int) -> Floats:
    """The leavers' mean completed outcome less that of the others."""
    left = design.last_visits[design.pattern_of] <= target
    gaps = np.full((len(completed), design.arms), np.nan)
    for arm in range(design.arms):
        leavers, others = (completed[:, (design.arm_of == arm) & group] for group in (left, ~left))
        if leavers.size:
            gaps[:, arm] = leavers.mean(axis=1) - others.mean(axis=1)
    return gaps * design.spread
