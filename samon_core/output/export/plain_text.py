"""An analysis in a few short tables, for a terminal."""

from samon_core.analyses.tilting.results import Analysis
from samon_core.output.checks import simulation
from samon_core.output.numbers import few_indices
from samon_core.output.sentences import belief, tipping, wording
from samon_core.output.sentences.card import result_card
from samon_core.output.tables import belief_table, opinion_tables, reason_tables, result_tables


def analysis_text(analysis: Analysis) -> str:
    shown, model = few_indices(analysis.alpha), analysis.plan.model.name
    weights = wording.reason_weights(analysis.plan)
    heading = [
        f"{wording.sentence_case(wording.target_name(analysis))}, had everybody stayed",
        f"Model: {wording.MODEL_NAMES.get(model, model)}",
        f"Bias function: {analysis.bias}",
        *([f"Weights of reasons: {weights}"] if weights else []),
        f"Interval: {wording.interval_name(analysis.plan)}",
        *([f"Missed visits: {wording.gap_handling(analysis.plan)}"] if analysis.trial.has_gaps else []),
        *(f"Excluded: {each.subject} of {each.arm} ({each.reason})" for each in analysis.exclusions),
        *(
            f"{label}: {arm.n} subjects, {arm.completers} completers, "
            f"{arm.fitted.spec.model.summary(arm.fitted)}"
            for label, arm in analysis.arms.items()
        ),
    ]
    parts = ["\n".join(heading), result_tables.curves(analysis, shown).to_text()]
    if weights:
        parts.insert(1, reason_tables.weights(analysis).to_text())
    equal = [(index, index) for index in shown]
    parts += [result_tables.contrast(analysis, active, equal).to_text() for active in analysis.contrasts]
    card = result_card(analysis)
    for result in card.results:
        lines = [f"{card.assumption}, {result.name} is {result.figures}.", result.with_everybody]
        parts.append("\n".join(filter(None, lines)))
    if analysis.spans_benchmark:
        parts += [f"{active}: {tipping.paragraph(analysis, active)}" for active in analysis.contrasts]
    for opinion in analysis.opinions:
        parts.append(opinion_tables.ranges(analysis, [opinion]).to_text())
        parts += [belief.verdict(analysis, active, opinion) for active in analysis.contrasts or analysis.arms]
    for active in analysis.contrasts:
        if belief.counting(analysis, active):
            limits = [*belief.left_out(analysis, active), *belief.cut_short(analysis, active)]
            parts.append(belief_table.beliefs(analysis, active).to_text())
            parts.append("\n".join([belief.answer(analysis, active), *limits]))
    parts += belief.revised(analysis)
    if analysis.simulation:
        parts.append(simulation.as_text(analysis.simulation))
    if len(shown) < len(analysis.alpha):
        parts.append(f"These are {len(shown)} of {len(analysis.alpha)} values of α. --json gives them all.")
    return "\n\n".join(parts)
