"""What is estimated, by the five attributes of ICH E9(R1)."""

from collections.abc import Iterator

from samon_core.analyses.tilting.judgement.leavers import leavers_reasons
from samon_core.analyses.tilting.results import Analysis
from samon_core.data.reading.selection import values_by_column
from samon_core.data.reasons import is_death
from samon_core.models.covariates import covariate_terms
from samon_core.models.estimand import ADJUSTED, AT_MOST, CHANGE
from samon_core.output.document.blocks import Block, Fact, Facts, Heading, Paragraph
from samon_core.output.report.tilting import facts
from samon_core.output.sentences import wording
from samon_core.output.sentences.wording import arm_name
from samon_core.text import counted, listing, plain_number


def estimand(analysis: Analysis, subjects: bool) -> Iterator[Block]:
    yield Heading("The estimand")
    yield Paragraph("In the terms of ICH E9(R1). The protocol defines the treatments, and who was eligible.")
    yield Facts(tuple(attributes(analysis)))


def attributes(analysis: Analysis) -> Iterator[Fact]:
    yield Fact("Treatments", _treatments(analysis))
    yield Fact("Population", " ".join(_population(analysis)))
    yield Fact("Variable", _variable(analysis))
    yield Fact("Intercurrent events", " ".join(_intercurrent_events(analysis)))
    yield Fact("Population-level summary", _summary(analysis))


def _treatments(analysis: Analysis) -> str:
    if not analysis.contrasts:
        return f"{wording.arm_title(analysis.control)} alone, with no comparator."
    first, *others = analysis.contrasts
    actives = listing([wording.arm_title(first), *map(arm_name, others)], None)
    return f"{actives}{', each' if others else ''} against {arm_name(analysis.control)}, the control."


def _population(analysis: Analysis) -> Iterator[str]:
    trial, arms = analysis.trial, analysis.arms
    sizes = listing([f"{arm.n:,} in {arm_name(label)}" for label, arm in arms.items()], None)
    yield f"The {counted(sum(arm.n for arm in arms.values()), 'patient')} analysed: {sizes}."
    if filters := values_by_column(dict(trial.options).get("where", ())):
        conditions = [
            f"{column} is {' or '.join(value or 'blank' for value in dict.fromkeys(values))}"
            for column, values in filters.items()
        ]
        yield f"Only rows in which {listing(conditions, None)} were used."
    steps = trial.account.exclusions if trial.account else ()
    lost = [f"{step.subjects:,} ({step.reason})" for step in steps if step.subjects]
    if analysis.exclusions:
        lost.append(f"{len(analysis.exclusions):,} (excluded by the analyst)")
    if lost:
        read = trial.account.subjects_read if trial.account else sum(arm.n for arm in trial.arms)
        yield f"Left out, of the {read:,} in the data: {listing(lost, None)}."
    elif trial.account:
        yield "Nobody in the data was left out."


def _variable(analysis: Analysis) -> str:
    estimand, outcome = analysis.estimand, analysis.trial.outcome
    name, visit = outcome.name, wording.visit_name(analysis.plan.visits[-1])
    if estimand.is_share:
        side = "or less" if estimand.kind == AT_MOST else "or more"
        text = f"Whether {name} is {plain_number(estimand.threshold)} {side} at {visit}."
    elif estimand.kind == CHANGE:
        text = f"The change in {name} from baseline to {visit}."
    else:
        text = f"The value of {name} at {visit}."
    if step := analysis.settings.round_to:
        text += f" Scores are rounded to the nearest {plain_number(step)}."
    return f"{text} {outcome.better.capitalize()} scores are better." if outcome.better else text


def _intercurrent_events(analysis: Analysis) -> Iterator[str]:
    left = sum(arm.n - arm.completers for arm in analysis.arms.values())
    yield (
        f"Leaving the study before {wording.visit_name(analysis.plan.visits[-1])} "
        f"({counted(left, 'patient')}) is handled by a hypothetical strategy: the outcome is the one that "
        "would have been seen had the patient stayed on study. α varies the assumption about that outcome, "
        "and not the estimand."
    )
    if facts.truncates(analysis):
        yield "A missed visit counts as leaving."
    elif analysis.plan.imputes:
        yield "A visit missed before a later one is missing data, and is imputed."
    yield (
        "The analysis knows of no other event, such as stopping treatment or rescue medication: outcomes "
        "recorded after one are used as they are, and death is not told apart from leaving."
    )
    if deaths := _deaths(analysis):
        yield f"“Had they stayed” means nothing for the {counted(deaths, 'patient')} who died."


def _deaths(analysis: Analysis) -> int:
    """Among those whom the analysis takes as leavers."""
    reasons = (leavers_reasons(arm.fitted, analysis.trial.arm(label)) for label, arm in analysis.arms.items())
    return sum(is_death(reason) for of_an_arm in reasons for reason in of_an_arm)


def _summary(analysis: Analysis) -> str:
    target = wording.target_name(analysis)
    text = f"The difference in {target}, active minus control." if analysis.contrasts else f"The {target}."
    if analysis.estimand.kind == ADJUSTED and analysis.estimand.covariate_slopes:
        terms = [term.name for term in covariate_terms(analysis.plan.specs[0].arm.columns)]
        text += f" It is also adjusted for {listing(terms, None)}."
    return text
