"""One answer for each opinion, and for the panel, in plain words."""

from samon_core.analyses.tilting.judgement.belief import Belief
from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.results import Analysis
from samon_core.output.numbers import Digits, level_text, percent
from samon_core.output.sentences import conclusions, wording
from samon_core.text import counted, listing

NOT_A_TEST = "This is a summary of belief, not a test."
METHOD = (
    "Every value in a range counts as equally likely, the arms are independent, and each opinion counts "
    "equally. The trial's own chance error is included."
)
_NEVER_CERTAIN = 1e-9  # a normal tail can round to 0


def counting(analysis: Analysis, active: str) -> list[Opinion]:
    """The opinions that make up the panel for this contrast."""
    return [each for each in analysis.opinions if not _why_left_out(analysis, active, each)]


def unanswered(opinion: Opinion, *arms: str) -> str:
    """Those of these arms whose range nobody has judged; empty if there is none."""
    return listing([wording.arm_name(arm) for arm in dict.fromkeys(arms) if not opinion.covers(arm)])


def verdict(analysis: Analysis, active: str, opinion: Opinion) -> str:
    """The opinion's verdict, unless it would rest on a starting value. For a lone arm, give its label."""
    if arms := unanswered(opinion, analysis.control, active):
        return f"There is no answer for {arms}, so there is no verdict."
    if not analysis.contrasts:
        return conclusions.lone_arm(analysis, opinion)
    return conclusions.verdict(analysis, active, opinion)


def _why_left_out(analysis: Analysis, active: str, opinion: Opinion) -> str:
    arms = analysis.control, active
    if names := unanswered(opinion, *arms):
        return f"it has no answer for {names}"
    ranges = analysis.plausible_ranges(opinion)
    if beyond := [wording.arm_name(arm) for arm in arms if not ranges[arm].is_possible]:
        return f"its range for {listing(beyond)} is out of the method's reach"
    return ""


def left_out(analysis: Analysis, active: str) -> list[str]:
    """A sentence for each opinion that the panel's answer and its plot do without."""
    reasons = {each.name: _why_left_out(analysis, active, each) for each in analysis.opinions}
    return [f"“{name}” is left out: {why}." for name, why in reasons.items() if why]


def cut_short(analysis: Analysis, active: str) -> list[str]:
    """A sentence, if an answer rests on less than the range that was given."""
    arms = [arm for arm in (analysis.control, active) if not analysis.gap_curve(arm).is_level]
    names = [
        f"“{each.name}”"
        for each in counting(analysis, active)
        if not all(all(analysis.plausible_ranges(each)[arm].reached) for arm in arms)
    ]
    return [f"For {listing(names)}, only the part of a range that the method can reach counts."] * bool(names)


def revised(analysis: Analysis) -> list[str]:
    """A sentence, if any opinion was changed after its verdict was seen."""
    names = [f"“{each.name}”" for each in analysis.opinions if each.revised]
    return [f"Changed after the verdict was seen: {listing(names)}."] * bool(names)


def caveats(analysis: Analysis, active: str) -> list[str]:
    """What must be read with the panel's answer."""
    return [*left_out(analysis, active), *cut_short(analysis, active), *revised(analysis)]


def chance(value: float) -> str:
    return percent(min(max(value, _NEVER_CERTAIN), 1 - _NEVER_CERTAIN))


def claim(analysis: Analysis, active: str, belief: Belief) -> str:
    """What `chance` is the chance of."""
    return conclusions.finding(analysis, active, belief.direction)[0]


def lead(
    analysis: Analysis, active: str, opinion: Opinion | None = None
) -> tuple[str, list[tuple[str, str]]]:
    """For an opinion, or else the panel: a sentence, and the figures that complete it."""
    if (belief := analysis.belief(active, opinion)) is None:
        whose = f"“{opinion.name}” has no" if opinion else "No opinion has a"
        return f"{whose} range for both arms that the method can reach, so there is no answer.", []
    digits, panel = Digits.of_estimates(analysis), [opinion] if opinion else counting(analysis, active)
    whose = (
        f"the opinion “{panel[0].name}”"
        if len(panel) == 1
        else f"the panel's {counted(len(panel), 'opinion')}"
    )
    spread = (
        f"{level_text(analysis.level)} of the belief lies from {digits.range(belief.lower, belief.upper)}"
    )
    return f"Given the data and {whose}, the chance that {claim(analysis, active, belief)} is", [
        (chance(belief.chance), "with a difference of"),
        (digits(belief.mean), f"({spread})"),
    ]


def answer(analysis: Analysis, active: str, opinion: Opinion | None = None) -> str:
    """The same as running text, which says that it is no test."""
    opening, figures = lead(analysis, active, opinion)
    return f"{opening} {' '.join(map(' '.join, figures))}. {NOT_A_TEST}" if figures else opening


def key(analysis: Analysis, active: str) -> str:
    """What the columns of `belief_table.beliefs` mean."""
    if (belief := analysis.belief(active)) is None:
        return ""
    conclusion = conclusions.finding(analysis, active, analysis.benchmark_side(active))[0]
    return (
        f"The difference is in {wording.target_name(analysis)}. “Chance” is that "
        f"{claim(analysis, active, belief)}. “Conclusion holds in” is the share of the ranges over which the "
        f"trial's own interval still says that {conclusion}. {METHOD}"
    )
