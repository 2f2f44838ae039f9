"""`samon compare`, of a trial's files or of a saved analysis."""

from argparse import Namespace

from samon_core.analyses.conventional import analysis
from samon_core.analyses.conventional.results import ConventionalAnalysis
from samon_core.analyses.conventional.settings import ComparisonSettings
from samon_core.cli import sibling
from samon_core.data.trial import Trial
from samon_core.output.export import conventional
from samon_core.saved.parts import CONVENTIONAL


def compared(trial: Trial, settings: ComparisonSettings, workers: int | None) -> ConventionalAnalysis:
    return analysis.compare(trial, workers=workers, **vars(settings))


def compare(options: Namespace) -> int:
    return sibling.run(options, CONVENTIONAL, ComparisonSettings, compared, conventional.as_text)
