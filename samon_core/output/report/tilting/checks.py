"""Whether the model passes its checks, and how the method did on trials drawn from it."""

from collections.abc import Iterator

from samon_core.analyses.tilting.checks.check_statistics import MARGINS, MARKOV
from samon_core.analyses.tilting.checks.history_checks import HistoryCheck
from samon_core.analyses.tilting.results import Analysis
from samon_core.errors import InputError
from samon_core.output.charts import checks as check_charts
from samon_core.output.charts import simulation as charts
from samon_core.output.checks import model_checks
from samon_core.output.checks import simulation as words
from samon_core.output.document.blocks import Block, Caution, Heading, Paragraph, Table
from samon_core.output.document.pictures import figure
from samon_core.output.report.tilting import facts


def verdict(analysis: Analysis, subjects: bool) -> Iterator[Block]:
    try:
        check, trial = analysis.check_model(), facts.fitted_trial(analysis)
    except InputError:
        return  # the conclusion says why
    yield Heading("Checks of the model")
    yield Paragraph(model_checks.verdict(trial, check))
    yield from map(Caution, model_checks.consequences(trial, check))
    yield Table.of(model_checks.summary_table(check), model_checks.basis(check))
    if isinstance(check, HistoryCheck):
        if check.statistics:
            yield Table.of(model_checks.statistics_table(trial, check))
        return
    for title, names, draw in (
        ("Each mismatch against the draws", MARGINS, check_charts.mismatches),
        ("The Markov check", MARKOV, check_charts.memory),
    ):
        if drawn := [draw(trial, check, name) for name in names if check.of(name)]:
            note = "A dot is this trial, and its bar holds 19 in 20 of the draws."
            if set(names) & set(check.failed):
                note += " A ring marks a failure."
            note += " A faint top adds a mismatch too small to matter." * (names == MARGINS)
            yield figure(title, *drawn, note=note)


def study(analysis: Analysis, subjects: bool) -> Iterator[Block]:
    if (simulation := analysis.simulation) is None:
        return
    yield Heading("Simulation study")
    yield Paragraph(" ".join([*words.findings(simulation), words.limits(simulation)]))
    yield from map(Caution, simulation.own_warnings)
    labels = [label for label, arm in simulation.arms.items() if arm.coverage]
    if not labels:
        return
    if facts.has_curves(analysis):
        for first in range(0, len(labels), 2):
            note = "An interval with the right coverage stays in the grey band, but for chance."
            yield figure(
                "Coverage", *(charts.coverage(simulation, arm) for arm in labels[first:][:2]), note=note
            )
        yield figure("Bias and error", charts.bias(simulation), charts.mean_squared_error(simulation))
    for table in map(Table.of, words.short_tables(simulation)):
        yield from table.by_page()
