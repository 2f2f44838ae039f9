"""What a contrast shows, and what an opinion makes of it, in sentences."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from samon_core.analyses.borders import sides
from samon_core.analyses.tilting.cautions import LARGE_PULL
from samon_core.analyses.tilting.judgement.opinions import GapRange, Opinion
from samon_core.analyses.tilting.results import Analysis
from samon_core.data.trial import Trial
from samon_core.output.numbers import Digits, level_text
from samon_core.output.sentences import wording
from samon_core.output.sentences.question import Question
from samon_core.output.sentences.wording import arm_name
from samon_core.resampling.curves import estimate_arm
from samon_core.text import listing, plain_number

_NO_PULL = "No patient has any pull on the estimates."
_NO_VERDICT = "No α gives the range that was judged plausible, so there is no verdict."


def good_sign(analysis: Analysis) -> int:
    """The sign of a difference that favours the active arm, or 0 if nobody has said."""
    return analysis.trial.outcome.good_sign * analysis.estimand.direction


def question(analysis: Analysis, active: str) -> Question:
    return Question(active, analysis.control, analysis.settings.margin, good_sign(analysis))


def finding(analysis: Analysis, active: str, side: int) -> tuple[str, str]:
    return question(analysis, active).finding(side)


def _clause(analysis: Analysis, active: str, side: int) -> str:
    return finding(analysis, active, side)[0]


def _assumption(analysis: Analysis, active: str, control_alpha: float, active_alpha: float) -> str:
    if not (control_alpha or active_alpha):
        return wording.AT_THE_BENCHMARK
    return (
        f"With α = {plain_number(control_alpha)} in {arm_name(analysis.control)} "
        f"and {plain_number(active_alpha)} in {arm_name(active)}"
    )


def _at(analysis: Analysis, active: str, control_alpha: float, active_alpha: float) -> tuple[str, str, str]:
    """The finding, the estimate and the interval at a pair of α."""
    contrast, digits = analysis.contrasts[active], Digits.of_estimates(analysis)
    at = analysis.index_of(control_alpha), analysis.index_of(active_alpha)
    return (
        _clause(analysis, active, int(sides(contrast, analysis.settings.margin)[at])),
        digits(contrast.estimate[at]),
        f"{level_text(analysis.level)} interval {digits.range(contrast.lower[at], contrast.upper[at])}",
    )


def difference(analysis: Analysis, active: str, control_alpha: float = 0, active_alpha: float = 0) -> str:
    clause, estimate, interval = _at(analysis, active, control_alpha, active_alpha)
    return (
        f"{_assumption(analysis, active, control_alpha, active_alpha)}, {clause}: the difference in "
        f"{wording.target_name(analysis)} is {estimate} ({interval})."
    )


def reading(analysis: Analysis, active: str, alphas: tuple[float, float], in_points: bool) -> tuple[str, str]:
    """A point of the contour plot, in its axes' terms: a sentence, and the figures."""
    clause, estimate, interval = _at(analysis, active, *alphas)
    case = scenario(analysis, active, alphas) if in_points else None
    assumption = f"If {case}" if case else _assumption(analysis, active, *alphas)
    return f"{assumption}, {clause}:", f"{estimate}, {interval}"


def robustness(analysis: Analysis, active: str) -> str:
    """The conclusion, and whether any assumption on the grid changes it."""
    clause = _clause(analysis, active, analysis.benchmark_side(active))
    if all(analysis.arms[label].noncompleter_gap is None for label in (analysis.control, active)):
        return f"Nobody left either arm, so no assumption is needed: {clause}."
    if analysis.tipping_point(active):
        return f"At α = 0, {clause}; but some assumptions about those who left change that conclusion."
    return f"Under every assumption tried about those who left, {clause}."


def headline(analysis: Analysis) -> list[str]:
    return [difference(analysis, active) for active in analysis.contrasts] or [wording.curves(analysis)]


def gap_text(analysis: Analysis, low: float, high: float | None = None) -> str:
    return points_text(analysis.trial, low, high)


