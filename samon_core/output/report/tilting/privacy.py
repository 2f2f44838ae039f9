"""The tilting analysis with no subject's identifier in its words."""

from dataclasses import replace

from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.planning.reason_weights import weights_note
from samon_core.analyses.tilting.planning.settings import Settings
from samon_core.analyses.tilting.results import Analysis
from samon_core.notices import kind_of
from samon_core.output.report import rare_reasons
from samon_core.output.report.censor import Censor


def without_identifiers(analysis: Analysis) -> Analysis:
    """The same numbers. Arms and exclusions still hold identifiers, which whoever shows them must omit."""
    censor = Censor(analysis.trial, analysis.exclusions)
    trial, settings = censor.trial(), _censored_settings(analysis.settings, censor)
    weights = rare_reasons.renamed_weights(settings.reason_weights, analysis.trial, censor.reasons)
    notes = [
        weights_note(weights)[0] if kind_of(note) == "reason-weights" else note for note in analysis.notes
    ]
    return replace(
        analysis,
        warnings=tuple(map(censor.message, analysis.warnings)),
        notes=tuple(map(censor.message, notes)),
        plan=replace(analysis.plan, trial=trial, settings=replace(settings, reason_weights=weights)),
    )


def _censored_settings(settings: Settings, censor: Censor) -> Settings:
    names: dict[str, str] = {}
    for number, opinion in enumerate(settings.opinions, 1):
        name = censor.typed(opinion.name)
        while name in names.values():  # two may differ only in their identifiers
            name += f" ({number})"
        names[opinion.name] = name
    return replace(
        settings,
        exclusions=censor.exclusions(settings.exclusions),
        opinions=tuple(
            Opinion(
                names[each.name],
                dict(each.ranges),
                censor.typed(each.own_words),
                unfinished=each.unfinished,
                given_for=dict(each.given_for),
                revised=each.revised,
            )
            for each in settings.opinions
        ),
        opinion=None if settings.opinion is None else names.get(settings.opinion, settings.opinion),
    )
