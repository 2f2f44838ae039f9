"""Global sensitivity analysis of clinical trials with informative drop-out. See docs/api.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from samon_core.data.read import read_trial
    from samon_core.data.samples import load_sample
    from samon_core.data.trial import Trial
    from samon_core.errors import InputError
    from samon_core.inference.analysis import analyze
    from samon_core.inference.opinions import Exclusion, Opinion
    from samon_core.inference.results import Analysis
    from samon_core.inference.settings import Settings, alpha_grid
    from samon_core.inference.simulation.study import simulate
    from samon_core.model.bias import BiasFunction
    from samon_core.output.files import open_analysis, save_analysis, write_report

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
    "load_sample",
    "open_analysis",
    "read_trial",
    "save_analysis",
    "simulate",
    "write_report",
]

_HOMES = {
    "Analysis": "inference.results",
    "BiasFunction": "model.bias",
    "Exclusion": "inference.opinions",
    "InputError": "errors",
    "Opinion": "inference.opinions",
    "Settings": "inference.settings",
    "Trial": "data.trial",
    "alpha_grid": "inference.settings",
    "analyze": "inference.analysis",
    "load_sample": "data.samples",
    "open_analysis": "output.files",
    "read_trial": "data.read",
    "save_analysis": "output.files",
    "simulate": "inference.simulation.study",
    "write_report": "output.files",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that `samon --help` and the app's launch do not wait for numba."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
