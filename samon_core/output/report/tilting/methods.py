"""What was done, from the settings in use, and whose method it is."""

from collections.abc import Iterator

from samon_core.analyses.tilting.results import Analysis
from samon_core.data.roles import COVARIATE
from samon_core.models.covariates import covariate_terms
from samon_core.models.estimand import ADJUSTED
from samon_core.models.filling_rule import MATCH_OUTCOME, PREDICTORS
from samon_core.output.document.blocks import Block, Heading, Paragraph
from samon_core.output.numbers import Digits, level_text
from samon_core.output.report.models.views import view_of
from samon_core.output.report.tilting import facts
from samon_core.output.sentences import wording
from samon_core.output.sentences.wording import arm_name
from samon_core.resampling.interval_kinds import INTERVALS, Shape, needs_bootstrap, uses_jackknife
from samon_core.text import listing, plain_number

_REFERENCES = (
    "Scharfstein, McDermott, Díaz, Carone, Lunardon and Turkoz. Global sensitivity analysis for repeated "
    "measures studies with informative drop-out: a semi-parametric approach. Biometrics 74 (2018) 207–219.",
    "Scharfstein and McDermott. samon, version 4.0.2. R package.",
    "Scharfstein and colleagues. Report to the Patient-Centered Outcomes Research Institute, 2019.",
)


def methods(analysis: Analysis, subjects: bool) -> Iterator[Block]:
    yield Heading("Methods")
    for part in (_target, _assumption, _weights, view_of(analysis).methods, _gaps, _intervals, _decisions):
        if sentences := list(part(analysis)):
            yield Paragraph(" ".join(sentences))


def references(analysis: Analysis) -> tuple[str, ...]:
    return _REFERENCES[: 2 + analysis.plan.imputes]


def _target(analysis: Analysis) -> Iterator[str]:
    estimand, outcome = analysis.estimand, analysis.trial.outcome
    yield view_of(analysis).origin()
    yield f"It estimates the {wording.target_name(analysis)}, had every subject stayed on study."
    if estimand.covariate_slopes:
        yield _adjustment_for_covariates(analysis)
    elif estimand.kind == ADJUSTED:
        yield (
            f"The adjustment uses the pooled within-arm slope on the baseline, {estimand.slope:.3g}, and the "
            f"baseline mean of all arms, {Digits.of(analysis.trial)(estimand.centre)}; both were held fixed "
            "in resampling."
        ).replace(", -", ", −")
    if outcome.better:
        yield f"{outcome.better.capitalize()} scores are better."
    if analysis.contrasts:
        actives = listing([arm_name(label) for label in analysis.contrasts], None)
        yield (
            f"Each arm was analysed alone, and {actives} compared with {arm_name(analysis.control)}, the "
            "control, as active minus control."
        )
    if len(analysis.contrasts) > 1:
        yield "No adjustment was made for multiple comparisons."
    if step := analysis.settings.round_to:
        yield f"Outcomes were first rounded to the nearest {plain_number(step)}."


def _adjustment_for_covariates(analysis: Analysis) -> str:
    estimand = analysis.estimand
    names = ["the baseline", *(term.name for term in covariate_terms(analysis.plan.specs[0].arm.columns))]
    slopes = (f"{slope:.3g}".replace("-", "−") for slope in (estimand.slope, *estimand.covariate_slopes))
    terms = listing([f"{name} ({slope})" for name, slope in zip(names, slopes, strict=True)], None)
    return (
        f"The adjustment uses the pooled within-arm slopes on {terms}, with each term centred at its mean "
        "over all arms; slopes and means were held fixed in resampling."
    )


def _assumption(analysis: Analysis) -> Iterator[str]:
    bias, grid = analysis.bias, analysis.plan.tilting.alpha
    yield (
        f"Among subjects with {view_of(analysis).same_past}, the unseen next outcome y of those who left was "
        "assumed to follow the distribution of those who stayed, reweighted by exp(α·r(y)); after that visit "
        "they evolve as stayers with the same record do. At α = 0 drop-out is missing at random."
    )
    if bias.points:
        points = listing([f"({plain_number(y)}, {plain_number(r)})" for y, r in bias.points], None)
        yield f"The bias function r joins the points {points} by straight lines."
    elif bias.a == bias.b == 1:
        yield f"The bias function r is {bias}, rising from 0 to 1."
    else:
        yield f"The bias function r is the distribution function of {bias}."
    yield f"The α analysed: {facts.grid_text(grid)}."
    if isinstance(analysis.settings.alpha, str):
        yield (
            "That grid was chosen to move each arm's non-completers by one standard deviation of the outcome "
            "each way, or as far as the estimate goes steadily."
        )
    elif grid != analysis.settings.alpha:
        yield f"The grid that was set ({facts.grid_text(analysis.settings.alpha)}) grew to hold the opinions."


