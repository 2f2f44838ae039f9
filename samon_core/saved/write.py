"""An analysis as the bytes of a .samon file."""

from dataclasses import asdict, astuple, replace
from typing import Any

import numpy as np

from samon_core.analyses.tilting.arm_result import ArmResult
from samon_core.analyses.tilting.results import Analysis
from samon_core.models.estimand import Estimand
from samon_core.output.export.json_results import analysis_json
from samon_core.resampling.curves import estimate_arm
from samon_core.saved import archive, documents


def _arm_arrays(analysis: Analysis, arm: ArmResult) -> dict[str, np.ndarray]:
    fitted, tilting = arm.fitted, analysis.plan.tilting
    arrays = {
        "order": fitted.order,
        "bandwidths": np.array([(fit.sigma_h, fit.sigma_f) for fit in fitted.fits]),
    }
    for name, each in (("curves", tilting), ("mean_curves", replace(tilting, estimand=Estimand()))):
        arrays[name] = np.array(astuple(analysis.cache(estimate_arm, fitted, each)))
    if arm.se_jk is not None and arm.leave_one_out is not None:
        arrays |= {"se_jk": arm.se_jk, "leave_one_out": arm.leave_one_out}
    if fitted.fillings:
        in_file_order, gaps = np.argsort(fitted.order), fitted.spec.arm.gaps
        arrays["filled"] = np.array(
            [fitted.scale.decode(f.codes[in_file_order][gaps]) for f in fitted.fillings]
        )
        arrays["gap_models"] = np.array([(f.coefficients, f.fates) for f in fitted.fillings])
    return arrays


def to_bytes(analysis: Analysis) -> bytes:
    trial, simulation = analysis.trial, analysis.simulation
    members: dict[str, Any] = {
        archive.MANIFEST: archive.manifest(archive.ANALYSIS),
        "trial.json": documents.trial_document(trial),
        "settings.json": documents.settings_document(analysis.settings),
        "estimand.json": asdict(analysis.estimand),
        "results.json": analysis_json(analysis),
    }
    if simulation:
        members["simulation.json"] = {
            "draws": simulation.design.draws,
            "interval": simulation.plan.interval,
            "sample_size": simulation.design.sample_size,
        }
    for index, (data, arm) in enumerate(zip(trial.arms, analysis.arms.values(), strict=True)):
        arrays = {"outcomes": data.values, **_arm_arrays(analysis, arm)}
        if analysis.bootstrap:
            arrays["draws"] = analysis.bootstrap.stored[index]
        if simulation:
            arrays |= {"truth": simulation.truth[index], "trials": simulation.stored[index]}
        members |= {f"arm{index}/{name}.npy": array for name, array in arrays.items()}
    return archive.pack(members)
