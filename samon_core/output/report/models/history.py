"""The history model in a report: its methods, each visit's terms, and its residuals."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from samon_core.analyses.tilting.results import Analysis
from samon_core.data.roles import AUXILIARY, COVARIATE
from samon_core.kernels.history_step import RESIDUAL_BINS, SMALLEST_SPREAD, STAYERS_A_TERM
from samon_core.kernels.penalised import INTERCEPT_SD, SLOPE_SD
from samon_core.models.history.model import BINNED_ABOVE, history_fit
from samon_core.models.history.scale import OutcomeScale
from samon_core.notices import kind_of
from samon_core.output.charts import history as charts
from samon_core.output.document.blocks import Block, Paragraph, Table
from samon_core.output.document.pictures import figure
from samon_core.output.report.models.view import ModelView
from samon_core.output.sentences import history_wording
from samon_core.output.sentences.wording import arm_name
from samon_core.output.tables import history_tables
from samon_core.output.tables.table import ResultTable
from samon_core.text import listing, plain_number

_VISITS_A_TABLE = 6
# Each further follow-up brings one of these, and the first has only the baseline.
_SCORES = ("the last score", "the baseline score", "the score before last", "the mean of earlier follow-ups")


def _scale(analysis: Analysis) -> OutcomeScale:
    return history_fit(analysis.fitted[0]).model.scale


def _names(analysis: Analysis, role: str) -> list[str]:
    columns = analysis.plan.specs[0].arm.columns
    return [f"{c.name} (as categories)" if c.levels else c.name for c in columns if c.role == role]


def _terms(analysis: Analysis) -> Iterator[str]:
    follow_ups, two_values = len(analysis.plan.visits) - 1, _scale(analysis).two_values
    terms = ["the baseline score"]
    if follow_ups > 1:
        terms = [f"{listing(_SCORES[:follow_ups])}, each once it existed"]
    if covariates := _names(analysis, COVARIATE):
        terms.append(f"the covariate{'s' if len(covariates) > 1 else ''} {listing(covariates, None)}")
    if auxiliaries := _names(analysis, AUXILIARY):
        terms.append(f"the latest {listing(auxiliaries, None)} (auxiliary)")
    how = "least squares"
    if two_values:
        how = f"logistic regression, since it was always {' or '.join(map(plain_number, two_values))}"
    yield (
        f"In each arm and at each visit, the next outcome of those who stayed was modelled by {how}. The "
        f"terms were, in order: an intercept; {'; '.join(terms)}. Aliased terms were skipped, and at most "
        f"one term was kept for every {STAYERS_A_TERM} who stayed, cutting from the end."
    )
    kinds = set(map(kind_of, analysis.plan.warnings))
    if "missing-covariate" in kinds:
        yield "A missing covariate took the mean of all arms, or formed a category of its own."
    if "missing-auxiliary" in kinds:
        yield "A missing auxiliary took the subject's last seen value, or else the arm's mean at that visit."


def _next_outcome(analysis: Analysis) -> Iterator[str]:
    scale = _scale(analysis)
    if scale.two_values:
        yield "For each subject who left, the fitted chances of those values were reweighted by exp(α·r(y))."
        return
    yield (
        "Residuals were divided by a least-squares line of their size on the prediction (at least "
        f"{plain_number(SMALLEST_SPREAD)} times their mean size), and corrected for degrees of freedom. Each "
        "subject who left borrowed them from those who stayed, with normal weights in the distance between "
        "their predictions and the predictions' standard deviation as the bandwidth. They were centred, "
        "scaled to that subject and added to the subject's prediction. These possible next outcomes were "
        f"clipped to the range {plain_number(scale.lower)} to {plain_number(scale.upper)}, and reweighted "
        "by exp(α·r(y))."
    )


def _final_outcome(analysis: Analysis) -> Iterator[str]:
    scale, estimand = _scale(analysis), analysis.estimand
    if not (estimand.is_share or scale.two_values):
        yield (
            "Working back from the last visit, the subject's expected final outcome was the least-squares "
            "prediction of the stayers' from the same terms, plus the reweighting's shift in the next "
            "outcome times the final outcome's slope on that. The estimate is the mean over all subjects."
        )
        return
    if not scale.two_values:
        threshold = plain_number(scale.midway(estimand).threshold)
        yield (
            "Since they are not confined to the scores seen, the threshold was put midway between the two "
            f"that it separates, at {threshold}."
        )
    yield (
        "Working back from the last visit, the subject's chance of "
        f"{'the higher value' if scale.two_values else 'responding'} was averaged over those next outcomes: "
        "directly at the last step, and before it through a logistic regression of the stayers' chances on "
        "the same terms and the next outcome. The estimate follows from the mean of these chances over all "
        "subjects. Logistic regressions had standardised terms, and normal penalties with standard "
        f"deviation {plain_number(SLOPE_SD)} on each and {plain_number(INTERCEPT_SD)} on the intercept."
    )


def _for_paper(table: ResultTable) -> Iterator[ResultTable]:
    """A few visits at a time. Each part has only the terms that it uses."""
    visits = [name for name in table.frame.columns if table.is_numeric(name)]
    for part in np.array_split(np.array(visits), -(-len(visits) // _VISITS_A_TABLE)):
        frame = table.frame[["Arm", "Term", *part.tolist()]].dropna(how="all", subset=part.tolist())
        yield replace(table, frame=frame)


class HistoryView(ModelView):
    same_past = "the same history (the model's terms, below)"

    def name(self, analysis: Analysis) -> str:
        return "the history model, which is SAMON for Python's own extension and not the published estimator"

    def origin(self) -> str:
        return (
            "The analysis takes its assumption about drop-out from the global sensitivity analysis of "
            "Scharfstein and colleagues [1]. It was computed with SAMON for Python, which is independent of "
            "their R package [2], and uses the history model: SAMON for Python's own extension and not the "
            "published estimator."
        )

    def methods(self, analysis: Analysis) -> Iterator[str]:
        for part in (_terms, _next_outcome, _final_outcome):
            yield from part(analysis)

    def in_the_jackknife(self, analysis: Analysis) -> str:
        refit = "fitted the regressions again, with the same terms"
        large = [arm_name(label) for label, arm in analysis.arms.items() if arm.n > BINNED_ABOVE]
        if not large or _scale(analysis).two_values:
            return refit
        return (
            f"{refit}; in {listing(large, None)}, with over {BINNED_ABOVE} subjects, its replicates pooled "
            f"the residuals in {RESIDUAL_BINS} bins, which changes no estimate"
        )

    def limit_of_goodness(self, analysis: Analysis) -> str:
        if not (names := _names(analysis, AUXILIARY)):
            return ""
        return (
            f"This is the fit of the model without {listing(names, None)}, whose course it does not describe."
        )

    def fit(self, analysis: Analysis, subjects: bool) -> Iterator[Block]:
        trial, arms = analysis.trial, analysis.fitted
        yield Paragraph(history_wording.fitted(trial, arms))
        terms = history_tables.terms(trial, arms)
        for part in _for_paper(terms):
            yield from Table.of(part, history_wording.terms_key(arms)).by_page()
        if "Dropped" in terms.frame:
            dropped = terms.frame[["Arm", "Term", "Dropped"]].dropna()
            yield from Table.of(
                ResultTable("Terms that were dropped, by the visit predicted", dropped)
            ).by_page()
        if not subjects:
            return
        used = sorted({visit for arm in arms for visit in history_fit(arm).terms.visits_with_leavers})
        for first in range(0, len(used), 2):
            yield figure(
                "Residuals of the regressions that the estimates use",
                *(charts.residuals(trial, arms, visit) for visit in used[first : first + 2]),
                note="" if first else history_wording.residuals_key(arms),
            )

    def sheets(self, analysis: Analysis) -> Iterator[tuple[str, ResultTable]]:
        table = history_tables.terms(analysis.trial, analysis.fitted)
        if analysis.plan.imputes:
            table = replace(table, title=f"{table.title}, from the first filled data set")
        yield "Terms", table
