"""What a reader must know before trusting an arm's results."""

from collections.abc import Iterator

import numpy as np

from samon_core.analyses.tilting.arm_result import ArmResult
from samon_core.analyses.tilting.planning.plan import Plan
from samon_core.arrays import Floats
from samon_core.models.fitted import FittedArm
from samon_core.models.missed_visits import donors_by_visit
from samon_core.resampling.interval_kinds import needs_bootstrap
from samon_core.text import counted, listing, plain_number

LARGE_PULL = 0.5  # standard errors
_FEW_COMPLETERS = 10
_FEW_DONORS = 10
_NOTABLE_SHARE_OF_SE = 0.1
_FAILED_DRAWS_BUDGET = 0.01
_FEW_DRAWS_IN_TAILS = 10
_NEGLIGIBLE_LOG_ODDS = 0.01
_STRONG_SKEW = 1.5


def arm_warnings(arm: ArmResult, plan: Plan) -> Iterator[str]:
    alpha, bias = np.array(plan.tilting.alpha), plan.tilting.bias
    if arm.completers < _FEW_COMPLETERS:
        yield (
            f"{arm.label} has only {counted(arm.completers, 'completer')}. "
            "Its estimate rests on them, and its intervals may be far too narrow."
        )
    if arm.quantity.is_noise(arm.se_if).any():
        yield (
            f"{arm.label} has a standard error of zero, because its completers' outcomes do not vary. "
            "Its interval has no width and does not show the real uncertainty."
        )
    estimand, (lower, upper) = plan.tilting.estimand, plan.trial.outcome.limits or (bias.lower, bias.upper)
    if estimand.is_share:
        lower, upper = 0.0, 1.0
    shift = float(estimand.offset(arm.fitted.fit.data.baseline).mean())
    lower, upper = lower - shift, upper - shift
    slack = 1e-9 * (upper - lower)
    if (outside := (arm.estimate < lower - slack) | (arm.estimate > upper + slack)).any():
        yield (
            f"{arm.label}: the estimate leaves its possible range, {plain_number(lower)} to "
            f"{plain_number(upper)}, at α = {listing([plain_number(a) for a in alpha[outside]], 5)}. "
            "The data say little about assumptions that extreme."
        )
    order = np.argsort(alpha)
    rising = estimand.direction * arm.estimate[order]
    falls = np.maximum.accumulate(rising) - rising > np.maximum(0.001 * arm.se_if[order], slack)
    if falls.any():
        yield (
            f"{arm.label}: the estimate does not move steadily with α; it first turns at "
            f"α = {plain_number(alpha[order][falls.argmax()])}. This can happen with few donors."
        )
    if arm.failed_draws > _FAILED_DRAWS_BUDGET * plan.settings.bootstrap:
        yield f"{_failed(arm, plan)} That is above 1 %, so its bootstrap interval is not to be trusted."
    yield from _skew_warnings(arm, plan)
    yield from bandwidth_warnings(arm.fitted)
    yield from _imputation_warnings(arm, plan)
    yield from influence_warnings(arm, alpha, int(np.abs(alpha).argmin()))


def influence_warnings(arm: ArmResult, alpha: Floats, at: int) -> Iterator[str]:
    if arm.pull is None or arm.se_jk is None or arm.quantity.is_noise(arm.se_jk)[at]:
        return
    pulls = np.abs(arm.pull[:, at]) / arm.se_jk[at]
    if names := [arm.subjects[row] for row in np.argsort(-pulls) if pulls[row] > LARGE_PULL]:
        yield (
            f"{arm.label}: {counted(len(names), 'subject')} alone can move the estimate at "
            f"α = {plain_number(alpha[at])} by over half a standard error, and by as much as "
            f"{pulls.max():.2f}: {listing(names)}."
        )


def _imputation_warnings(arm: ArmResult, plan: Plan) -> Iterator[str]:
    if arm.monte_carlo_error is None:
        return
    data = arm.fitted.spec.arm
    has_gaps, donors = data.gaps.any(axis=0), donors_by_visit(data.seen)
    if thin := [plan.trial.visits[k] for k in np.flatnonzero(has_gaps & (donors < _FEW_DONORS))]:
        yield (
            f"{arm.label}: missed visits at {listing(thin)} are filled from fewer than {_FEW_DONORS} donors, "
            "so the matches may be poor. Compare with truncation, or leave that visit out."
        )
    if (arm.monte_carlo_error > _NOTABLE_SHARE_OF_SE * arm.se_if).any():
        yield (
            f"{arm.label}: another seed could move the estimate by over a tenth of its standard error. "
            f"Use more than {plan.settings.imputations} imputations."
        )


