"""The view of each model that has one."""

from samon_core.analyses.tilting.results import Analysis
from samon_core.models.history.model import History
from samon_core.models.markov.model import Markov
from samon_core.output.report.models.history import HistoryView
from samon_core.output.report.models.markov import MarkovView
from samon_core.output.report.models.view import ModelView

_VIEWS = {Markov.name: MarkovView(), History.name: HistoryView()}


def view_of(analysis: Analysis) -> ModelView:
    return _VIEWS.get(analysis.plan.model.name, ModelView())
