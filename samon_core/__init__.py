"""Global sensitivity analysis of clinical trials with informative drop-out. See docs/api.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from samon_core.analyses.composite.analysis import composite
    from samon_core.analyses.conventional.analysis import compare
    from samon_core.analyses.exclusions import Exclusion
    from samon_core.analyses.grids import alpha_grid
    from samon_core.analyses.tilting.analysis import analyze
    from samon_core.analyses.tilting.judgement.opinions import Opinion
    from samon_core.analyses.tilting.planning.settings import Settings
    from samon_core.analyses.tilting.results import Analysis
    from samon_core.analyses.tilting.simulation.study import simulate
    from samon_core.data.reading.read import read_trial
    from samon_core.data.reading.samples import load_sample
    from samon_core.data.trial import Trial
    from samon_core.errors import InputError
    from samon_core.models.bias import BiasFunction
    from samon_core.output.report.files import write_report
    from samon_core.saved.files import open_analysis, save_analysis

__version__ = "0.1.0"
__all__ = [
    "Analysis",
    "BiasFunction",
    "Exclusion",
    "InputError",
    "Opinion",
    "Settings",
    "Trial",
    "alpha_grid",
    "analyze",
    "compare",
    "composite",
    "load_sample",
    "open_analysis",
    "read_trial",
    "save_analysis",
    "simulate",
    "write_report",
]

_HOMES = {
    "Analysis": "analyses.tilting.results",
    "BiasFunction": "models.bias",
    "Exclusion": "analyses.exclusions",
    "InputError": "errors",
    "Opinion": "analyses.tilting.judgement.opinions",
    "Settings": "analyses.tilting.planning.settings",
    "Trial": "data.trial",
    "alpha_grid": "analyses.grids",
    "analyze": "analyses.tilting.analysis",
    "compare": "analyses.conventional.analysis",
    "composite": "analyses.composite.analysis",
    "load_sample": "data.reading.samples",
    "open_analysis": "saved.files",
    "read_trial": "data.reading.read",
    "save_analysis": "saved.files",
    "simulate": "analyses.tilting.simulation.study",
    "write_report": "output.report.files",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that `samon --help` and the app's launch do not wait for numba."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
