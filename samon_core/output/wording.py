"""Results in plain sentences, in the outcome's own name."""

from collections.abc import Sequence

import numpy as np

from samon_core.data.trial import Trial
from samon_core.inference.plan import Plan
from samon_core.inference.results import Analysis
from samon_core.model.fit import FittedArm
from samon_core.model.goodness import Goodness
from samon_core.output.numbers import Digits, level_text, percent
from samon_core.text import counted, listing, plain_number

ALPHA_MEANING = (
    "α says how patients who left differ from those who stayed. At 0 they are alike, given their last score. "
    "Above 0 the leavers were heading for higher scores, and below 0 for lower ones."
)


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]


def target_name(analysis: Analysis) -> str:
    return f"mean {analysis.trial.outcome.name} at {analysis.trial.visits[-1]}"


def interval_name(plan: Plan) -> str:
    draws = f", from {plan.settings.bootstrap:,} draws" if plan.interval not in ("wald-if", "wald-jk") else ""
    return f"{level_text(plan.settings.level)} {plan.interval}{draws}"


def gap_handling(plan: Plan) -> str:
    if not plan.imputes:
        return "treated as drop-out"
    return f"filled in {plan.settings.imputations} times ({plan.settings.gaps})"


def missed_visits(analysis: Analysis) -> str:
    trial, at = analysis.trial, analysis.index_of(0)
    subjects = counted(sum(arm.with_gaps for arm in trial.arms), "patient")
    if not analysis._plan.imputes:
        return f"{subjects} missed a visit and came back. They count as having left at that visit."
    shares = [
        f"{percent(arm.imputation_share[at])} in {label}"
        for label, arm in analysis.arms.items()
        if arm.imputation_share is not None
    ]
    return (
        f"{subjects} missed a visit and came back. Those visits are filled in from similar patients, "
        f"and not knowing them makes up this much of the uncertainty: {listing(shares)}."
    )


def drop_out(trial: Trial) -> str:
    subjects = sum(arm.n for arm in trial.arms)
    left = subjects - sum(arm.completers for arm in trial.arms)
    skipped = sum(arm.with_gaps for arm in trial.arms)
    gaps = f" {counted(skipped, 'patient')} missed a visit and came back." if skipped else ""
    if not left:
        ending = f".{gaps}" if gaps else ", so nothing depends on drop-out."
        return f"All {subjects:,} patients stayed until {trial.visits[-1]}{ending}"
    shares = [f"{percent(1 - arm.completers / arm.n)} in {arm.label}" for arm in trial.arms]
    return (
        f"{left:,} of {counted(subjects, 'patient')} left before {trial.visits[-1]}: {listing(shares)}.{gaps}"
    )


def bandwidths(trial: Trial, arms: Sequence[FittedArm]) -> str:
    def reaches(sigmas: Sequence[float]) -> str:
        return listing([f"{sigma:.3g} in {label}" for label, sigma in zip(trial.labels, sigmas, strict=True)])

    return (
        f"The model learns from patients whose last {trial.outcome.name} was similar: within about "
        f"{reaches([arm.sigma('leaving') for arm in arms])} to predict who leaves, and "
        f"{reaches([arm.sigma('next') for arm in arms])} to predict the next score."
    )


def goodness(trial: Trial, fits: Goodness) -> str:
    visits = [fit for _, by_visit in fits for fit in by_visit]
    leaving = max(abs(fit.observed_leaving - fit.model_leaving) for fit in visits)
    distance = max(fit.distance for fit in visits)
    return (
        f"At every visit, the model matches the share who left to within {100 * leaving:.1f} percentage "
        f"points, and the share at or below any {trial.outcome.name} to within {100 * distance:.1f}."
    )


def curves(analysis: Analysis) -> str:
    digits, at = Digits.of(analysis.trial), analysis.index_of(0)
    means = [f"{digits(arm.estimate[at])} in {label}" for label, arm in analysis.arms.items()]
    return (
        f"If those who left were like those who stayed (α = 0), {target_name(analysis)} "
        f"would have been {listing(means)}."
    )


def curve_ranges(analysis: Analysis) -> str:
    digits = Digits.of(analysis.trial)
    ranges = [
        f"{digits.range(arm.estimate.min(), arm.estimate.max())} in {label}"
        for label, arm in analysis.arms.items()
    ]
    first, last = plain_number(analysis.alpha.min()), plain_number(analysis.alpha.max())
    return f"For α from {first} to {last} it ranges over {listing(ranges)}."


def finding(trial: Trial, active: str, side: int) -> str:
    """What an interval wholly above zero (1), wholly below (-1) or across it (0) shows."""
    if side == 0:
        return "no clear difference"
    if trial.outcome.better is None:
        return f"{active} is {'higher' if side > 0 else 'lower'}"
    return f"{active} is {'better' if (side > 0) == (trial.outcome.better == 'higher') else 'worse'}"


def difference(analysis: Analysis, active: str, control_alpha: float = 0, active_alpha: float = 0) -> str:
    contrast, digits = analysis.contrasts[active], Digits.of(analysis.trial)
    at = analysis.index_of(control_alpha), analysis.index_of(active_alpha)
    lower, upper = contrast.lower[at], contrast.upper[at]
    assumption = "If those who left were like those who stayed"
    if control_alpha or active_alpha:
        assumption = (
            f"With α = {plain_number(control_alpha)} in {contrast.control} "
            f"and {plain_number(active_alpha)} in {active}"
        )
    side = int(lower > 0) - int(upper < 0)
    conclusion = f"{finding(analysis.trial, active, side)} than {contrast.control}"
    if side == 0:
        conclusion = f"there is no clear difference between {active} and {contrast.control}"
    return (
        f"{assumption}, {conclusion}: the difference in {target_name(analysis)} is "
        f"{digits(contrast.estimate[at])} ({level_text(analysis.level)} interval "
        f"{digits.range(lower, upper)})."
    )


def robustness(analysis: Analysis, active: str) -> str:
    contrast, at = analysis.contrasts[active], analysis.index_of(0)
    sides = (contrast.lower > 0).astype(int) - (contrast.upper < 0)
    others = np.count_nonzero(sides != sides[at, at])
    if not others:
        return "That conclusion holds for every pair of α shown."
    return f"That conclusion changes for {percent(others / sides.size)} of the pairs of α shown."


def headline(analysis: Analysis) -> list[str]:
    return [difference(analysis, active) for active in analysis.contrasts] or [curves(analysis)]


def implied_gap(analysis: Analysis, label: str, alpha: float) -> str:
    arm, digits, outcome = analysis.arms[label], Digits.of(analysis.trial), analysis.trial.outcome
    if arm.noncompleter_gap is None:
        return f"Nobody left {label}, so its α does not matter."
    gap = arm.noncompleter_gap[analysis.index_of(alpha)]
    direction = "higher" if gap > 0 else "lower"
    if outcome.better:
        direction += " (better)" if direction == outcome.better else " (worse)"
    sentence = (
        f"In {label}, α = {plain_number(alpha)} means that those who left would have ended "
        f"{digits(abs(gap))} points {direction} than those who finished."
    )
    if outcome.limits and not outcome.limits[0] <= arm.completers_mean + gap <= outcome.limits[1]:
        sentence += " That is off the scale, so this α cannot be right."
    return sentence
