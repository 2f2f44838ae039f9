"""Tables of what the pages say in sentences or leave to a click."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from samon_core.analyses.tilting.cautions import LARGE_PULL
from samon_core.analyses.tilting.results import Analysis
from samon_core.output.numbers import Digits, percent
from samon_core.output.sentences import wording
from samon_core.output.sentences.card import central_alpha
from samon_core.output.tables.table import ResultTable
from samon_core.text import plain_number


def disposition(analysis: Analysis) -> ResultTable:
    rows = []
    for label, arm in analysis.arms.items():
        read, left = analysis.trial.arm(label).n, arm.n - arm.completers
        rows.append((label, read, read - arm.n, arm.n, arm.completers, left, left / arm.n))
    counts = ["In the data", "Excluded", "Analysed", "Completed", "Left early"]
    formats: dict[str, Callable[[float], str]] = dict.fromkeys(counts, "{:,}".format)
    return ResultTable(
        f"Subjects as analysed, up to {wording.visit_name(analysis.plan.visits[-1])}",
        pd.DataFrame(rows, columns=["Arm", *counts, "Share who left"]),
        percent,
        formats,
    )


def exclusions(analysis: Analysis, subjects: bool) -> ResultTable:
    rows = [(each.arm, each.subject, each.reason) for each in analysis.exclusions]
    frame = pd.DataFrame(rows, columns=["Arm", "Patient", "Reason"])
    return ResultTable("Exclusions, one row a subject", frame if subjects else frame.drop(columns="Patient"))


def influence(analysis: Analysis) -> ResultTable:
    """The sizes of the pulls, without whose they are."""
    alpha, rows = central_alpha(analysis), []
    at = analysis.index_of(alpha)
    for label, arm in analysis.arms.items():
        if arm.pull is not None and arm.se_jk is not None:
            sizes = np.abs(arm.pull[:, at])
            errors = sizes / (np.nan if arm.quantity.is_noise(arm.se_jk)[at] else arm.se_jk[at])
            large = int((errors > LARGE_PULL).sum())
            rows.append((label, arm.se_jk[at], np.median(sizes), sizes.max(), errors.max(), large))
    largest, many = "Largest, in standard errors", "Subjects above half a standard error"
    frame = pd.DataFrame(
        rows, columns=["Arm", "SE (jackknife)", "Median pull", "Largest pull", largest, many]
    )
    title = f"The size of single subjects' pulls at α = {plain_number(alpha)}"
    return ResultTable(title, frame, Digits.of_estimates(analysis), {largest: Digits(2)})