def bandwidth_warnings(fitted: FittedArm) -> Iterator[str]:
    rule = fitted.spec.rule
    if not rule.manual and fitted.sigma("next") == rule.high:
        yield (
            f"{fitted.spec.arm.label}: the bandwidth for the next outcome is at its upper limit, "
            f"{plain_number(rule.high)}. One visit says little about the next, or the limit is too low."
        )


def bandwidth_notes(fitted: FittedArm) -> Iterator[str]:
    arm, rule = fitted.spec.arm, fitted.spec.rule
    if fitted.completers == arm.n:
        yield f"Nobody in {arm.label} dropped out, so α does not change its estimate."
    elif not rule.manual and fitted.sigma("leaving") == rule.high:
        yield (
            f"{arm.label}: the bandwidth for leaving is at its upper limit. "
            "That is ordinary, and means that leaving hardly depends on the last outcome."
        )
    if not rule.manual and rule.folds and arm.n < rule.folds:
        yield f"{arm.label} has fewer subjects than the {rule.folds} folds, so each subject is a fold."


def arm_notes(arm: ArmResult, plan: Plan) -> Iterator[str]:
    yield from bandwidth_notes(arm.fitted)
    if 0 < arm.failed_draws <= _FAILED_DRAWS_BUDGET * plan.settings.bootstrap:
        yield _failed(arm, plan)


def _skew_warnings(arm: ArmResult, plan: Plan) -> Iterator[str]:
    """The figures are those of the skewed trials in docs/missed-visits.md."""
    scores = arm.fitted.fit.data.outcomes[:, 1:]
    if plan.tilting.estimand.is_share or arm.completers == arm.n or len(arm.fitted.scale.values) <= 2:
        return
    deviations = (scores - np.nanmean(scores, axis=0))[~np.isnan(scores)]
    if not (largest := np.abs(deviations).max()):
        return
    deviations /= largest  # so that their cubes neither vanish nor overflow
    if abs(skew := np.mean(deviations**3) / deviations.std() ** 3) > _STRONG_SKEW:
        yield (
            f"{arm.label}: the outcomes are strongly skewed (skewness {plain_number(round(skew, 1))}). In "
            "simulations of such trials, 95 % intervals held the true mean only 85 to 94 % of the time. "
            "Check the conclusion on a responder share, or on a log scale."
        )


def trial_warnings(plan: Plan) -> Iterator[str]:
    bias, largest = plan.tilting.bias, max(map(abs, plan.tilting.alpha))
    if largest and largest * plan.rise < _NEGLIGIBLE_LOG_ODDS:
        yield (
            f"The bias function, {bias}, is so level over the outcomes seen that these α hardly change the "
            "odds of leaving. Flat curves then do not show robustness: narrow its limits, or widen α."
        )
    draws, tails = plan.settings.bootstrap, 1 - plan.settings.level
    enough = round(_FEW_DRAWS_IN_TAILS / tails)
    if needs_bootstrap(plan.interval) and draws < enough:
        yield f"{draws} draws give rough limits at this level. Run at least {enough:,} for a report."


def contrast_warnings(active: ArmResult, control: ArmResult, plan: Plan) -> Iterator[str]:
    """A pair of draws is lost if either is, so two arms within the budget can exceed it together."""
    budget = _FAILED_DRAWS_BUDGET * plan.settings.bootstrap
    if active.draws and control.draws and max(active.failed_draws, control.failed_draws) <= budget:
        lost = np.count_nonzero(np.isnan(active.draws.estimate[:, 0] + control.draws.estimate[:, 0]))
        if lost > budget:
            yield (
                f"{active.label} against {control.label}: {lost:,} pairs of draws could not be analysed. "
                "That is above 1 %, so the difference's bootstrap interval is not to be trusted."
            )


def _failed(arm: ArmResult, plan: Plan) -> str:
    return (
        f"{arm.label}: {arm.failed_draws:,} of {plan.settings.bootstrap:,} bootstrap draws could not be "
        "analysed (too few completers or donors, or no spread) and are left out."
    )
