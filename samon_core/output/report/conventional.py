"""The conventional analyses' share of a report, beside our models where it has those too."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from samon_core.analyses.conventional.covariances import COVARIANCES
from samon_core.analyses.conventional.results import ConventionalAnalysis
from samon_core.analyses.side_by_side import SideBySide, adjusted_models, asks_the_same
from samon_core.analyses.tilting.results import Analysis
from samon_core.data.roles import COVARIATE
from samon_core.output.charts import forest, method_map
from samon_core.output.document.blocks import Block, Caution, Heading, Paragraph, Table
from samon_core.output.document.pictures import figure
from samon_core.output.export import reproduce
from samon_core.output.report.censor import Censor
from samon_core.output.report.chapter import Chapter, Lists, setting_rows
from samon_core.output.report.tilting.privacy import without_identifiers
from samon_core.output.sentences import methods_compared as words
from samon_core.output.sentences.wording import arm_name, drop_out
from samon_core.output.tables import method_tables
from samon_core.output.tables.account_table import account_table
from samon_core.output.tables.table import ResultTable
from samon_core.text import counted, listing

_REFERENCES = (
    "Kenward and Roger. Small sample inference for fixed effects from restricted maximum likelihood. "
    "Biometrics 53 (1997) 983–997.",
    "Carpenter, Roger and Kenward. Analysis of longitudinal trials with protocol deviation. Journal of "
    "Biopharmaceutical Statistics 23 (2013) 1352–1371.",
    "Wolbers, Noci, Delmar, Gower-Page, Yiu and Bartlett. Standard and reference-based conditional mean "
    "imputation. Pharmaceutical Statistics 21 (2022) 1246–1257.",
)
_FOREST_WIDTH = 290  # pixels, between its names and its figures
_MAP_HEIGHT = 420


def chapter(result: ConventionalAnalysis, ours: Analysis | None, subjects: bool) -> Chapter:
    """Our models are set beside it only if `ours` asks the same question of the same patients."""
    shown = result if subjects else _without_identifiers(result)
    is_alone = ours is None or not asks_the_same(ours, result)

    @cache
    def both() -> SideBySide:
        if ours is None or is_alone:
            return SideBySide(shown)
        models, problems = ours.cache(adjusted_models, ours)
        if subjects:
            return SideBySide(shown, models, problems)
        censor = Censor(ours.trial, ours.exclusions)
        return SideBySide(
            shown, tuple(map(without_identifiers, models)), tuple(map(censor.message, problems))
        )

    said = () if ours is None else ours.warnings
    warnings = [text for text, own in zip(shown.warnings, result.warnings, strict=True) if own not in said]
    return Chapter(
        shown.trial,
        lambda: _blocks(both(), warnings, is_alone),
        lambda: dict(_sheets(both())),
        lambda: _lists(both(), warnings),
        [reproduce.sibling_command("compare", shown, subjects=subjects)],
        _REFERENCES,
        bool(result.exclusions),
    )


def _without_identifiers(result: ConventionalAnalysis) -> ConventionalAnalysis:
    censor = Censor(result.trial, result.exclusions)
    return replace(
        result,
        trial=censor.trial(),
        settings=replace(result.settings, exclusions=censor.exclusions(result.settings.exclusions)),
        warnings=tuple(map(censor.message, result.warnings)),
    )


def _blocks(both: SideBySide, warnings: list[str], is_alone: bool) -> Iterator[Block]:
    result = both.conventional
    yield Heading("MMRM and reference-based imputation")
    for active in result.actives:
        yield Paragraph(words.agreement(both, active), strong=True)
    yield Paragraph(f"{words.like_with_like(both)} {words.delta_set(result)}".strip())
    yield from map(Caution, [*warnings, *both.problems])
    for active in result.actives:
        yield from _one_arm(both, active)
    yield Table.of(method_tables.assumptions(both, result.actives[0]), words.JACKKNIFE_NOT_RUBIN)
    yield Table.of(method_tables.implied_gaps(both))
    yield Table.of(method_tables.by_visit(result), words.model_used(result))
    yield Paragraph(" ".join(_methods(both)))
    if is_alone:
        yield from _subjects(result)


def _one_arm(both: SideBySide, active: str) -> Iterator[Block]:
    result, arm = both.conventional, arm_name(active)
    plot, key = forest.forest(both, active, explained=False), forest.key(both, active)
    yield figure(f"Every method's result for {arm}", plot, note=key, width=_FOREST_WIDTH)
    yield Table.of(method_tables.methods(result, active))
    if method_map.has_map(both, active):
        yield Paragraph(words.meaning(both, active))
        plot, key = method_map.method_map(both, active), method_map.map_key(both, active)
        yield figure(
            f"What each method assumes of those who left, for {arm}", plot, note=key, height=_MAP_HEIGHT
        )
    yield Paragraph(words.tipping_delta(result, active))
    if result.has_jackknife and result.implied_gaps("mar")[active] is not None:
        plot, key = method_map.delta_plot(result, active), method_map.delta_key(result, active)
        yield figure(f"Delta adjustment for {arm}", plot, note=key)


def _methods(both: SideBySide) -> Iterator[str]:
    result = both.conventional
    covariates = listing([c.name for c in result.spec.arms[0].columns if c.role == COVARIATE], None)
    yield (
        "The mixed model for repeated measures (MMRM) was fitted to every value seen in all arms, by "
        "restricted maximum likelihood. Each visit had its own mean for each arm and its own slope on the "
        f"baseline, and the covariance was {COVARIANCES[result.covariance]}."
    )
    if covariates:
        yield f"It also held {covariates}, with one effect for all visits."
    yield (
        "Kenward and Roger's (1997) correction is in its linear form. From that fit, each missing value was "
        "replaced by its conditional mean (Wolbers and colleagues, 2022), at random or under a reference "
        f"rule (Carpenter and colleagues, 2013), with {arm_name(result.control)} as the reference. The "
        f"completed outcomes were regressed on arm and {'the same terms' if covariates else 'baseline'}, "
        "and the jackknife refitted the model without each subject. The reference rules describe patients "
        "who stop the treatment on leaving. "
        "P-values are two-sided, and not adjusted for multiple comparisons."
    )
    if both.ours:
        yield (
            "Our models' rows come from the analysis's own command with --estimand=adjusted, each --model, "
            "and no bootstrap unless the row names one."
        )


def _subjects(result: ConventionalAnalysis) -> Iterator[Block]:
    trial, excluded = result.trial, len(result.exclusions)
    yield Heading("Subjects of the mixed model")
    included = f" These counts include {counted(excluded, 'patient')} whom the analysis excludes."
    yield Paragraph(drop_out(trial) + included * bool(excluded))
    if trial.account:
        yield Table.of(account_table(trial.account, excluded))


def _sheets(both: SideBySide) -> Iterator[tuple[str, ResultTable]]:
    result = both.conventional
    for number, active in enumerate(result.actives, 1):
        yield f"Other methods {number}", method_tables.methods(result, active)
        if both.ours:
            yield f"Ours adjusted {number}", method_tables.ours(both, active)
        if result.has_jackknife:
            yield f"Delta {number}", method_tables.delta_grid(result, active)
    yield "Implied gaps", method_tables.implied_gaps(both)
    yield "Least-squares means", method_tables.by_visit(result)
    yield "Differences by visit", method_tables.by_visit(result, differences=True)


def _lists(both: SideBySide, warnings: list[str]) -> Lists:
    result = both.conventional
    findings = [(arm_name(active), words.agreement(both, active)) for active in result.actives]
    return {
        "MMRM and reference-based imputation": [
            *findings,
            *(("Warning", text) for text in (*warnings, *both.problems)),
            *(("Note", text) for text in (words.model_used(result), words.JACKKNIFE_NOT_RUBIN)),
            *setting_rows(result.settings, ["exclusions"]),
        ]
    }
