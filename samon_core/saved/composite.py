"""The folder in a saved file for the analysis of death and missing scores."""

from dataclasses import replace
from typing import Any

from samon_core.analyses.composite.analysis import assemble
from samon_core.analyses.composite.draws import Draws, run_draws
from samon_core.analyses.composite.plan import make_plan
from samon_core.analyses.composite.ranking import QUANTILES
from samon_core.analyses.composite.results import CompositeAnalysis
from samon_core.analyses.composite.settings import CompositeSettings
from samon_core.cache import Cache
from samon_core.data.trial import Trial
from samon_core.options import checks
from samon_core.options.declared import from_document, to_document
from samon_core.output.export.composite import as_json
from samon_core.saved.archive import Folder, Members
from samon_core.saved.compare import not_as_saved
from samon_core.workers import Progress


def members(result: CompositeAnalysis) -> Members:
    arrays = {f"{name}.npy": values for name, values in vars(result.draws).items()} if result.draws else {}
    return {"settings.json": to_document(result.settings), "results.json": as_json(result), **arrays}


def restored(folder: Folder, trial: Trial) -> CompositeAnalysis:
    """The estimates are quick, and are summed again; the draws are those saved."""
    settings, cache = from_document(CompositeSettings, folder.json("settings.json")), Cache()
    delta = checks.numbers("delta", folder.json("results.json")["delta"])
    plan, draws = replace(make_plan(trial, settings, cache=cache), delta=delta), None
    if settings.bootstrap:
        by_draw = settings.bootstrap, len(trial.arms)
        shapes = {
            "theta_se": (len(trial.arms) - 1, len(delta), len(delta)),
            "survivors_means": (*by_draw, len(delta)),
            "quantiles": (*by_draw, len(delta), len(QUANTILES)),
            "is_score": (*by_draw, len(QUANTILES)),
        }
        draws = Draws(
            **{name: folder.array(f"{name}.npy", *shape, finite=False) for name, shape in shapes.items()}
        )
    result = assemble(plan, draws, cache=cache)
    return replace(result, warnings=(*not_as_saved(folder, as_json(result)), *result.warnings))


def recomputed(
    saved: CompositeAnalysis, *, progress: Progress | None = None, **aids: Any
) -> CompositeAnalysis:
    plan = make_plan(saved.trial, saved.settings, cache=(cache := Cache()))
    draws = saved.draws and run_draws(plan.recipe, workers=aids.get("workers"), progress=progress)
    return assemble(plan, draws, cache=cache)
