"""How missed visits were filled, and how much that matters."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from samon_core.analyses.tilting.results import Analysis
from samon_core.errors import InputError
from samon_core.kernels.regression import USED
from samon_core.models.filling_rule import MATCH_OUTCOME
from samon_core.models.missed_visits import WHY_DROPPED, VisitFiller, donors_by_visit
from samon_core.output.numbers import Digits, percent
from samon_core.output.tables import result_tables
from samon_core.output.tables.table import ResultTable


def models(analysis: Analysis) -> ResultTable:
    """Coefficients are averaged over the imputations that used the term."""
    rows = []
    for label, result in analysis.arms.items():
        fitted, arm = result.fitted, result.fitted.spec.arm
        if fitted.spec.filling_rule is None:
            continue
        standardised = np.array([filling.coefficients for filling in fitted.fillings])
        filler = VisitFiller(fitted.spec.filling_rule, fitted.scale)
        coefficients = filler.in_outcome_units(standardised, arm)
        fates = np.array([filling.fates for filling in fitted.fillings])
        for visit in np.flatnonzero(arm.gaps.any(axis=0)):
            row: dict[str, Any] = {
                "Arm": label,
                "Visit": analysis.trial.visits[visit],
                "Missed": int(arm.gaps[:, visit].sum()),
                "Donors": int(donors_by_visit(arm.seen)[visit]),
            }
            dropped = []
            for term, name in enumerate(filler.term_names(arm)):
                fate = fates[:, visit, term]
                used = coefficients[fate == USED, visit, term]
                row[name] = used.mean() if len(used) else np.nan
                for reason, why in WHY_DROPPED.items():
                    if times := np.count_nonzero(fate == reason):
                        dropped.append(f"{name} ({why}{'' if times == len(fate) else f', {times} times'})")
            rows.append(row | {"Terms dropped": "; ".join(dropped) or "none"})
    what = "the missed score" if analysis.settings.gaps == MATCH_OUTCOME else "the log odds of missing it"
    return ResultTable(f"The model at each visit, for {what}", pd.DataFrame(rows), Digits(3))


def apart(models: ResultTable) -> tuple[ResultTable, ResultTable]:
    """The coefficients, and the visits with dropped terms: together they are too wide for a page."""
    frame = models.frame
    dropped = frame.loc[frame["Terms dropped"] != "none", ["Arm", "Visit", "Terms dropped"]]
    coefficients = replace(models, frame=frame.drop(columns="Terms dropped"))
    return coefficients, ResultTable("Terms left out of a model", dropped)


def variance(analysis: Analysis) -> ResultTable:
    at = analysis.index_of(0)
    rows = [
        (label, arm.estimate[at], arm.quantity.se[at], arm.imputation_share[at], arm.monte_carlo_error[at])
        for label, arm in analysis.arms.items()
        if arm.imputation_share is not None and arm.monte_carlo_error is not None
    ]
    share = "Variance due to imputing"
    frame = pd.DataFrame(rows, columns=["Arm", "Estimate", "Standard error", share, "Monte Carlo error"])
    return ResultTable("What imputing adds, at α = 0", frame, Digits.of_estimates(analysis), {share: percent})


def methods(analysis: Analysis, compared: Mapping[str, Analysis | InputError]) -> ResultTable:
    digits, columns = Digits.of_estimates(analysis), {}
    for method, result in compared.items():
        if isinstance(result, Analysis):
            columns[method] = {
                name: f"{digits(estimate)} ({digits.range(lower, upper)})"
                for name, estimate, lower, upper in result_tables.benchmark(result).frame.itertuples(
                    index=False
                )
            }
    frame = pd.DataFrame(columns).rename_axis("Quantity").reset_index()
    title = f"Each way of handling missed visits, at α = 0, with {analysis.plan.quickest_interval} intervals"
    return ResultTable(title, frame)
