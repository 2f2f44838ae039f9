"""Whether two runs of one analysis gave the same numbers."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from samon_core.analyses.tilting.analysis import assemble
from samon_core.analyses.tilting.planning.prepare import prepare
from samon_core.analyses.tilting.results import Analysis
from samon_core.analyses.tilting.simulation.study import Study
from samon_core.cache import Cache
from samon_core.resampling.bootstrap import run_bootstrap
from samon_core.resampling.estimates import fitted_arms
from samon_core.workers import Progress

# Processors round differently, and a bandwidth at a flat minimum passes that on.
ROUNDING = 1e-6
_COMPARED = ("alpha", "arms", "contrasts", "simulation", "comparators")


def recomputed(saved: Analysis, *, progress: Progress | None = None, **aids: Any) -> Analysis:
    """From the saved data and settings alone. `aids` are the workers and the executor."""
    cache, bootstrap = Cache.for_arms(len(saved.arms)), None
    plan = replace(prepare(saved.trial, saved.settings, cache=cache), jackknife=saved.plan.jackknife)
    if earlier := saved.bootstrap:
        recipe = plan.recipe(jackknife=earlier.recipe.jackknife)
        bootstrap = run_bootstrap(
            recipe, fitted_arms(plan.specs, cache=cache), earlier.count, progress=progress, **aids
        )
    fresh = assemble(plan, bootstrap, cache=cache, workers=aids.get("workers"))
    if old := saved.simulation:
        study = Study(
            prepare(saved.trial, old.plan.settings, cache=cache),
            old.design.sample_size,
            old.design.truth,
            cache=cache,
        )
        fresh = fresh.with_simulation(study.run(old.trials, progress=progress, **aids))
    if saved.comparison:
        fresh = fresh.with_comparators(saved.comparison.draws, workers=aids.get("workers"))
    return fresh


def _numbers(document: Any, path: str) -> Iterator[tuple[str, np.ndarray]]:
    if isinstance(document, dict):
        for name, part in document.items():
            if name != "warnings":
                yield from _numbers(part, f"{path} {name}")
    elif not isinstance(document, str):
        yield path, np.array(document, float)


def differences(saved: dict[str, Any], fresh: dict[str, Any], tolerance: float = ROUNDING) -> list[str]:
    """A sentence for each saved quantity that has moved by more than this share of its size."""
    before, after = (
        dict(pair for part in _COMPARED for pair in _numbers(results.get(part), part) if part in saved)
        for results in (saved, fresh)
    )
    found = []
    for name, old in before.items():
        new = after.get(name)
        if new is None or new.shape != old.shape or (np.isnan(new) != np.isnan(old)).any():
            found.append(f"{name}: computed in only one of the two.")
        elif (moved := np.nan_to_num(np.abs(new - old)).max()) > tolerance * np.nan_to_num(np.abs(old)).max():
            found.append(f"{name}: differs by up to {moved:.3g}.")
    return found
