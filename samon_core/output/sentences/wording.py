"""Results in plain sentences, in the outcome's own name."""

import re

from samon_core.analyses.tilting.planning.plan import Plan
from samon_core.analyses.tilting.planning.reason_weights import weights_text
from samon_core.analyses.tilting.results import Analysis
from samon_core.data.roles import WEIGHT
from samon_core.data.survival import died, has_survival
from samon_core.data.trial import Trial
from samon_core.models.estimand import ADJUSTED, AT_MOST, CHANGE, MEAN
from samon_core.models.filling_rule import TRUNCATE
from samon_core.models.goodness import Goodness
from samon_core.output.numbers import Digits, level_text, percent
from samon_core.resampling.interval_kinds import needs_bootstrap
from samon_core.text import counted, listing, plain_number

ALPHA_MEANING = (
    "α says how patients who left differ from stayers with the same scores so far. At 0 they do not. "
    "Above 0 the leavers were heading for higher scores, and below 0 for lower ones."
)
MODEL_NAMES = {"markov": "Markov (published)", "history": "History (an extension)"}
AT_THE_BENCHMARK = "If those who left were like stayers with the same scores so far"


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]


def _named(label: str, noun: str) -> str:
    return f"{noun} {label}" if re.fullmatch(r"[-+]?[\d.,]+", label) else label


def arm_name(label: str) -> str:
    """For a sentence, in which a bare number would be taken for a result."""
    return _named(label, "arm")


def arm_title(label: str) -> str:
    return _named(label, "Arm")


def visit_name(label: str) -> str:
    return _named(label, "visit")


def worse_direction(trial: Trial) -> tuple[int, str]:
    """The sign that turns a non-completer gap into points worse, and the word for a positive one."""
    better = trial.outcome.better
    return -1 if better == "higher" else 1, "worse" if better else "higher"


def opposite(worse: str) -> str:
    """Of the word that `worse_direction` gives."""
    return "better" if worse == "worse" else "lower"


def range_ends(trial: Trial) -> tuple[str, str]:
    """Names for the ends of a range of points worse."""
    return ("At best", "At worst") if trial.outcome.better else ("At least", "At most")


def target_name(analysis: Analysis) -> str:
    return plan_target_name(analysis.plan)


def plan_target_name(plan: Plan) -> str:
    estimand, name, visit = plan.tilting.estimand, plan.trial.outcome.name, visit_name(plan.visits[-1])
    if estimand.is_share:
        side = "or less" if estimand.kind == AT_MOST else "or more"
        return f"share with {name} {plain_number(estimand.threshold)} {side} at {visit}"
    kind = {MEAN: "mean", CHANGE: "mean change from baseline in", ADJUSTED: "baseline-adjusted mean"}
    return f"{kind[estimand.kind]} {name} at {visit}"


def shared_record(plan: Plan) -> str:
    """What two patients have in common if the model takes them to be alike."""
    if not plan.model.uses_covariates:
        return "last score"
    known = [column.name for column in plan.specs[0].arm.columns if column.role != WEIGHT]
    return listing(["scores so far", *known], 5)


def reason_weights(plan: Plan) -> str:
    """Empty if every reason's weight is 1."""
    weights = weights_text(plan.settings.reason_weights)
    return weights and f"{weights}; otherwise 1"


def interval_name(plan: Plan) -> str:
    draws = f", from {plan.settings.bootstrap:,} draws" if needs_bootstrap(plan.interval) else ""
    return f"{level_text(plan.settings.level)} {plan.interval}{draws}"


def gap_handling(plan: Plan) -> str:
    if not plan.imputes:
        return "treated as drop-out" if plan.settings.gaps == TRUNCATE else "none in what is analysed"
    return f"filled in {plan.settings.imputations} times ({plan.settings.gaps})"


def missed_visits_lead(analysis: Analysis) -> tuple[str, list[tuple[str, str]]]:
    """A sentence, and the figures that complete it: each a number and the words after it."""
    trial, at = analysis.trial, analysis.index_of(0)
    subjects = counted(sum(arm.with_gaps for arm in trial.arms), "patient")
    if not analysis.plan.imputes and analysis.settings.gaps != TRUNCATE:
        return f"{subjects} missed a visit and came back, but no such visit is part of this analysis.", []
    if not analysis.plan.imputes:
        return f"{subjects} missed a visit and came back. They count as having left at that visit.", []
    shares = [
        (percent(arm.imputation_share[at]), f"in {arm_name(label)}")
        for label, arm in analysis.arms.items()
        if arm.imputation_share is not None
    ]
    return (
        f"{subjects} missed a visit and came back. Filling those visits in from similar patients makes up "
        "this much of the uncertainty:"
    ), shares


def _in_one_sentence(opening: str, figures: list[tuple[str, str]]) -> str:
    return f"{opening} {listing([' '.join(each) for each in figures])}." if figures else opening


def missed_visits(analysis: Analysis) -> str:
    return _in_one_sentence(*missed_visits_lead(analysis))


def drop_out(trial: Trial) -> str:
    subjects = sum(arm.n for arm in trial.arms)
    left = subjects - sum(arm.completers for arm in trial.arms)
    skipped = sum(arm.with_gaps for arm in trial.arms)
    last = visit_name(trial.visits[-1])
    gaps = f" {counted(skipped, 'patient')} missed a visit and came back." if skipped else ""
    if not left:
        ending = f".{gaps}" if gaps else ", so nothing depends on drop-out."
        return f"All {subjects:,} patients stayed until {last}{ending}"
    shares = [f"{percent(1 - arm.completers / arm.n)} in {arm_name(arm.label)}" for arm in trial.arms]
    if has_survival(trial) and (dead := sum(int((died(arm) & ~arm.seen[:, -1]).sum()) for arm in trial.arms)):
        last += f", counting {dead:,} who died"
    return f"{left:,} of {counted(subjects, 'patient')} left before {last}: {listing(shares)}.{gaps}"


def goodness(trial: Trial, fits: Goodness) -> str:
    visits = [fit for _, by_visit in fits for fit in by_visit]
    leaving = max(abs(fit.observed_leaving - fit.model_leaving) for fit in visits)
    distance = max(fit.distance for fit in visits)
    return (
        f"At every visit, the model matches the share who left to within {100 * leaving:.1f} percentage "
        f"points, and the share at or below any {trial.outcome.name} to within {100 * distance:.1f}."
    )


def curves_lead(analysis: Analysis) -> tuple[str, list[tuple[str, str]]]:
    """A sentence, and the figures that complete it."""
    digits, at = Digits.of_estimates(analysis), analysis.index_of(0)
    means = [(digits(arm.estimate[at]), f"in {arm_name(label)}") for label, arm in analysis.arms.items()]
    return f"{AT_THE_BENCHMARK} (α = 0), the {target_name(analysis)} would have been", means


def curves(analysis: Analysis) -> str:
    return _in_one_sentence(*curves_lead(analysis))


def curve_ranges(analysis: Analysis) -> str:
    digits = Digits.of_estimates(analysis)
    ranges = [
        f"{digits.range(arm.estimate.min(), arm.estimate.max())} in {arm_name(label)}"
        for label, arm in analysis.arms.items()
    ]
    first, last = plain_number(analysis.alpha.min()), plain_number(analysis.alpha.max())
    return f"For α from {first} to {last}, the estimate ranges over {listing(ranges)}."
