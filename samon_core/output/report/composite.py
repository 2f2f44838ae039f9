"""The share of a report that is about death and missing scores."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from samon_core.analyses.composite.completers import NORMAL
from samon_core.analyses.composite.results import CompositeAnalysis
from samon_core.output.charts import death_contour
from samon_core.output.charts import deaths as charts
from samon_core.output.document.blocks import Block, Caution, Heading, Paragraph, Table
from samon_core.output.document.pictures import figure
from samon_core.output.export import reproduce
from samon_core.output.report.censor import Censor
from samon_core.output.report.chapter import Chapter, Lists, setting_rows
from samon_core.output.sentences import deaths as words
from samon_core.output.sentences.wording import arm_name
from samon_core.output.tables import death_tables
from samon_core.output.tables.account_table import account_table
from samon_core.output.tables.table import ResultTable
from samon_core.text import listing, plain_number

_REFERENCES = (
    "Wang, Scharfstein, Colantuoni, Girard and Yan. Inference in randomized trials with death and "
    "missingness. Biometrics 73 (2017) 431–440.",
    "Chiba and VanderWeele. A simple method for principal strata effects when the outcome has been truncated "
    "due to death. American Journal of Epidemiology 173 (2011) 745–751.",
)


def chapter(result: CompositeAnalysis, subjects: bool) -> Chapter:
    shown = result if subjects else _without_identifiers(result)
    return Chapter(
        shown.trial,
        lambda: [*_answer(shown), *_patients(shown), *_sensitivity(shown), *_model(shown, subjects)],
        lambda: dict(_sheets(shown)),
        lambda: _lists(shown),
        [reproduce.sibling_command("composite", shown, subjects=subjects)],
        _REFERENCES,
        bool(result.exclusions),
        result.settings.seed,
    )


def _without_identifiers(result: CompositeAnalysis) -> CompositeAnalysis:
    censor = Censor(result.trial, result.exclusions)
    settings = replace(result.settings, exclusions=censor.exclusions(result.settings.exclusions))
    plan = replace(result.plan, trial=censor.trial(), settings=settings)
    return replace(result, plan=plan, warnings=tuple(map(censor.message, result.warnings)))


def _answer(result: CompositeAnalysis) -> Iterator[Block]:
    yield Heading("Death and missing scores: conclusion")
    for active in result.contrasts:
        first, *others = words.answer(result, active)
        yield Paragraph(first, strong=True)
        yield Paragraph(" ".join(others))
    yield Paragraph(words.ranking(result))
    yield from map(Caution, result.warnings)


def _patients(result: CompositeAnalysis) -> Iterator[Block]:
    yield Heading("Who died, and how the survivors did")
    yield Paragraph(words.deaths(result))
    if result.trial.account and result.trial.account.exclusions:
        yield Table.of(account_table(result.trial.account, len(result.exclusions)))
    yield Table.of(death_tables.fates(result))
    yield figure("Survival", charts.survival(result), note=charts.survival_key(result))
    yield figure("The composite of death and score", charts.composite(result), note=charts.COMPOSITE_KEY)
    yield Table.of(death_tables.quantiles(result))
    for active in result.contrasts:
        if table := death_tables.survivors(result, active):
            yield Table.of(table, f"{words.SURVIVORS_CAVEAT} {words.SURVIVOR_EFFECT_CAVEAT}")


def _sensitivity(result: CompositeAnalysis) -> Iterator[Block]:
    if not (actives := [active for active in result.contrasts if death_contour.has_contour(result, active)]):
        return
    yield Heading("Sensitivity to the survivors' missing scores")
    yield Paragraph(words.DELTA_MEANING)
    for active in actives:
        plot, key = death_contour.contour(result, active), death_contour.key(result, active)
        yield figure(f"θ for {arm_name(active)}, over both arms' missing scores", plot, note=key)
        yield Table.of(death_tables.theta(result, active))


def _model(result: CompositeAnalysis, subjects: bool) -> Iterator[Block]:
    yield Heading("Methods for death and missing scores")
    yield Paragraph(" ".join(_methods(result)))
    if len((table := death_tables.regressions(result)).frame):
        yield Table.of(table, death_tables.residuals_verdict(result))
    for label, arm in result.arms.items() if subjects else ():  # each dot is a patient
        for visit in range(len(arm.fitted.model)):
            plots = charts.residuals(result, label, visit), charts.normal_quantiles(result, label, visit)
            yield figure("Residual checks", *plots)


def _methods(result: CompositeAnalysis) -> Iterator[str]:
    settings, limits = result.settings, result.plan.spec.scale.limits
    yield (
        "Patients were ranked on a composite of death and score (Wang and colleagues, 2017). θ is the chance "
        "that an active patient ranks above a control, less the chance of the reverse, so a positive θ "
        "favours the active arm. Only survivors' scores were ever filled in."
    )
    if any(arm.missing for arm in result.arms.values()):
        names = result.arms[result.control].fitted.subjects.term_names
        varies = (
            pd.concat(pd.DataFrame(arm.fitted.subjects.terms) for arm in result.arms.values()).nunique() > 1
        )
        terms = listing(
            ["the visit before", *(name for name, used in zip(names, varies, strict=True) if used)], None
        )
        scale = (
            f"logit between {plain_number(limits[0])} and {plain_number(limits[1])}" if limits else "value"
        )
        residuals = "normal" if settings.residuals == NORMAL else "from a kernel estimate"
        yield (
            f"In each arm, among the survivors seen at every visit, each score's {scale} was regressed on "
            f"{terms}, with residuals {residuals}. The other survivors' unseen scores followed that law, "
            "reweighted by exp(δ × endpoint). δ = 0 is the complete-case restriction, which is not missing "
            "at random. The laws were summed on grids, and nothing was drawn from them."
        )
    if result.draws:
        yield (
            f"Each arm's patients were resampled {settings.bootstrap:,} times, and all was fitted again. "
            "Intervals and two-sided p-values are normal ones from the draws' standard deviation, and hold "
            "at each pair of δ separately; those of quantiles are percentiles."
        )
    yield "The survivor effect is that of Chiba and VanderWeele (2011)."
    if len(result.contrasts) > 1:
        yield "No adjustment was made for multiple comparisons."


def _sheets(result: CompositeAnalysis) -> Iterator[tuple[str, ResultTable]]:
    yield "Deaths", death_tables.fates(result)
    yield "Survivors' patterns", death_tables.patterns(result)
    yield "Composite quantiles", death_tables.quantiles(result)
    for number, active in enumerate(result.contrasts, 1):
        yield f"Theta {number}", death_tables.theta(result, active, is_whole=True)
        for name, make in (
            ("Survivors", death_tables.survivors_by_delta),
            ("Survivor effect", death_tables.survivors),
        ):
            if table := make(result, active):
                yield f"{name} {number}", table
    yield "Survivors' regressions", death_tables.regressions(result)


def _lists(result: CompositeAnalysis) -> Lists:
    return {
        "Death and missing scores": [
            *((arm_name(active), " ".join(words.answer(result, active))) for active in result.contrasts),
            *(("Warning", text) for text in result.warnings),
            *(
                ("Note", text)
                for text in (words.ranking(result), words.SURVIVORS_CAVEAT, words.SURVIVOR_EFFECT_CAVEAT)
            ),
            *setting_rows(result.settings, ["exclusions"]),
        ]
    }
