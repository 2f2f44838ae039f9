"""What a reader must know before trusting an arm's results."""

from collections.abc import Iterator, Sequence

import numpy as np

from samon_core.analyses.grids import AUTO
from samon_core.analyses.tilting.arm_result import ArmResult
from samon_core.analyses.tilting.judgement.donors import FEW_DONORS, effective_donors, few_donors
from samon_core.analyses.tilting.judgement.reach import outcome_spread
from samon_core.analyses.tilting.planning.plan import Plan
from samon_core.arrays import Floats
from samon_core.models.fitted import FittedArm
from samon_core.models.history.model import History
from samon_core.models.markov.model import Markov
from samon_core.models.missed_visits import donors_by_visit
from samon_core.models.tilting import Tilting
from samon_core.notices import Notice, Option, Private
from samon_core.resampling.interval_kinds import needs_bootstrap
from samon_core.text import counted, listing, plain_number

LARGE_PULL = 0.5  # standard errors
_FEW_COMPLETERS = 10
# Shares of an arm, from the study of donors in docs/validation.md.
_FEW_COMPLETE, _FEW_LEAVE = 0.15, 0.1
_NARROW_REACH = 0.25  # standard deviations
_FEW_DONORS_FOR_A_VISIT = 10
_NOTABLE_SHARE_OF_SE = 0.1
_FAILED_DRAWS_BUDGET = 0.01
_FEW_DRAWS_IN_TAILS = 10
_NEGLIGIBLE_LOG_ODDS = 0.01
_STRONG_SKEW = 1.5
# By model, from the skewed trials in docs/validation.md.
_SKEWED_COVERAGE = {
    Markov.name: "95 % intervals held the true mean only 85 to 94 % of the time, and less where the Markov "
    "assumption failed",
    History.name: "95 % intervals held the true mean under 90 % of the time where α leans towards the long "
    "tail, even with the bootstrap",
}


def arm_warnings(arm: ArmResult, plan: Plan) -> Iterator[Notice]:
    alpha = np.array(plan.tilting.alpha)
    yield from _thin_data_warnings(arm, plan)
    if arm.quantity.is_noise(arm.quantity.se).any():
        yield Notice(
            "no-spread",
            "{arm} has a standard error of zero, because its completers' outcomes do not vary. Its interval "
            "has no width and does not show the real uncertainty.",
            arm=arm.label,
        )
    yield from _curve_warnings(arm, plan)
    if arm.failed_draws > _FAILED_DRAWS_BUDGET * plan.settings.bootstrap:
        yield Notice(
            "many-failed-draws",
            "{failed} That is above 1 %, so its bootstrap interval is not to be trusted.",
            failed=_failed(arm, plan),
        )
    yield from _skew_warnings(arm, plan)
    yield from arm.fitted.spec.model.warnings(arm.fitted)
    yield from _imputation_warnings(arm, plan)
    yield from influence_warnings(arm, alpha, int(np.abs(alpha).argmin()))


def _thin_data_warnings(arm: ArmResult, plan: Plan) -> Iterator[Notice]:
    """Few donors at the ends of a grid are marked on the charts, and get no warning."""
    if arm.completers < _FEW_COMPLETERS:
        yield Notice(
            "few-completers",
            "{arm} has only {completers}. Its estimate rests on them, and its intervals may be far too "
            "narrow.",
            arm=arm.label,
            completers=counted(arm.completers, "completer"),
        )
    elif arm.completers < _FEW_COMPLETE * arm.n:
        yield Notice(
            "few-completers",
            "{arm} has only {completers} among its {n} subjects. Its estimate rests on the model far more "
            "than on them, and its intervals may be too narrow.",
            arm=arm.label,
            completers=counted(arm.completers, "completer"),
            n=f"{arm.n:,}",
        )
    elif arm.n - arm.completers >= _FEW_LEAVE * arm.n:
        donors = effective_donors(arm.fitted.fit, Tilting(plan.tilting.bias, (0.0,)))
        if donors is not None and donors[0] < FEW_DONORS:
            yield few_donors("few-donors", arm.label, "even at α = 0")