def points_text(trial: Trial, low: float, high: float | None = None) -> str:
    """A difference in the outcome, or a range: '3.1 points worse', '2.0 points better to 5.5 worse'."""
    digits, better = Digits.of(trial).coarser(), trial.outcome.better

    def word(gap: float) -> str:
        direction = "higher" if gap > 0 else "lower"
        return direction if better is None else "better" if direction == better else "worse"

    if high is None or digits(low) == digits(high):
        return f"{digits(abs(low))} points {word(low)}"
    near, far = sorted([low, high], key=abs)
    if word(low) == word(high) or digits(near) == digits(0):
        return f"{digits.range(abs(near), abs(far))} points {word(far)}"
    first, second = (high, low) if better == "higher" else (low, high)
    return f"{digits(abs(first))} points {word(first)} to {digits(abs(second))} {word(second)}"


def scenario(analysis: Analysis, active: str, alphas: tuple[float, float]) -> str:
    """A pair of α in the clinician's terms."""
    digits = Digits.of(analysis.trial).coarser()
    parts: list[str] = []
    for label, alpha in zip((analysis.control, active), alphas, strict=True):
        if analysis.arms[label].noncompleter_gap is not None:
            gap = analysis.gap_curve(label)(alpha)[0]
            words, link = ("level", "with") if digits(gap) == digits(0) else (gap_text(analysis, gap), "than")
            arm = arm_name(label)
            parts.append(
                f"{arm}'s {words}" if parts else f"{arm}'s leavers ended {words} {link} its finishers"
            )
    return listing(parts)


def short_verdict(analysis: Analysis, active: str, opinion: Opinion) -> str:
    """The verdict in a few words, to stand before it."""
    result = analysis.verdict(active, opinion)
    if result is None:
        return "No verdict: that range is out of reach."
    if len(result.sides) > 1:
        return "It depends: the conclusion changes within this range."
    opening = "The conclusion stands" if result.holds else "The conclusion changes"
    return f"{opening}: {_clause(analysis, active, result.sides[0])}."


def out_of_reach(analysis: Analysis, opinion: Opinion) -> list[str]:
    """A sentence for each arm in which no α gives an end of the range asked for."""
    sentences, asked = [], dict(opinion.ranges)
    for label, used in analysis.plausible_ranges(opinion).items():
        wanted, curve = asked[label], analysis.gap_curve(label)
        if (
            isinstance(wanted, GapRange)
            and opinion.covers(label)
            and not all(used.reached)
            and not curve.is_level
        ):
            sentence = (
                f"“{opinion.name}” says {gap_text(analysis, wanted.low, wanted.high)} in {arm_name(label)}, "
                f"but from the scores seen the method can reach only {gap_text(analysis, *curve.reach)}."
            )
            if used.is_possible:
                sentence += f" The results use {gap_text(analysis, *used.gap)}."
            sentences.append(sentence)
    return sentences


def verdict(analysis: Analysis, active: str, opinion: Opinion) -> str:
    result = analysis.verdict(active, opinion)
    if result is None:
        return _NO_VERDICT
    benchmark = f"The conclusion that {_clause(analysis, active, result.benchmark_side)}"
    if result.holds:
        opening = f"{benchmark} holds throughout the plausible range"
    elif result.benchmark_side in result.sides:
        opening = (
            f"{benchmark} holds in only part of the plausible range: if "
            f"{scenario(analysis, active, result.weakest)}, {_clause(analysis, active, result.weakest_side)}"
        )
    else:
        instead = " or ".join(_clause(analysis, active, side) for side in result.sides)
        opening = f"{benchmark} fails throughout the plausible range, where {instead}"
    digits, good = Digits.of_estimates(analysis), good_sign(analysis)
    span = digits.range(*result.estimates)
    if good:
        least, most = result.estimates[::good]
        span = f"{digits(least)} (least favourable) to {digits(most)} (most favourable)"
    return (
        f"{opening}; the difference in {wording.target_name(analysis)} runs from {span}, "
        f"with outer {level_text(analysis.level)} limits of {digits.range(*result.limits)}."
    )


