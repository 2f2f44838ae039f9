"""What both a report and a workbook need to know about an analysis."""

import numpy as np

from samon_core.analyses.grids import as_grid
from samon_core.analyses.tilting.results import Analysis
from samon_core.data.trial import Trial
from samon_core.models.filling_rule import TRUNCATE
from samon_core.output.sentences.card import central_alpha
from samon_core.text import listing, plain_number


def has_benchmark(analysis: Analysis) -> bool:
    return central_alpha(analysis) == 0


def has_curves(analysis: Analysis) -> bool:
    return bool(np.ptp(analysis.alpha) > 0)


def has_jackknife(analysis: Analysis) -> bool:
    return all(arm.pull is not None for arm in analysis.arms.values())


def arms_with_leavers(analysis: Analysis) -> list[str]:
    return [label for label, arm in analysis.arms.items() if arm.noncompleter_gap is not None]


def truncates(analysis: Analysis) -> bool:
    has_gaps = any(arm.gaps[:, : len(analysis.plan.visits)].any() for arm in analysis.trial.arms)
    return has_gaps and analysis.settings.gaps == TRUNCATE


def fitted_trial(analysis: Analysis) -> Trial:
    return analysis.trial.through(len(analysis.plan.visits) - 1)


def grid_text(alpha: tuple[float, ...]) -> str:
    distinct = sorted(set(alpha))
    if len(distinct) <= 3:
        return listing([plain_number(each) for each in distinct])
    ends = f"{plain_number(distinct[0])} to {plain_number(distinct[-1])}"
    if grid := as_grid(tuple(distinct)):
        return f"{ends} in steps of {plain_number(grid[2])}"
    return f"{len(distinct)} values from {ends}"
