"""The analysis of a trial with deaths, in plain words."""

import numpy as np

from samon_core.analyses.composite.arm_result import Quantile
from samon_core.analyses.composite.results import CompositeAnalysis, Estimates
from samon_core.analyses.composite.subjects import CHANGE, LAST, MEAN
from samon_core.output.numbers import Digits, level_text, p_text, percent
from samon_core.output.sentences.conclusions import points_text
from samon_core.output.sentences.question import Question
from samon_core.output.sentences.wording import arm_name, sentence_case, visit_name
from samon_core.text import listing, plain_number

THETA = Digits(3)
DELTA_MEANING = (
    "δ says how survivors with missing scores differ from like survivors who were seen at every visit. At 0 "
    "they do not. Above 0 their scores are higher, and below 0 lower."
)
SURVIVORS_CAVEAT = (
    "The survivors' difference is no randomised comparison if treatment changes who survives: an arm that "
    "keeps frail patients alive will look worse."
)
SURVIVOR_EFFECT_CAVEAT = (
    "The survivor effect is that in patients who would survive in either arm. It assumes that the active arm "
    "never shortens a life, and takes away a bias b that the data cannot show: the active survivors' mean, "
    "less that of those among them who would survive on control too."
)
NO_INTERVALS = "There are no intervals, p-values or tipping point without a bootstrap."


def question(result: CompositeAnalysis, active: str) -> Question:
    return Question(active, result.control, 0, 1)


def endpoint_name(result: CompositeAnalysis) -> str:
    name, last = result.trial.outcome.name, visit_name(result.trial.visits[-1])
    names = {LAST: f"{name} at {last}", CHANGE: f"change in {name} at {last}"}
    return (names | {MEAN: f"mean {name} over the follow-up visits"})[result.settings.endpoint]


def ranking(result: CompositeAnalysis) -> str:
    better = "higher" if result.plan.spec.sign > 0 else "lower"
    return (
        f"To do better is to be alive after day {plain_number(result.trial.duration or 0)}; if both died, to "
        f"die later; and if both lived, to have the {better} {endpoint_name(result)}."
    )


def is_anything_missing(result: CompositeAnalysis, active: str) -> bool:
    return bool(result.arms[result.control].missing or result.arms[active].missing)


def assumption(result: CompositeAnalysis, active: str) -> str:
    if not is_anything_missing(result, active):
        return "No survivor's score is missing, so no assumption about them is needed."
    if delta := result.delta[result.central]:
        return f"This is with δ = {plain_number(delta)} in both arms."
    return "This takes survivors with missing scores to be like those seen at every visit (δ = 0)."


def pairs(result: CompositeAnalysis, active: str) -> str:
    contrast, at = result.contrasts[active], (result.central, result.central)
    better, worse = (round(100 * float(shares[at])) for shares in (contrast.better, contrast.worse))
    tied = f"; {100 - better - worse} tie" if better + worse < 100 and contrast.tied else ""
    return (
        f"Of 100 pairs of patients, one from each arm, the one in {arm_name(active)} does better in {better} "
        f"and the one in {arm_name(result.control)} in {worse}{tied}."
    )


def uncertainty(result: CompositeAnalysis, estimates: Estimates, digits: Digits = THETA) -> str:
    """At the central δ. It is empty without a bootstrap."""
    if estimates.lower is None or estimates.upper is None or estimates.p_value is None:
        return ""
    at = result.central, result.central
    limits, p = digits.range(estimates.lower[at], estimates.upper[at]), p_text(estimates.p_value[at])
    return f"{level_text(result.settings.level)} interval {limits}, p {p if p[0] in '<>' else f'= {p}'}"


def net_benefit(result: CompositeAnalysis, active: str) -> tuple[str, str]:
    """θ, and the words that follow it."""
    theta = result.contrasts[active].theta
    words = "is θ, the share who do better less the share who do worse"
    interval = uncertainty(result, theta)
    return THETA(
        theta.estimate[result.central, result.central]
    ), f"{words} ({interval})" if interval else words


def finding(result: CompositeAnalysis, active: str) -> str:
    if (side := result.side(active)) is None:
        return NO_INTERVALS
    return f"On death and score together, {question(result, active).finding(side)[0]}."


