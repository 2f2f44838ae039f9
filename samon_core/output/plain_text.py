"""An analysis in a few short tables, for a terminal."""

import numpy as np

from samon_core.inference.results import Analysis
from samon_core.output import conclusions, opinion_tables, tables, wording

_MOST_ROWS = 9


def _few_alphas(analysis: Analysis) -> list[int]:
    """Evenly spread over the grid, with the one nearest 0."""
    count = len(analysis.alpha)
    spread = np.linspace(0, count - 1, count if count <= _MOST_ROWS else 5).round().astype(int)
    return sorted({*spread.tolist(), int(np.abs(analysis.alpha).argmin())})


def analysis_text(analysis: Analysis) -> str:
    shown = _few_alphas(analysis)
    heading = [
        f"{wording.sentence_case(wording.target_name(analysis))}, had everybody stayed",
        f"Bias function: {analysis.bias}",
        f"Interval: {wording.interval_name(analysis._plan)}",
        *([f"Missed visits: {wording.gap_handling(analysis._plan)}"] if analysis.trial.has_gaps else []),
        *(f"Excluded: {each.subject} of {each.arm} ({each.reason})" for each in analysis.exclusions),
        *(
            f"{label}: {arm.n} subjects, {arm.completers} completers, "
            f"bandwidths {arm.sigma_h:.4g} (leaving) and {arm.sigma_f:.4g} (next outcome)"
            for label, arm in analysis.arms.items()
        ),
    ]
    parts = ["\n".join(heading), tables.curves(analysis, shown).to_text()]
    equal = [(index, index) for index in shown]
    parts += [tables.contrast(analysis, active, equal).to_text() for active in analysis.contrasts]
    if analysis._spans_benchmark:
        parts += [f"{active}: {conclusions.tipping_point(analysis, active)}" for active in analysis.contrasts]
    for opinion in analysis.opinions:
        parts.append(opinion_tables.ranges(analysis, [opinion]).to_text())
        verdicts = [conclusions.verdict(analysis, active, opinion) for active in analysis.contrasts]
        parts += verdicts or [conclusions.lone_arm(analysis, opinion)]
    if len(shown) < len(analysis.alpha):
        parts.append(f"These are {len(shown)} of {len(analysis.alpha)} values of α. --json gives them all.")
    return "\n\n".join(parts)
