"""The Markov model in a report: its bandwidths, and how they were chosen."""

from collections.abc import Iterator

import numpy as np

from samon_core.analyses.tilting.results import Analysis
from samon_core.models.markov.bandwidths import PARTS
from samon_core.models.markov.model import Smoothing
from samon_core.output.charts import markov as charts
from samon_core.output.document.blocks import Block, Paragraph, Table
from samon_core.output.document.pictures import figure
from samon_core.output.report.models.view import ModelView
from samon_core.output.sentences import markov_wording
from samon_core.output.sentences.wording import arm_name
from samon_core.output.tables import markov_tables
from samon_core.output.tables.table import ResultTable
from samon_core.text import plain_number


class MarkovView(ModelView):
    def name(self, analysis: Analysis) -> str:
        return "the Markov model, which is the published one"

    def methods(self, analysis: Analysis) -> Iterator[str]:
        settings, arms = analysis.settings, list(map(Smoothing, analysis.fitted))
        yield from super().methods(analysis)
        for arm in arms:
            if arm.rule.manual:
                leaving, following = map(plain_number, arm.rule.manual)
                yield f"In {arm_name(arm.label)} these were set by hand, to {leaving} and {following}."
        if searched := [arm for arm in arms if not arm.rule.manual]:
            rule, order = (
                searched[0].rule,
                "shuffled by the seed" if settings.shuffle_folds else "in file order",
            )
            how = "leave-one-out cross-validation"
            if rule.folds:
                how = f"{rule.folds}-fold cross-validation, with folds {order}"
            yield (
                f"{'They' if len(searched) == len(arms) else 'The others'} were chosen between "
                f"{plain_number(rule.low)} and {plain_number(rule.high)} by {how}, with the loss weighted as "
                f"in {'the paper [1]' if settings.loss == 'paper' else 'the R package [2]'}."
            )
        yield (
            "Estimates are one-step: the plug-in estimate plus the mean of its estimated influence function."
        )

    def in_the_jackknife(self, analysis: Analysis) -> str:
        if analysis.settings.hold_bandwidths or all(
            spec.model.is_tuned_by_hand for spec in analysis.plan.specs
        ):
            return "held the bandwidths fixed"
        return "repeated the choice of bandwidths"

    def fit(self, analysis: Analysis, subjects: bool) -> Iterator[Block]:
        trial, arms, imputes = analysis.trial, analysis.fitted, analysis.plan.imputes
        yield Paragraph(markov_wording.bandwidths(trial, arms))
        yield Table.of(
            markov_tables.bandwidths(arms), "Bandwidths are medians over the imputations." if imputes else ""
        )
        yield figure(
            "Cross-validation of the bandwidths",
            *(charts.loss_curves(trial, arms, part) for part in PARTS),
            note="The curves are averages, with a dot for each imputation's bandwidth."
            if imputes
            else "The dot marks the bandwidth in use.",
        )
        if subjects:
            yield figure(
                "What the bandwidths fit, from the baseline to the next visit",
                charts.chance_of_leaving(trial, arms, 0),
                charts.next_outcome(trial, arms, 0),
                note="Lines are the model. Dots are patients; on the left, at 100 % if they left and 0 % if "
                + ("not. This is the first filled data set." if imputes else "not."),
            )

    def sheets(self, analysis: Analysis) -> Iterator[tuple[str, ResultTable]]:
        table = markov_tables.bandwidths(analysis.fitted)
        if analysis.plan.imputes:
            for symbol, part in zip(("σH", "σF"), PARTS, strict=True):
                ends = [np.quantile(Smoothing(arm).sigmas(part), [0, 1]) for arm in analysis.fitted]
                table = table.with_ends(f"{symbol} over imputations", ends)
        yield "Bandwidths", table
