"""The tilting analysis's folder in a saved file."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from samon_core.analyses.tilting.analysis import assemble, restore
from samon_core.analyses.tilting.checks.comparators import Comparison
from samon_core.analyses.tilting.planning.plan import Plan, make_plan
from samon_core.analyses.tilting.planning.prepare import prepare
from samon_core.analyses.tilting.planning.settings import MOST_DRAWS
from samon_core.analyses.tilting.results import Analysis
from samon_core.analyses.tilting.simulation.design import Design, study_settings
from samon_core.analyses.tilting.simulation.results import Simulation
from samon_core.analyses.tilting.simulation.study import Study
from samon_core.cache import Cache
from samon_core.data.trial import Trial
from samon_core.models.estimand import Estimand
from samon_core.options import checks
from samon_core.options.checks import whole
from samon_core.output.export.json_results import analysis_json
from samon_core.resampling.bootstrap import Bootstrap, run_bootstrap
from samon_core.resampling.estimates import fitted_arms
from samon_core.saved.archive import Folder, Members, within
from samon_core.saved.compare import not_as_saved
from samon_core.saved.estimates import estimates_from, estimates_members
from samon_core.saved.settings import settings_document, settings_from
from samon_core.workers import Progress


def members(analysis: Analysis) -> Members:
    simulation, comparison = analysis.simulation, analysis.comparison
    found: Members = {
        "settings.json": settings_document(analysis.settings),
        "estimand.json": asdict(analysis.estimand),
        "results.json": analysis_json(analysis),
    }
    if simulation:
        found["simulation.json"] = {
            "draws": simulation.design.draws,
            "interval": simulation.plan.interval,
            "sample_size": simulation.design.sample_size,
            "alpha": simulation.alpha.tolist(),
            "truth": simulation.design.truth,
        }
    for index, estimates in enumerate(analysis.estimates):
        arrays = estimates_members(estimates)
        if analysis.bootstrap:
            arrays["draws.npy"] = analysis.bootstrap.stored[index]
        if simulation:
            arrays |= {"truth.npy": simulation.truth[index], "trials.npy": simulation.stored[index]}
        found |= within(f"arm{index}", arrays)
    if comparison:
        found["comparators.json"] = {"draws": comparison.draws}
        for index, each in enumerate(comparison.comparators):
            if each.draws is not None:
                found |= within(
                    f"comparator{index}", {"estimate.npy": each.estimate, "draws.npy": each.draws}
                )
    return found


def restored(folder: Folder, trial: Trial) -> Analysis:
    results = folder.json("results.json")
    settings = settings_from(
        folder.json("settings.json"), format=folder.manifest["format"], visits=trial.visits
    )
    plan = make_plan(trial, settings)
    alpha, estimand = checks.numbers("alpha", results["alpha"]), _estimand(folder.json("estimand.json"))
    tilting, jackknife = replace(plan.tilting, alpha=alpha, estimand=estimand), "arm0/se_jk.npy" in folder
    plan = replace(plan, tilting=tilting, jackknife=jackknife)
    arms = [folder / f"arm{index}" for index in range(len(plan.specs))]
    estimates = tuple(
        estimates_from(arm, spec, tilting, jackknife=jackknife)
        for arm, spec in zip(arms, plan.specs, strict=True)
    )
    analysis = restore(plan, estimates, _bootstrap(arms, plan))
    if "simulation.json" in folder:
        analysis = analysis.with_simulation(_simulation(folder, arms, analysis))
    if "comparators.json" in folder:
        analysis = replace(analysis, comparison=_comparison(folder, analysis))
    return replace(analysis, warnings=(*not_as_saved(folder, analysis_json(analysis)), *analysis.warnings))


def _estimand(document: dict[str, Any]) -> Estimand:
    slopes, centres = (
        tuple(map(float, document.pop(f"covariate_{name}", ()))) for name in ("slopes", "centres")
    )
    return Estimand(**document, covariate_slopes=slopes, covariate_centres=centres)


def _bootstrap(arms: list[Folder], plan: Plan) -> Bootstrap | None:
    if not (count := plan.settings.bootstrap):
        return None
    stored = np.array(
        [arm.array("draws.npy", None, count, len(plan.tilting.alpha), finite=False) for arm in arms]
    )
    return Bootstrap(plan.recipe(jackknife=stored.shape[1] == 3), stored)


def _simulation(folder: Folder, arms: list[Folder], analysis: Analysis) -> Simulation:
    document = folder.json("simulation.json")
    settings = study_settings(analysis.settings, document["draws"], document["interval"])
    plan = prepare(analysis.trial, settings, analysis.estimates, cache=analysis.cache)
    if "alpha" in document:  # an automatic grid, which another processor might round otherwise
        plan = replace(plan, tilting=replace(plan.tilting, alpha=checks.numbers("alpha", document["alpha"])))
    design = Design.of(plan, document["sample_size"], document.get("truth"))
    truth = [arm.array("truth.npy", len(plan.tilting.alpha)) for arm in arms]
    trials = [arm.array("trials.npy", None, *design.shape, finite=False) for arm in arms]
    return Simulation(plan, design, np.array(truth), np.array(trials))


def _comparison(folder: Folder, analysis: Analysis) -> Comparison:
    """The regressions are quick, and are fitted again; the estimates and their draws are those saved."""
    fits, alphas = analysis.comparators(), len(analysis.alpha)
    comparators = list(fits.comparators)
    for index, each in enumerate(comparators):
        if "draws.npy" in (own := folder / f"comparator{index}"):
            estimate, draws = own.array("estimate.npy", alphas), own.array("draws.npy", None, alphas)
            comparators[index] = replace(each, estimate=estimate, draws=draws)
    count = whole("comparators' draws", folder.json("comparators.json")["draws"], 1, MOST_DRAWS)
    return replace(fits, comparators=tuple(comparators), draws=count)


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
