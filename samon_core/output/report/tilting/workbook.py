"""Every table of an analysis, at full precision. Ranges that a page writes as text get two columns here."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from samon_core.analyses.tilting.judgement.opinions import GapRange
from samon_core.analyses.tilting.missed_visit_methods import compare_missed_visit_methods
from samon_core.analyses.tilting.results import Analysis
from samon_core.data.reasons import has_reasons
from samon_core.errors import InputError
from samon_core.models.fitted import goodness_by_arm
from samon_core.output.checks import comparators, model_checks, simulation
from samon_core.output.numbers import level_text
from samon_core.output.report import provenance
from samon_core.output.report.chapter import Lists, setting_rows
from samon_core.output.report.models.views import view_of
from samon_core.output.report.tilting import facts, summaries
from samon_core.output.report.tilting.estimand import attributes
from samon_core.output.report.tilting.privacy import without_identifiers
from samon_core.output.report.tilting.result_card import card_rows
from samon_core.output.sentences import belief, wording
from samon_core.output.sentences.card import central_alpha
from samon_core.output.tables import (
    belief_table,
    covariate_tables,
    imputation_tables,
    opinion_tables,
    reason_tables,
    result_tables,
    tipping_table,
)
from samon_core.output.tables.account_table import account_table
from samon_core.output.tables.table import ResultTable
from samon_core.resampling.interval_kinds import INTERVALS, Shape
from samon_core.text import plain_number

Named = Iterator[tuple[str, ResultTable]]
_SAID_ELSEWHERE = {"bias", "alpha", "interval", "exclusions", "opinions", "plausible_gap"}


def all_tables(analysis: Analysis, *, subjects: bool = False) -> dict[str, ResultTable]:
    """By the name of the sheet, which holds no label of the user's. `subjects` adds single subjects' data."""
    return tables(analysis if subjects else without_identifiers(analysis), subjects)


def tables(analysis: Analysis, subjects: bool) -> dict[str, ResultTable]:
    parts = [*_results(analysis), *_opinions(analysis), *_data(analysis, subjects), *_model(analysis)]
    parts += _checks(analysis)
    return dict(parts + list(_single_subjects(analysis) if subjects else ()))


def _results(analysis: Analysis) -> Named:
    if facts.has_benchmark(analysis):
        yield "Benchmark", result_tables.benchmark(analysis)
        yield "Simpler summaries", result_tables.beside_benchmark(analysis)
    yield "Estimates", result_tables.curves(analysis)
    for number, active in enumerate(analysis.contrasts, 1):
        yield f"Difference {number}", _difference(analysis, active)
    if analysis.contrasts and analysis.spans_benchmark:
        yield "Tipping points", tipping_table.whole(analysis)
    if facts.has_jackknife(analysis):
        yield "Influence", summaries.influence(analysis)


def _difference(analysis: Analysis, active: str) -> ResultTable:
    table, margin = result_tables.contrast(analysis, active), analysis.settings.margin
    title = f"{table.title}, with two-sided p-values against {plain_number(margin)}"
    if INTERVALS[analysis.interval].shape is not Shape.NORMAL:
        title += f". A p-value of 0 is too small for {analysis.settings.bootstrap:,} draws to measure"
    return replace(table, title=title, frame=table.frame.assign(p=analysis.p_values(active).ravel()))


def _opinions(analysis: Analysis) -> Named:
    if not analysis.opinions:
        return
    table = opinion_tables.ranges(analysis, analysis.opinions)
    rows: list[dict[str, float]] = []
    for opinion in analysis.opinions:
        for label, used in analysis.plausible_ranges(opinion).items():
            given, row = dict(opinion.ranges)[label], {}
            if not opinion.covers(label):
                rows.append({})
                continue
            if used.is_possible and label in facts.arms_with_leavers(analysis):
                row = {"Gap used, from": used.gap[0], "Gap used, to": used.gap[1]}
            if isinstance(given, GapRange):
                row |= {"Gap given, from": given.low, "Gap given, to": given.high}
            else:
                row |= {"Heading for": given.score, "Against": given.against}
                row |= {"Odds ratio, from": given.low, "Odds ratio, to": given.high}
            rows.append(row)
    yield "Plausible ranges", replace(table, frame=table.frame.join(pd.DataFrame(rows)))
    if analysis.contrasts:
        table = opinion_tables.verdicts(analysis, analysis.opinions)
        found = [
            opinion_tables.judged_verdict(analysis, arm, opinion)
            for arm in analysis.contrasts
            for opinion in analysis.opinions
        ]
        outer = [f"Outer {side} {level_text(analysis.level)}" for side in ("lower", "upper")]
        numbers = pd.DataFrame(
            [(*each.estimates, *each.limits) if each else [np.nan] * 4 for each in found],
            columns=["Lowest difference", "Highest difference", *outer],
        )
        frame = table.frame[["Opinion", "Arm", "Conclusion holds"]].join(numbers).join(table.frame["Reasons"])
        yield "Verdicts", replace(table, frame=frame)
    for number, active in enumerate(analysis.contrasts, 1):
        if belief.counting(analysis, active):
            table = belief_table.beliefs(analysis, active)
            about = [f"{table.title}.", belief.key(analysis, active), *belief.caveats(analysis, active)]
            yield f"Belief {number}", replace(table, title=" ".join(about))


def _data(analysis: Analysis, subjects: bool) -> Named:
    def as_read(table: ResultTable) -> ResultTable:
        return replace(table, title=table.title + ", before exclusions" * bool(analysis.exclusions))

    if analysis.trial.account:
        yield "Account", account_table(analysis.trial.account, len(analysis.exclusions))
    yield "Subjects", summaries.disposition(analysis)
    if analysis.exclusions:
        yield "Exclusions", summaries.exclusions(analysis, subjects)
    yield "Visits", as_read(result_tables.visits(analysis.trial))
    yield "Patterns", as_read(result_tables.patterns(analysis.trial))
    if has_reasons(analysis.trial):
        yield "Reasons", as_read(reason_tables.by_arm_and_visit(analysis.trial, every_visit=True))
    if wording.reason_weights(analysis.plan):
        yield "Weights", reason_tables.weights(analysis)
    if covariate_tables.has_covariates(analysis.trial):
        smallest = 1 if subjects else provenance.SMALLEST_GROUP
        yield "Covariates", as_read(covariate_tables.by_arm_and_leaving(analysis.trial, smallest))


def _of_the_fit(analysis: Analysis, table: ResultTable) -> ResultTable:
    limit = view_of(analysis).limit_of_goodness(analysis)
    return replace(table, title=f"{table.title}. {limit}") if limit else table


def _model(analysis: Analysis) -> Named:
    plan, cache, arms = analysis.plan, analysis.cache, analysis.fitted
    fits = cache(goodness_by_arm, arms)
    goodness = result_tables.goodness(facts.fitted_trial(analysis), fits)
    if plan.imputes:
        spreads = [fit.spread("distance") for _, by_visit in fits for fit in by_visit]
        goodness = goodness.with_ends("Over imputations", spreads)
    yield from view_of(analysis).sheets(analysis)
    yield "Goodness of fit", _of_the_fit(analysis, goodness)
    if plan.imputes or facts.truncates(analysis):
        compared = cache(compare_missed_visit_methods, plan, cache=cache)
        frames = {
            name: result_tables.benchmark(a).frame for name, a in compared.items() if isinstance(a, Analysis)
        }
        frame = pd.concat(frames, names=["Method", None]).reset_index("Method").reset_index(drop=True)
        yield "Missed visits", replace(imputation_tables.methods(analysis, compared), frame=frame)
    if plan.imputes:
        if facts.has_benchmark(analysis):
            yield "Imputation variance", imputation_tables.variance(analysis)
        yield "Imputation models", imputation_tables.models(analysis)


def _checks(analysis: Analysis) -> Named:
    trial = facts.fitted_trial(analysis)
    with suppress(InputError):  # these do not apply to every trial, and their pages say why
        check = analysis.check_model()
        yield "Model checks", model_checks.summary_table(check)
        yield "Check statistics", model_checks.statistics_table(trial, check)
    with suppress(InputError):
        comparison = analysis.comparison or analysis.comparators()
        kernel = analysis.cache(goodness_by_arm, analysis.fitted)
        yield "Parametric fit", _of_the_fit(analysis, comparators.fit_table(trial, kernel, comparison))
        yield "Parametric estimates", comparators.curve_table(analysis, comparison)
    if analysis.simulation:
        yield "Simulation study", simulation.whole_table(analysis.simulation)


def _single_subjects(analysis: Analysis) -> Named:
    trial = analysis.trial
    if facts.has_jackknife(analysis):
        pulls = opinion_tables.pulls(analysis, dict.fromkeys(analysis.arms, central_alpha(analysis)), None)
        yield "Pulls", replace(pulls, title="Every subject's pull on the estimate")
    rows = [
        (arm.label, arm.subjects[row], trial.visits[visit], arm.values[row, visit])
        for arm in trial.arms
        for row, visit in np.argwhere(arm.seen)
    ]
    frame = pd.DataFrame(rows, columns=["Arm", "Patient", "Visit", "Outcome"])
    yield "Outcomes", ResultTable("Every outcome seen, before any exclusion or rounding", frame)


def lists(analysis: Analysis, subjects: bool) -> Lists:
    trial, settings, bias = analysis.trial, analysis.settings, analysis.bias
    points = "".join(f"; r({plain_number(y)}) = {plain_number(r)}" for y, r in bias.points or ())
    return {
        provenance.TOPIC: [("Model", wording.sentence_case(view_of(analysis).name(analysis)))],
        "Result": [(row.name, row.text) for row in card_rows(analysis)],
        "Estimand": [(row.name, row.text) for row in attributes(analysis)],
        "Warnings and notes": [
            *([("Warning", text) for text in analysis.warnings] or [("Warning", "None.")]),
            *(("Note", text) for text in (*analysis.notes, *trial.notes)),
        ],
        "Exclusions": [
            (f"{each.subject} of {each.arm}" if subjects else f"A subject of {each.arm}", each.reason)
            for each in analysis.exclusions
        ],
        "Settings": [
            ("bias", f"{bias}{points}"),
            ("alpha", facts.grid_text(analysis.plan.tilting.alpha)),
            ("interval", wording.interval_name(analysis.plan)),
            *setting_rows(settings, _SAID_ELSEWHERE),
        ],
        "Opinions": [(each.name, each.note or "No reasons were given.") for each in analysis.opinions],
    }
