"""How missed visits were filled, and how well the model fits."""

from collections.abc import Iterator

from samon_core.analyses.tilting.missed_visit_methods import compare_missed_visit_methods
from samon_core.analyses.tilting.results import Analysis
from samon_core.errors import InputError
from samon_core.models.fitted import goodness_by_arm
from samon_core.output.charts import goodness as charts
from samon_core.output.charts.imputation import filled_against_seen
from samon_core.output.document.blocks import Block, Caution, Heading, Paragraph, Table
from samon_core.output.document.pictures import figure
from samon_core.output.report.models.views import view_of
from samon_core.output.report.tilting import facts
from samon_core.output.sentences import wording
from samon_core.output.tables import imputation_tables, result_tables


def missed_visits(analysis: Analysis, subjects: bool) -> Iterator[Block]:
    plan, cache = analysis.plan, analysis.cache
    if not (plan.imputes or facts.truncates(analysis)):
        return
    yield Heading("Missed visits")
    if facts.has_benchmark(analysis):
        yield Paragraph(wording.missed_visits(analysis))
    compared = cache(compare_missed_visit_methods, plan, cache=cache)
    yield Table.of(imputation_tables.methods(analysis, compared), f"This report uses {plan.settings.gaps}.")
    for method, error in compared.items():
        if isinstance(error, InputError):
            yield Caution(f"{method}: {error}")
    if plan.imputes and facts.has_benchmark(analysis):
        note = "The Monte Carlo error is about how far another seed would move the estimate."
        yield Table.of(imputation_tables.variance(analysis), note)
    filled = [arm for arm in analysis.fitted if arm.fillings]
    for first in range(0, len(filled), 2):
        yield figure(
            "Filled scores beside seen ones",
            *(filled_against_seen(analysis.trial, arm) for arm in filled[first : first + 2]),
            note="Boxes hold the middle half of the scores, and lines nine tenths. The two may rightly "
            "differ: those who miss a visit need not be like those who come.",
        )


def fit(analysis: Analysis, subjects: bool) -> Iterator[Block]:
    trial, arms, imputes = facts.fitted_trial(analysis), analysis.fitted, analysis.plan.imputes
    yield Heading("The model and its fit")
    yield from view_of(analysis).fit(analysis, subjects)
    fits = analysis.cache(goodness_by_arm, arms)
    sentences = wording.goodness(trial, fits), view_of(analysis).limit_of_goodness(analysis)
    yield Paragraph(f"{' '.join(filter(None, sentences))} This checks what was seen; no data can check α.")
    yield figure(
        "The model against the data",
        charts.shares_leaving(trial, fits),
        charts.distances(trial, fits),
        note="The model starts from the baseline scores and runs forward on its own. Where it fits, dashed "
        "lines follow solid ones."
        + " Filled visits count as seen; whiskers run from the lowest imputation to the highest."
        * imputes,
    )
    if subjects:  # each step of these curves is somebody's score
        yield figure("Scores at the visit analysed", charts.distributions(trial, fits, len(trial.visits) - 1))
    yield from Table.of(result_tables.goodness(trial, fits)).by_page()
