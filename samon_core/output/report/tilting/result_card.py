"""The pages' result card, as the rows that head a report and a workbook."""

from collections.abc import Iterator

from samon_core.analyses.tilting.checks.second_opinion import MARKOV_IN_DOUBT
from samon_core.analyses.tilting.results import Analysis
from samon_core.errors import InputError
from samon_core.notices import kind_of
from samon_core.output.checks import model_checks
from samon_core.output.document.blocks import Fact
from samon_core.output.report.tilting import facts
from samon_core.output.sentences import wording
from samon_core.output.sentences.card import result_card


def card_rows(analysis: Analysis) -> Iterator[Fact]:
    card = result_card(analysis)
    yield Fact("Estimated", card.estimand)
    yield Fact("In", card.population)
    yield Fact("Model", f"{card.model}. Interval: {card.interval}.")
    if weights := wording.reason_weights(analysis.plan):
        yield Fact("Weights of reasons", f"α is multiplied by {weights}.")
    yield from _checks(analysis)
    yield Fact("Assumption", f"{card.assumption}:")
    for result in card.results:
        yield Fact(result.name, f"{result.figures}. {result.figures.finding}", "strong")
        if result.with_everybody and result.exclusion_changes_conclusion:
            yield Fact("Caution: exclusions", result.with_everybody, "caution")
        elif result.with_everybody:
            yield Fact("Without exclusions", result.with_everybody)
        if result.tipping_point:
            yield Fact("Tipping point", result.tipping_point)


def _checks(analysis: Analysis) -> Iterator[Fact]:
    try:
        check = analysis.check_model()
    except InputError as error:
        yield Fact("Checks", f"The model could not be checked. {error}", "caution")
    else:
        verdict = model_checks.verdict(facts.fitted_trial(analysis), check)
        yield Fact("Checks", verdict, "caution" if check.failed or not check.statistics else "plain")
    for warning in analysis.warnings:
        if kind_of(warning) == MARKOV_IN_DOUBT:
            yield Fact("Caution: model", warning, "caution")
