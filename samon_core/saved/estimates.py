"""One arm's fit and estimates as arrays, whatever its model."""

from dataclasses import astuple

import numpy as np

from samon_core.arrays import Floats
from samon_core.models.encoding import Scale
from samon_core.models.fitted import ArmSpec, FittedArm, data_sets
from samon_core.models.missed_visits import Filling, VisitFiller
from samon_core.models.tilting import Tilting
from samon_core.resampling.curves import Curves
from samon_core.resampling.estimates import ArmEstimates
from samon_core.resampling.jackknife import Jackknife
from samon_core.saved.archive import Folder, Members


def estimates_members(estimates: ArmEstimates) -> Members:
    fitted = estimates.fitted
    members = {
        "order.npy": fitted.order,
        "tuning.npy": fitted.tunings,
        "curves.npy": _rows(estimates.curves),
        "mean_curves.npy": _rows(estimates.mean_curves),
    }
    if jackknife := estimates.jackknife:
        members |= {"se_jk.npy": jackknife.se, "leave_one_out.npy": jackknife.estimates}
    if fitted.fillings:
        in_file_order, gaps = np.argsort(fitted.order), fitted.spec.arm.gaps
        filled = [fitted.scale.decode(each.codes[in_file_order][gaps]) for each in fitted.fillings]
        members["filled.npy"] = np.array(filled)
        members["gap_models.npy"] = np.array([(each.coefficients, each.fates) for each in fitted.fillings])
    return members


def _rows(curves: Curves) -> Floats:
    return np.array([each for each in astuple(curves) if each is not None])


def _curves(folder: Folder, name: str, spec: ArmSpec, alphas: int) -> Curves:
    if spec.model.is_one_step:
        return Curves(*folder.array(name, 4, alphas))
    estimate, between = folder.array(name, 2, alphas)
    return Curves(None, estimate, None, between)


def estimates_from(folder: Folder, spec: ArmSpec, tilting: Tilting, *, jackknife: bool) -> ArmEstimates:
    alphas, replicates = len(tilting.alpha), None
    if jackknife:
        estimates = folder.array("leave_one_out.npy", spec.arm.n, alphas)
        replicates = Jackknife(estimates, folder.array("se_jk.npy", alphas))
    curves, mean_curves = (_curves(folder, name, spec, alphas) for name in ("curves.npy", "mean_curves.npy"))
    return ArmEstimates(_fitted(folder, spec), tilting, curves, mean_curves, replicates)


def _fitted(folder: Folder, spec: ArmSpec) -> FittedArm:
    """Everything that reaches a kernel is checked here, because kernels do not check their indices."""
    arm, scale = spec.arm, Scale.of(spec.arm.values)
    order = folder.array("order.npy", arm.n)
    tunings = folder.array("tuning.npy", spec.imputations, len(spec.model.tuned))
    if (np.sort(order) != np.arange(arm.n)).any() or not ((tunings > 1e-150) & (tunings < 1e150)).all():
        raise ValueError("the folds or the model's tuning are impossible")
    order, fillings = order.astype(np.int64), []
    if spec.filling_rule:
        filled = folder.array("filled.npy", spec.imputations, int(arm.gaps.sum()))
        terms = len(VisitFiller(spec.filling_rule, scale).term_names(arm))
        models = folder.array("gap_models.npy", spec.imputations, 2, arm.values.shape[1], terms)
        visits = np.nonzero(arm.gaps)[1]
        if not all(np.isin(filled[:, visits == k], arm.values[:, k]).all() for k in np.unique(visits)):
            raise ValueError("a filled value is no donor's")
        for donated, (coefficients, fates) in zip(filled, models, strict=True):
            values = arm.values.copy()
            values[arm.gaps] = donated
            fillings.append(Filling(scale.encode(values[order]), coefficients, fates.astype(np.int64)))
    copies = data_sets(arm.take(order), scale, fillings, spec.target)
    return FittedArm(
        spec, order, tuple(map(spec.model.fit, copies, map(tuple, tunings.tolist()))), tuple(fillings)
    )