def _curve_warnings(arm: ArmResult, plan: Plan) -> Iterator[Notice]:
    alpha, bias, estimand = np.array(plan.tilting.alpha), plan.tilting.bias, plan.tilting.estimand
    lower, upper = (0.0, 1.0) if estimand.is_share else plan.trial.outcome.limits or (bias.lower, bias.upper)
    shift = float(estimand.offset(arm.fitted.fit.data.baseline, arm.fitted.fit.data.columns).mean())
    lower, upper = lower - shift, upper - shift
    slack = 1e-9 * (upper - lower)
    if (outside := (arm.estimate < lower - slack) | (arm.estimate > upper + slack)).any():
        yield Notice(
            "off-the-scale",
            "{arm}: the estimate leaves its possible range, {lower} to {upper}, at α = {alpha}. The data say "
            "little about assumptions that extreme.",
            arm=arm.label,
            lower=plain_number(lower),
            upper=plain_number(upper),
            alpha=listing([plain_number(each) for each in alpha[outside]], 5),
        )
    order = np.argsort(alpha)
    rising = estimand.direction * arm.estimate[order]
    falls = np.maximum.accumulate(rising) - rising > np.maximum(0.001 * arm.quantity.se[order], slack)
    if falls.any():
        yield Notice(
            "unsteady-curve",
            "{arm}: the estimate does not move steadily with α; it first turns at α = {alpha}. This can "
            "happen with few donors.",
            arm=arm.label,
            alpha=plain_number(alpha[order][falls.argmax()]),
        )


def influence_warnings(arm: ArmResult, alpha: Floats, at: int) -> Iterator[Notice]:
    if arm.pull is None or arm.se_jk is None or arm.quantity.is_noise(arm.se_jk)[at]:
        return
    pulls = np.abs(arm.pull[:, at]) / arm.se_jk[at]
    if names := [arm.subjects[row] for row in np.argsort(-pulls) if pulls[row] > LARGE_PULL]:
        yield Notice(
            "large-pull",
            "{arm}: {count} alone can move the estimate at α = {alpha} by over half a standard error, and by "
            "as much as {largest}: {subjects}.",
            arm=arm.label,
            count=counted(len(names), "subject"),
            alpha=plain_number(alpha[at]),
            largest=f"{pulls.max():.2f}",
            subjects=Private(listing(names), tuple(names)),
        )


def _imputation_warnings(arm: ArmResult, plan: Plan) -> Iterator[Notice]:
    if arm.monte_carlo_error is None:
        return
    data = arm.fitted.spec.arm
    has_gaps, donors = data.gaps.any(axis=0), donors_by_visit(data.seen)
    if thin := [plan.trial.visits[k] for k in np.flatnonzero(has_gaps & (donors < _FEW_DONORS_FOR_A_VISIT))]:
        yield Notice(
            "few-donors-for-a-visit",
            "{arm}: missed visits at {visits} are filled from fewer than {donors} donors, so the matches may "
            "be poor. Compare with truncation, or leave that visit out.",
            arm=arm.label,
            visits=listing(thin),
            donors=str(_FEW_DONORS_FOR_A_VISIT),
        )
    if (arm.monte_carlo_error > _NOTABLE_SHARE_OF_SE * arm.quantity.se).any():
        yield Notice(
            "few-imputations",
            "{arm}: another seed could move the estimate by over a tenth of its standard error. Use more "
            "than {imputations} imputations.",
            arm=arm.label,
            imputations=str(plan.settings.imputations),
        )


def fit_notes(fitted: FittedArm) -> Iterator[Notice]:
    if fitted.completers == fitted.spec.arm.n:
        template = "Nobody in {arm} dropped out, so α does not change its estimate."
        yield Notice("nobody-left", template, arm=fitted.label)
    yield from fitted.spec.model.notes(fitted)


def arm_notes(arm: ArmResult, plan: Plan) -> Iterator[Notice]:
    yield from fit_notes(arm.fitted)
    if 0 < arm.failed_draws <= _FAILED_DRAWS_BUDGET * plan.settings.bootstrap:
        yield _failed(arm, plan)


