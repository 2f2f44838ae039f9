"""`samon composite`, of a trial's files or of a saved analysis."""

from argparse import Namespace

from samon_core.analyses.composite import analysis
from samon_core.analyses.composite.results import CompositeAnalysis
from samon_core.analyses.composite.settings import CompositeSettings
from samon_core.cli import sibling
from samon_core.data.trial import Trial
from samon_core.output.export.composite import as_text
from samon_core.saved.parts import COMPOSITE


def _analysed(trial: Trial, settings: CompositeSettings, workers: int | None) -> CompositeAnalysis:
    return analysis.composite(trial, workers=workers, **vars(settings))


def composite(options: Namespace) -> int:
    return sibling.run(options, COMPOSITE, CompositeSettings, _analysed, as_text)
