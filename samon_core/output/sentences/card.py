"""The result in brief, in the same words on every results page and at the head of the report."""

from dataclasses import dataclass

from samon_core.analyses.borders import sides
from samon_core.analyses.tilting.influence import with_everybody
from samon_core.analyses.tilting.results import Analysis
from samon_core.errors import InputError
from samon_core.output.numbers import Digits, level_text, p_text
from samon_core.output.sentences import conclusions, tipping, wording
from samon_core.output.sentences.wording import arm_name, arm_title, sentence_case
from samon_core.resampling.interval_kinds import INTERVALS, Shape
from samon_core.text import counted, plain_number


@dataclass(frozen=True)
class Figures:
    """One estimate at the card's α, as it is to be shown."""

    estimate: str
    interval: str
    p_value: str | None  # such as "p = 0.012"; None for a lone arm's mean
    finding: str  # a sentence with no figure of the result in it
    side: int | None

    def __str__(self) -> str:
        return f"{self.estimate} ({self.interval}{f', {self.p_value}' if self.p_value else ''})"


@dataclass(frozen=True)
class Result:
    """Of one active arm against the control, or of a lone arm."""

    arm: str
    name: str
    figures: Figures
    tipping_point: str | None
    with_everybody: str | None  # after an exclusion
    exclusion_changes_conclusion: bool


@dataclass(frozen=True)
class Card:
    estimand: str
    population: str
    model: str
    assumption: str  # under which the figures hold, to open a sentence
    interval: str
    results: tuple[Result, ...]


def central_alpha(analysis: Analysis) -> float:
    """0, or else the α of the grid that is nearest to it."""
    alpha = float(analysis.alpha[abs(analysis.alpha).argmin()])
    return 0.0 if abs(alpha) <= 1e-12 else alpha


def p_value(analysis: Analysis, active: str, row: int, column: int) -> str:
    """A bootstrap cannot tell apart p-values below one in its draws."""
    kind, draws = INTERVALS[analysis.interval], analysis.settings.bootstrap
    tails = 1 if kind.shape is Shape.SYMMETRIC else 2
    return p_text(analysis.p_values(active)[row, column], 0 if kind.shape is Shape.NORMAL else tails / draws)


def figures(analysis: Analysis, label: str, alpha: float) -> Figures:
    at, digits, level = analysis.index_of(alpha), Digits.of_estimates(analysis), level_text(analysis.level)
    if label not in analysis.contrasts:
        arm = analysis.arms[label]
        interval = f"{level} interval {digits.range(arm.lower[at], arm.upper[at])}"
        return Figures(
            digits(arm.estimate[at]), interval, None, "There is one arm, and nothing to compare.", None
        )
    contrast = analysis.contrasts[label]
    side = int(sides(contrast, analysis.settings.margin)[at, at])
    clause, p = conclusions.finding(analysis, label, side)[0], p_value(analysis, label, at, at)
    if margin := analysis.settings.margin:
        p += f" against {plain_number(margin)}"
    return Figures(
        digits(contrast.estimate[at, at]),
        f"{level} interval {digits.range(contrast.lower[at, at], contrast.upper[at, at])}",
        f"p {p}" if p[0] in "<>" else f"p = {p}",
        # An arm's label keeps its own case.
        f"{clause if clause.startswith(label) else sentence_case(clause)}.",
        side,
    )


def _with_everybody(
    analysis: Analysis, label: str, alpha: float, side: int | None
) -> tuple[str | None, bool]:
    if not analysis.exclusions:
        return None, False
    everybody = f"With all {sum(arm.n for arm in analysis.trial.arms):,} patients"
    try:
        whole = analysis.cache(with_everybody, analysis.plan, alpha, cache=analysis.cache)
    except InputError:
        return f"{everybody}, the trial cannot be analysed with these settings.", False
    own, changes = figures(whole, label, alpha), ""
    interval = "" if whole.interval == analysis.interval else f", by {whole.interval}"
    if own.side is not None and own.side != side:
        changes = f" The conclusion differs: {conclusions.finding(whole, label, own.side)[0]}."
    return f"{everybody}: {own}{interval}.{changes}", bool(changes)


def population(analysis: Analysis) -> str:
    analysed, excluded = sum(arm.n for arm in analysis.arms.values()), len(analysis.exclusions)
    left = analysed - sum(arm.completers for arm in analysis.arms.values())
    after = f" after excluding {excluded:,}" if excluded else ""
    return f"{counted(analysed, 'patient')}{after}, of whom {left:,} left"


def result_card(analysis: Analysis) -> Card:
    alpha, model, results = central_alpha(analysis), analysis.plan.model.name, []
    for label in analysis.contrasts or analysis.arms:
        own, is_contrast = figures(analysis, label, alpha), label in analysis.contrasts
        results.append(
            Result(
                label,
                arm_title(label) + (f" minus {arm_name(analysis.control)}" if is_contrast else ""),
                own,
                tipping.brief(analysis, label) if is_contrast else None,
                *_with_everybody(analysis, label, alpha, own.side),
            )
        )
    weighted = ", with weights for the reasons (an extension)" * bool(wording.reason_weights(analysis.plan))
    return Card(
        estimand=f"{sentence_case(wording.target_name(analysis))}, had everybody stayed",
        population=population(analysis),
        model=wording.MODEL_NAMES.get(model, model) + weighted,
        assumption=f"With α = {plain_number(alpha)}" if alpha else wording.AT_THE_BENCHMARK,
        interval=wording.interval_name(analysis.plan),
        results=tuple(results),
    )