def _weights(analysis: Analysis) -> Iterator[str]:
    if weights := wording.reason_weights(analysis.plan):
        yield (
            "In an extension of the published method, each reason for leaving had a weight w, and those who "
            f"left for it were reweighted by exp(α·w·r(y)). The weights were {weights}. They are "
            "assumptions, which the data cannot test, and are the same for every opinion."
        )


def _gaps(analysis: Analysis) -> Iterator[str]:
    settings = analysis.settings
    if facts.truncates(analysis):
        yield "A subject's first missed visit was treated as drop-out, and later values were set aside."
    if not analysis.plan.imputes:
        return
    score = "the chance of missing that visit, by logistic regression, as published [3]"
    if settings.gaps == MATCH_OUTCOME:
        score = "the predicted outcome (predictive mean matching, in place of the published propensity [3])"
    terms = [PREDICTORS[name].lower() for name in settings.gap_predictors]
    if analysis.plan.model.uses_covariates:
        terms += ["baseline score", "mean of the subject's other follow-up scores seen"]
        terms += [column.name for column in analysis.plan.specs[0].arm.columns if column.role == COVARIATE]
    predictors = listing(terms, None) or "none"
    variances = "" if analysis.plan.model.is_one_step else ", with jackknife variances"
    yield (
        f"Visits missed before the last one attended were imputed {settings.imputations:,} times, each from "
        f"one of the five donors nearest in {score}. Predictors: {predictors}. This assumes that missing a "
        "visit does not depend on its outcome, given earlier outcomes and later seen data. Results were "
        f"pooled by Rubin's rules{variances}. Drop-out was never imputed, and α does not act on missed "
        "visits."
    )


def _intervals(analysis: Analysis) -> Iterator[str]:
    settings, name = analysis.settings, analysis.interval
    yield f"The {level_text(analysis.level)} intervals are {name}: {INTERVALS[name].description}."
    if needs_bootstrap(name):
        source = "by resampling its subjects" if analysis.plan.resamples_subjects else "from its fitted model"
        yield (
            f"Each arm was drawn {settings.bootstrap:,} times {source}, with seed {settings.seed}, and each "
            "draw was analysed as the data were."
        )
    if uses_jackknife(name) or facts.has_jackknife(analysis):
        within = ", within each imputed data set," * analysis.plan.imputes
        refit = view_of(analysis).in_the_jackknife(analysis)
        yield f"The jackknife left out each subject in turn{within} and {refit}."
    if analysis.contrasts:
        yield "The arms were treated as independent."
    if facts.has_curves(analysis):
        yield "Intervals hold at each α separately, and not for all α at once."


def _decisions(analysis: Analysis) -> Iterator[str]:
    if not analysis.contrasts:
        return
    margin = analysis.settings.margin
    yield (
        "The conclusion is whether the interval for the difference lies above, below or across "
        f"{f'the margin, {plain_number(margin)}' if margin else 'zero'}."
    )
    yield (
        "The p-value is two-sided, and belongs to that interval: it is the smallest γ at which the interval "
        f"of level 1 − γ excludes {'the margin' if margin else 'zero'}. It holds at its own pair of α."
    )
    if INTERVALS[analysis.interval].shape is not Shape.NORMAL:
        yield "One that is too small for the draws to measure is given as an upper bound."
    if analysis.spans_benchmark:
        yield "The tipping point is the pair of α nearest to (0, 0) at which that changes."
    if analysis.opinions:
        yield "An opinion gives a range of α for each arm, and is judged over all pairs in those ranges."
        yield (
            "To sum up belief, an opinion was taken as uniform over each arm's range of gaps, the arms as "
            "independent, and several opinions as an equal mixture; at each pair of gaps the difference was "
            "taken as normal, with the standard error that its interval implies. That is an extension of the "
            "published method, and is not a test."
        )
    if needs_bootstrap(analysis.interval) and (analysis.spans_benchmark or analysis.opinions):
        yield "Between the α analysed, the bootstrap's critical values were interpolated."