def implied_gap(analysis: Analysis, label: str, alpha: float) -> str:
    arm, limits = analysis.arms[label], analysis.trial.outcome.limits
    if arm.noncompleter_gap is None:
        return f"Nobody left {arm_name(label)}, so its α does not matter."
    gap = analysis.gap_curve(label)(alpha)[0]
    sentence = (
        f"In {arm_name(label)}, α = {plain_number(alpha)} means that those who left would have ended "
        f"{gap_text(analysis, gap)} than those who finished."
    )
    if limits and not limits[0] <= arm.completers_mean + gap <= limits[1]:
        sentence += " That is off the scale, so this α cannot be right."
    return sentence


def lone_arm(analysis: Analysis, opinion: Opinion) -> str:
    """In place of a verdict, for a trial with nothing to compare."""
    arm, plausible = analysis.arms[analysis.control], analysis.plausible_ranges(opinion)[analysis.control]
    if not plausible.is_possible:
        return _NO_VERDICT
    target = replace(analysis.plan.tilting, alpha=tuple(np.linspace(*plausible.alpha, 16).tolist()))
    estimates = estimate_arm(arm.fitted, target).estimate
    span = Digits.of_estimates(analysis).range(estimates.min(), estimates.max())
    return f"Over the plausible range, the {wording.target_name(analysis)} would have been {span}."


@dataclass(frozen=True, order=True)
class Pull:
    """How far one patient moves their arm's estimate."""

    standard_errors: float
    size: float
    subject: str
    arm: str

    @property
    def judgement(self) -> str:
        if self.standard_errors <= LARGE_PULL:
            return "No single patient moves an estimate much"
        return "One patient moves an estimate a lot"

    @property
    def direction(self) -> str:
        """Of the estimate without them."""
        return "lower" if self.size > 0 else "higher"


def hardest_pull(analysis: Analysis, alphas: Mapping[str, float]) -> Pull | None:
    """The largest in its own arm's standard errors, at each arm's α."""
    pulls = []
    for label, arm in analysis.arms.items():
        at, pull = analysis.index_of(alphas[label]), arm.pull
        if pull is not None and arm.se_jk is not None and not arm.quantity.is_noise(arm.se_jk)[at]:
            row = int(np.abs(pull[:, at]).argmax())
            pulls.append(Pull(abs(pull[row, at]) / arm.se_jk[at], pull[row, at], arm.subjects[row], label))
    return max(pulls, default=None)


def pull_lead(analysis: Analysis, alphas: Mapping[str, float]) -> tuple[str, list[tuple[str, str]]]:
    """A sentence that says which α it is about, and its figures."""
    if (pull := hardest_pull(analysis, alphas)) is None:
        return _NO_PULL, []
    where = listing([f"{plain_number(alpha)} in {arm_name(label)}" for label, alpha in alphas.items()])
    return (
        f"{pull.judgement} at α = {where if any(alphas.values()) else 0}. Without {pull.subject}, who pulls "
        f"hardest, the estimate in {arm_name(pull.arm)} would be"
    ), [
        (Digits.of_estimates(analysis)(abs(pull.size)), f"{pull.direction}, which is"),
        (f"{pull.standard_errors:.2f}", "of a standard error"),
    ]


def largest_pull(analysis: Analysis, alphas: Mapping[str, float], *, named: bool = True) -> str:
    """Who moves an estimate most at each arm's α, and by how much. Unless `named`, it is "a patient"."""
    if (pull := hardest_pull(analysis, alphas)) is None:
        return _NO_PULL
    return (
        f"{pull.judgement}: the largest pull is that of {pull.subject if named else 'a patient'}, without "
        f"whom the {wording.target_name(analysis)} in {arm_name(pull.arm)} "
        f"would be {Digits.of_estimates(analysis)(abs(pull.size))} {pull.direction} "
        f"({pull.standard_errors:.2f} of a standard error)."
    )