def _skew_warnings(arm: ArmResult, plan: Plan) -> Iterator[Notice]:
    scores = arm.fitted.fit.data.outcomes[:, 1:]
    if plan.tilting.estimand.is_share or arm.completers == arm.n or len(arm.fitted.scale.values) <= 2:
        return
    deviations = (scores - np.nanmean(scores, axis=0))[~np.isnan(scores)]
    if not (largest := np.abs(deviations).max()):
        return
    deviations /= largest  # so that their cubes neither vanish nor overflow
    if abs(skew := np.mean(deviations**3) / deviations.std() ** 3) > _STRONG_SKEW:
        yield Notice(
            "skewed",
            "{arm}: the outcomes are strongly skewed (skewness {skewness}). In simulations of such trials, "
            "{coverage}. Check the conclusion on a responder share, or on a log scale.",
            arm=arm.label,
            skewness=plain_number(round(skew, 1)),
            coverage=_SKEWED_COVERAGE.get(plan.model.name, "intervals held the true mean too seldom"),
        )


def trial_warnings(plan: Plan) -> Iterator[Notice]:
    bias, largest = plan.tilting.bias, max(map(abs, plan.tilting.alpha))
    if largest and largest * plan.rise < _NEGLIGIBLE_LOG_ODDS:
        yield Notice(
            "level-bias-function",
            "The bias function, {bias}, is so level over the outcomes seen that these α hardly change the "
            "odds of leaving. Flat curves then do not show robustness: narrow its limits, or widen α.",
            bias=str(bias),
        )
    draws, tails = plan.settings.bootstrap, 1 - plan.settings.level
    enough = round(_FEW_DRAWS_IN_TAILS / tails)
    if needs_bootstrap(plan.interval) and draws < enough:
        template = "{draws} draws give rough limits at this level. Run at least {enough} for a report."
        yield Notice("few-draws", template, draws=str(draws), enough=f"{enough:,}")


def reach_warnings(arms: Sequence[ArmResult], plan: Plan) -> Iterator[Notice]:
    """Where a grid is so narrow that flat curves, and no tipping point, would pass for robustness."""
    if len(set(plan.tilting.alpha)) < 2:
        return
    spread = outcome_spread([arm.fitted for arm in arms])
    moves = {arm.label: max(map(abs, arm.reach)) for arm in arms if arm.reach}
    if not (narrow := {label: move for label, move in moves.items() if move < _NARROW_REACH * spread}):
        return
    finding = Notice(
        "reach",
        "These α move those who left by no more than {moves}, under a quarter of the outcome's standard "
        "deviation ({spread}). A conclusion that holds over them is not shown to be robust.",
        moves=listing([f"{_two_digits(move, spread)} in {label}" for label, move in narrow.items()]),
        spread=_two_digits(spread, spread),
    )
    if plan.settings.alpha == AUTO:
        template = "{finding} No α goes much further with this bias function and these data."
        yield Notice("little-reach", template, finding=finding)
    else:
        option = Option("alpha", "--alpha=auto")
        yield Notice("narrow-grid", "{finding} Use {option}.", finding=finding, option=option)


def _two_digits(points: float, spread: float) -> str:
    return plain_number(float(f"{points:.2g}") if points > 1e-9 * spread else 0)


def contrast_warnings(active: ArmResult, control: ArmResult, plan: Plan) -> Iterator[Notice]:
    """A pair of draws is lost if either is, so two arms within the budget can exceed it together."""
    budget = _FAILED_DRAWS_BUDGET * plan.settings.bootstrap
    if active.draws and control.draws and max(active.failed_draws, control.failed_draws) <= budget:
        lost = np.count_nonzero(np.isnan(active.draws.estimate[:, 0] + control.draws.estimate[:, 0]))
        if lost > budget:
            yield Notice(
                "many-failed-pairs",
                "{active} against {control}: {lost} pairs of draws could not be analysed. That is above 1 %, "
                "so the difference's bootstrap interval is not to be trusted.",
                active=active.label,
                control=control.label,
                lost=f"{lost:,}",
            )


def _failed(arm: ArmResult, plan: Plan) -> Notice:
    return Notice(
        "failed-draws",
        "{arm}: {failed} of {draws} bootstrap draws could not be analysed (too few completers or donors, or "
        "no spread) and are left out.",
        arm=arm.label,
        failed=f"{arm.failed_draws:,}",
        draws=f"{plan.settings.bootstrap:,}",
    )
