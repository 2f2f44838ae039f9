"""The conventional analyses' folder in a saved file."""

from dataclasses import replace
from typing import Any

from samon_core.analyses.conventional.analysis import assemble, plan
from samon_core.analyses.conventional.covariances import COVARIANCES
from samon_core.analyses.conventional.fits import SIMPLE, Fits, Spec, fit_all
from samon_core.analyses.conventional.imputation import RULES
from samon_core.analyses.conventional.results import ConventionalAnalysis
from samon_core.analyses.conventional.settings import ComparisonSettings
from samon_core.data.trial import Trial
from samon_core.options import checks
from samon_core.options.declared import from_document, to_document
from samon_core.output.export.conventional import as_json
from samon_core.saved.archive import Folder, Members
from samon_core.saved.compare import not_as_saved
from samon_core.workers import Progress

_DESCRIPTION = ("covariance", "refused", "unused_terms", "minus_2_log_reml", "at_baseline")
_MAY_BE_UNKNOWN = ("replicates", "gaps")


def _shapes(spec: Spec) -> dict[str, tuple[int, ...]]:
    visits, arms, subjects = len(spec.visits) - 1, len(spec.arms), sum(arm.n for arm in spec.arms)
    return {
        "sigma": (visits, visits),
        "means": (visits, arms, 4),
        "differences": (visits, arms - 1, 4),
        "effects": (arms - 1, len(RULES) + arms),
        "replicates": (subjects, arms - 1, len(RULES) + arms),
        "simple": (len(SIMPLE), arms - 1, 3),
        "gaps": (len(RULES) + len(SIMPLE), arms),
    }


def members(result: ConventionalAnalysis) -> Members:
    return {
        "settings.json": to_document(result.settings),
        "results.json": as_json(result),
        "fit.json": {name: getattr(result.fits, name) for name in _DESCRIPTION},
        **{f"{name}.npy": getattr(result.fits, name) for name in _shapes(result.spec)},
    }


def restored(folder: Folder, trial: Trial) -> ConventionalAnalysis:
    settings, fit = from_document(ComparisonSettings, folder.json("settings.json")), folder.json("fit.json")
    arrays = {
        name: folder.array(f"{name}.npy", *shape, finite=name not in _MAY_BE_UNKNOWN)
        for name, shape in _shapes(plan(trial, settings)[0]).items()
    }
    fits = Fits(
        checks.choice("covariance", fit["covariance"], list(COVARIANCES)),
        {name: str(why) for name, why in fit["refused"].items()},
        tuple(map(str, fit["unused_terms"])),
        checks.numbers("minus_2_log_reml", fit["minus_2_log_reml"], 1)[0],
        checks.numbers("at_baseline", fit["at_baseline"], 1)[0],
        **arrays,
    )
    result = assemble(trial, settings, fits)
    return replace(result, warnings=(*not_as_saved(folder, as_json(result)), *result.warnings))


def recomputed(
    saved: ConventionalAnalysis, *, progress: Progress | None = None, **aids: Any
) -> ConventionalAnalysis:
    fits = fit_all(saved.spec, workers=aids.get("workers"), progress=progress)
    return assemble(saved.trial, saved.settings, fits)
