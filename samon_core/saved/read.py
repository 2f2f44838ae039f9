"""A .samon file as an analysis. The stored steps go into a cache, and the usual assembly finds them there."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from samon_core.analyses.tilting.analysis import assemble
from samon_core.analyses.tilting.planning.plan import Plan, make_plan
from samon_core.analyses.tilting.planning.prepare import baseline_adjustment, prepare
from samon_core.analyses.tilting.planning.settings import Settings
from samon_core.analyses.tilting.results import Analysis
from samon_core.analyses.tilting.simulation.design import Design, study_settings
from samon_core.analyses.tilting.simulation.results import Simulation
from samon_core.cache import Cache
from samon_core.data.arm import Arm
from samon_core.data.formats.table import Source
from samon_core.data.reading.read import check_limits
from samon_core.data.trial import Trial
from samon_core.kernels.matching import TERMS
from samon_core.models.encoding import Encoded, Scale
from samon_core.models.estimand import ADJUSTED, Estimand
from samon_core.models.fitted import ArmSpec, Fit, FittedArm, fit_arm
from samon_core.models.missed_visits import Filling
from samon_core.output.export.json_results import analysis_json
from samon_core.resampling.bootstrap import Bootstrap
from samon_core.resampling.curves import Curves, estimate_arm
from samon_core.resampling.jackknife import Jackknife, jackknife_arm
from samon_core.saved import documents
from samon_core.saved.archive import Archive, opened
from samon_core.saved.compare import differences

NOT_AS_SAVED = "These results are not those saved"


@dataclass(frozen=True)
class Saved:
    analysis: Analysis
    results: dict[str, Any]  # the JSON of the analysis, as it was when saved
    software: dict[str, str]


def from_source(source: Source) -> Saved:
    with opened(source) as archive:
        return _restored(archive)


def _trial(archive: Archive) -> Trial:
    document, arms = archive.json("trial.json"), []
    for index, arm in enumerate(document["arms"]):
        subjects = documents.texts(arm["subjects"])
        values = archive.array(
            f"arm{index}/outcomes.npy", len(subjects), len(document["visits"]), finite=False
        )
        if values.shape[1] < 2 or np.isnan(values[:, 0]).any():
            raise ValueError("a baseline or a follow-up is missing")
        arms.append(Arm(documents.texts([arm["label"]])[0], subjects, values))
    trial = documents.trial_from(document, tuple(arms))
    check_limits(trial)
    return trial


def _restored(archive: Archive) -> Saved:
    results, software = archive.json("results.json"), dict(archive.manifest["software"])
    plan = make_plan(_trial(archive), documents.settings_from(archive.json("settings.json")))
    alpha, estimand = Settings(alpha=results["alpha"]).alpha, Estimand(**archive.json("estimand.json"))
    plan = replace(
        plan,
        tilting=replace(plan.tilting, alpha=alpha, estimand=estimand),
        jackknife="arm0/se_jk.npy" in archive,
    )
    cache = Cache.for_arms(len(plan.specs))
    if estimand.kind == ADJUSTED:
        cache.keep(estimand, baseline_adjustment, plan.specs)
    for index in range(len(plan.specs)):
        _restore_arm(archive, index, plan, cache)
    analysis = assemble(plan, _bootstrap(archive, plan), cache=cache)
    if "simulation.json" in archive:
        analysis = analysis.with_simulation(_simulation(archive, plan, cache))
    if changed := differences(results, analysis_json(analysis)):
        warning = f"{NOT_AS_SAVED} by samon-core {software['samon-core']}. {' '.join(changed)}"
        analysis = replace(analysis, warnings=(warning, *analysis.warnings))
    return Saved(analysis, results, software)


def _simulation(archive: Archive, analysed: Plan, cache: Cache) -> Simulation:
    document, arms = archive.json("simulation.json"), range(len(analysed.specs))
    settings = study_settings(analysed.settings, document["draws"], document["interval"])
    plan = prepare(analysed.trial, settings, cache=cache)
    design = Design.of(plan, document["sample_size"])
    truth = [archive.array(f"arm{i}/truth.npy", len(settings.alpha)) for i in arms]
    trials = [archive.array(f"arm{i}/trials.npy", None, *design.shape, finite=False) for i in arms]
    return Simulation(plan, design, np.array(truth), np.array(trials))


def _bootstrap(archive: Archive, plan: Plan) -> Bootstrap | None:
    if not (count := plan.settings.bootstrap):
        return None
    shape = None, count, len(plan.tilting.alpha)
    stored = np.array(
        [archive.array(f"arm{i}/draws.npy", *shape, finite=False) for i in range(len(plan.specs))]
    )
    return Bootstrap(plan.recipe(jackknife=stored.shape[1] == 3), stored)


def _restore_arm(archive: Archive, index: int, plan: Plan, cache: Cache) -> None:
    spec, folder, alphas = plan.specs[index], f"arm{index}", len(plan.tilting.alpha)
    fitted = _fitted(archive, folder, spec)
    cache.keep(fitted, fit_arm, spec)
    for name, target in (
        ("mean_curves", replace(plan.tilting, estimand=Estimand())),
        ("curves", plan.tilting),
    ):
        cache.keep(Curves(*archive.array(f"{folder}/{name}.npy", 4, alphas)), estimate_arm, fitted, target)
    if plan.jackknife:
        estimates = archive.array(f"{folder}/leave_one_out.npy", spec.arm.n, alphas)
        jackknife = Jackknife(estimates, archive.array(f"{folder}/se_jk.npy", alphas))
        cache.keep(jackknife, jackknife_arm, fitted, plan.tilting, plan.settings.hold_bandwidths)


def _fitted(archive: Archive, folder: str, spec: ArmSpec) -> FittedArm:
    """Everything that reaches a kernel is checked here, because kernels do not check their indices."""
    arm, scale = spec.arm, Scale.of(spec.arm.values)
    order = archive.array(f"{folder}/order.npy", arm.n)
    sigmas = archive.array(
        f"{folder}/bandwidths.npy", spec.filling_rule.imputations if spec.filling_rule else 1, 2
    )
    if (np.sort(order) != np.arange(arm.n)).any() or not ((sigmas > 1e-150) & (sigmas < 1e150)).all():
        raise ValueError("the folds or the bandwidths are impossible")
    order, fillings = order.astype(np.int64), []
    if spec.filling_rule:
        filled = archive.array(f"{folder}/filled.npy", len(sigmas), int(arm.gaps.sum()))
        models = archive.array(f"{folder}/gap_models.npy", len(sigmas), 2, arm.values.shape[1], TERMS)
        visits = np.nonzero(arm.gaps)[1]
        if not all(np.isin(filled[:, visits == k], arm.values[:, k]).all() for k in np.unique(visits)):
            raise ValueError("a filled value is no donor's")
        for donated, (coefficients, fates) in zip(filled, models, strict=True):
            values = arm.values.copy()
            values[arm.gaps] = donated
            fillings.append(Filling(scale.encode(values[order]), coefficients, fates.astype(np.int64)))
    complete = [filling.codes for filling in fillings] or [scale.encode(arm.values[order])]
    copies = [Encoded.of(scale, codes[:, : spec.target + 1]) for codes in complete]
    return FittedArm(spec, order, tuple(map(Fit, copies, *sigmas.T.tolist())), tuple(fillings))
