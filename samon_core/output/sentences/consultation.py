"""What a consultation asks and answers, in the outcome's own units and without a technical term."""

from collections.abc import Iterable

from samon_core.analyses.tilting.judgement.leavers import leavers_reasons
from samon_core.analyses.tilting.judgement.opinions import GapRange, Opinion
from samon_core.analyses.tilting.planning.reason_weights import weights_by_arm
from samon_core.analyses.tilting.results import Analysis
from samon_core.data.reasons import is_death
from samon_core.output.numbers import Digits, odds_text
from samon_core.output.sentences import conclusions, wording
from samon_core.output.sentences.conclusions import gap_text
from samon_core.output.sentences.wording import arm_name
from samon_core.text import listing, plain_number

# How much a reason for leaving tells, by its weight.
WEIGHT_WORDS = {0.0: "Nothing", 0.5: "A little", 1.0: "Some", 2.0: "Most", -1.0: "The opposite"}


def death_notes(reasons: Iterable[str]) -> list[str]:
    if not (deaths := [f"“{reason}”" for reason in reasons if is_death(reason)]):
        return []
    return [
        f"For {listing(deaths)}, “had they stayed” means nothing: a patient who died has no later score. "
        "This analysis still gives them one."
    ]


def _visit(analysis: Analysis) -> str:
    return wording.visit_name(analysis.plan.visits[-1])


def range_question(analysis: Analysis, label: str) -> str:
    return (
        f"At {_visit(analysis)}, how much {wording.worse_direction(analysis.trial)[1]} would those who left "
        f"{arm_name(label)} have been than those who finished on it?"
    )


def answer(analysis: Analysis, opinion: Opinion, label: str) -> str:
    given = dict(opinion.ranges)[label]
    gaps = (
        (given.low, given.high)
        if isinstance(given, GapRange)
        else analysis.plausible_ranges(opinion)[label].gap
    )
    return f"Your answer: {gap_text(analysis, *gaps)} than those who finished."


def nothing_to_judge(analysis: Analysis, label: str) -> str:
    why = "The scores seen leave no choice"
    if not any(_weights(analysis, label).values()):
        why = "Step 2 says that no reason for leaving this arm tells anything"
    return (
        f"{why}, so those who left can only be {gap_text(analysis, analysis.gap_curve(label).benchmark)} "
        "than those who finished."
    )


def reach_notes(analysis: Analysis, opinion: Opinion, label: str) -> list[str]:
    """A sentence if some or all of the arm's range is out of the model's reach."""
    used, curve = analysis.plausible_ranges(opinion)[label], analysis.gap_curve(label)
    if not used.is_possible:
        return [
            f"All of your range for {arm_name(label)} is out of reach: from the scores seen, the model can "
            f"give only {gap_text(analysis, *curve.reach)}."
        ]
    if all(used.reached) or curve.is_level:
        return []
    return [
        f"Part of your range for {arm_name(label)} is beyond what the model can reach from the scores seen, "
        f"so only {gap_text(analysis, *used.gap)} is tested."
    ]


def read_back(analysis: Analysis, opinion: Opinion, label: str) -> str:
    """The range that is used, as scores."""
    used, finishers = analysis.plausible_ranges(opinion)[label], analysis.arms[label].completers_mean
    if not used.is_possible:
        return "There is nothing to picture."
    digits = Digits.of(analysis.trial).coarser()
    scores = " to ".join(dict.fromkeys(digits(finishers + gap) for gap in used.gap))
    return (
        f"At {_visit(analysis)}, those who left would have had a mean {analysis.trial.outcome.name} of "
        f"{scores}. Those who finished had {digits(finishers)}."
    )


def _weights(analysis: Analysis, label: str) -> dict[str, float]:
    """Of the reasons that this arm's leavers have, the commonest first."""
    weights = weights_by_arm(analysis.trial, analysis.settings.reason_weights)[label]
    own = set(leavers_reasons(analysis.arms[label].fitted, analysis.trial.arm(label)))
    return {reason: weight for reason, weight in weights.items() if reason in own}


def odds(analysis: Analysis, opinion: Opinion, label: str, scores: tuple[float, float]) -> str:
    """Where the reasons have weights, the odds differ by reason, and those of the heaviest are given."""
    weights, (score, against) = _weights(analysis, label), map(plain_number, scores)
    reason = max(weights, key=lambda each: abs(weights[each]))
    alphas = [weights[reason] * end for end in analysis.plausible_ranges(opinion)[label].alpha]
    ratios = sorted(analysis.bias.odds_ratio(alpha, *scores) for alpha in alphas)
    times = " to ".join(dict.fromkeys(map(odds_text, ratios)))
    why = f" for “{reason}”" if len(set(weights.values())) > 1 else ""
    return (
        f"As odds: take two patients with the same {wording.shared_record(analysis.plan)}, one heading for "
        f"{score} and one for {against}. The first has {times} times the other's odds of leaving{why}."
    )


def verdict(analysis: Analysis, active: str | None, opinion: Opinion) -> list[str]:
    """A short sentence; then what it rests on, or the case in which the conclusion fails."""
    if active is None:
        if analysis.plausible_ranges(opinion)[analysis.control].is_possible:
            return [conclusions.lone_arm(analysis, opinion)]
        return ["No verdict: that range is out of reach."]
    short, result = conclusions.short_verdict(analysis, active, opinion), analysis.verdict(active, opinion)
    if result is None:
        return [short]
    if result.holds:
        return [
            short,
            "That is so in every case that was tested within your ranges.",
        ]
    usual, instead = (
        conclusions.finding(analysis, active, side)[0]
        for side in (result.benchmark_side, result.weakest_side)
    )
    return [
        short,
        f"If those who left went on as their own scores suggest, {usual}.",
        f"But if {conclusions.scenario(analysis, active, result.weakest)}, {instead}. "
        "That case is within your ranges.",
    ]
