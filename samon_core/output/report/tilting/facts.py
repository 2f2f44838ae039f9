"""What both a report and a workbook need to know about an analysis."""

import hashlib

import numpy as np

from samon_core.analyses.tilting.planning.alpha_grid import as_grid
from samon_core.analyses.tilting.results import Analysis
from samon_core.data.reading.samples import SAMPLES, sample_path
from samon_core.data.trial import Trial
from samon_core.models.filling_rule import TRUNCATE
from samon_core.output.sentences.card import central_alpha
from samon_core.text import listing, plain_number
from samon_core.versions import software_versions

SMALLEST_GROUP = 3  # the means of fewer are as good as a subject's own values
SYNTHETIC = "This is a sample trial. Its data are synthetic: they describe no real patient or treatment."


def is_synthetic(trial: Trial) -> bool:
    """Whether it was opened as a sample, or read from a sample's file under any name."""
    files = filter(lambda path: path.is_file(), map(sample_path, SAMPLES))
    digests = {hashlib.sha256(path.read_bytes()).hexdigest() for path in files}
    titles = [sample.title for sample in SAMPLES.values()]
    return trial.name in titles or any(digest in digests for _, digest in trial.sources)


def privacy(subjects: bool) -> str:
    return "Holds data on single patients." if subjects else "Data on single patients are withheld."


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


def software() -> str:
    versions = software_versions()
    system = versions.pop("system")
    return f"{listing([f'{name} {version}' for name, version in versions.items()])}, on {system}"