def _moved(result: CompositeAnalysis, active: str, deltas: tuple[float, float], *, from_zero: bool) -> str:
    """A pair of δ in points: from where δ = 0 puts the missing scores, or else from the scores seen."""
    parts = []
    for label, delta in zip((result.control, active), deltas, strict=True):
        if (gaps := result.arms[label].fitted.gaps(np.array([0, delta]))) is not None:
            parts.append(f"{points_text(result.trial, gaps[1] - gaps[0] * from_zero)} in {arm_name(label)}")
    than = "than predicted" if from_zero else "than the known ones"
    return f"the missing scores were {listing(parts)} {than}"


def tipping_point(result: CompositeAnalysis, active: str) -> str:
    """Empty where there can be none."""
    if result.side(active) is None or not result.spans_benchmark or not is_anything_missing(result, active):
        return ""
    if tip := result.tipping_point(active):
        moved = _moved(result, active, (tip.control_delta, tip.active_delta), from_zero=True)
        return f"Tipping point: if {moved}, then {question(result, active).finding(tip.side_beyond)[0]}."
    spans = [
        f"{points_text(result.trial, shifts.min(), shifts.max())} in {arm_name(label)}"
        for label in (result.control, active)
        if (shifts := result.arms[label].missing_shift) is not None
    ]
    return f"No tipping point was found, with the missing scores from {' and '.join(spans)} than predicted."


def verdict(result: CompositeAnalysis, active: str) -> str:
    if waiting := result.unanswered(active):
        return f"No verdict yet: say what you believe about {listing([*map(arm_name, waiting)])}."
    if result.side(active) is None:
        return "The verdict needs a bootstrap."
    if (found := result.verdict(active)) is None:
        return "No δ gives the range that was judged plausible, so there is no verdict."
    clause = {side: question(result, active).finding(side)[0] for side in (-1, 0, 1)}
    if found.holds:
        opening = f"The conclusion stands over the whole plausible range: {clause[found.benchmark_side]}."
    elif len(found.sides) == 1:
        opening = f"The conclusion changes: over the whole plausible range, {clause[found.sides[0]]}."
    else:
        moved = _moved(result, active, found.weakest, from_zero=False)
        opening = f"It depends: if {moved}, which is plausible, {clause[found.weakest_side]}."
    outer = f"outer {level_text(result.settings.level)} limits of {THETA.range(*found.limits)}"
    return f"{opening} θ runs from {THETA.range(*found.estimates)}, with {outer}."


def ranges_given(result: CompositeAnalysis) -> str:
    ranges = [
        f"{points_text(result.trial, *own.gap)} in {arm_name(arm)}" for arm, own in result.plan.ranges.items()
    ]
    return f"The plausible range has the missing scores {listing(ranges)} than the known ones." * bool(ranges)


def deaths(result: CompositeAnalysis) -> str:
    shares = [f"{percent(arm.deaths / arm.n)} in {arm_name(label)}" for label, arm in result.arms.items()]
    missing, survivors = (
        sum(getattr(arm.law, name) for arm in result.arms.values()) for name in ("missing", "survivors")
    )
    died = (
        f"{sentence_case(listing(shares))} died."
        if survivors < sum(a.n for a in result.arms.values())
        else "Nobody died."
    )
    return f"{died} The score is missing for {missing:,} of the {survivors:,} survivors."


def quantile_text(result: CompositeAnalysis, quantile: Quantile) -> str:
    """Always says which kind it is, since a day and a score must never be subtracted."""
    if quantile.score is None:
        return f"death on day {plain_number(quantile.died_on_day or 0)}"
    return f"a score of {Digits.of(result.trial).coarser()(quantile.score)}"


def answer(result: CompositeAnalysis, active: str) -> list[str]:
    """All that there is to say of one comparison, for a terminal or a report."""
    sentences = [pairs(result, active), f"{' '.join(net_benefit(result, active))}.", finding(result, active)]
    sentences += [assumption(result, active), tipping_point(result, active)]
    if result.plan.ranges and is_anything_missing(result, active):
        sentences += [ranges_given(result), verdict(result, active)]
    return [sentence for sentence in sentences if sentence]
