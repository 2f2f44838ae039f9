"""All that is computed from an arm's own data, which is what a saved file holds of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from samon_core.cache import Cache
from samon_core.models.estimand import Estimand
from samon_core.models.fitted import ArmSpec, FittedArm, fit_arm
from samon_core.models.tilting import Tilting
from samon_core.resampling.curves import Curves, estimate_arm
from samon_core.resampling.jackknife import Jackknife, jackknife_arm
from samon_core.watch import step
from samon_core.workers import Progress


@dataclass(frozen=True, eq=False)
class ArmEstimates:
    fitted: FittedArm
    tilting: Tilting
    curves: Curves
    mean_curves: Curves  # of the plain mean, whatever the estimand
    jackknife: Jackknife | None


# Results that stand in for computing the same again, such as those of a file that was opened.
Earlier = tuple[ArmEstimates, ...]


def fitted_arms(
    specs: Sequence[ArmSpec], *, cache: Cache, earlier: Earlier = (), workers: int | None = None
) -> tuple[FittedArm, ...]:
    known = {each.fitted.spec: each.fitted for each in earlier}

    def fitted(spec: ArmSpec) -> FittedArm:
        with step(f"fitting {spec.arm.label}"):
            return cache(fit_arm, spec, workers=workers)

    return tuple(known.get(spec) or fitted(spec) for spec in specs)


def arm_estimates(
    fitted: FittedArm,
    tilting: Tilting,
    *,
    jackknife: bool,
    cache: Cache,
    earlier: Earlier = (),
    workers: int | None = None,
    progress: Progress | None = None,
) -> ArmEstimates:
    found = next((each for each in earlier if (each.fitted, each.tilting) == (fitted, tilting)), None)
    if found is None:
        mean_curves = cache(estimate_arm, fitted, replace(tilting, estimand=Estimand()))
        found = ArmEstimates(fitted, tilting, cache(estimate_arm, fitted, tilting), mean_curves, None)
    if not jackknife:
        return replace(found, jackknife=None)
    aids = {"cache": cache, "workers": workers, "progress": progress}
    return replace(found, jackknife=found.jackknife or cache(jackknife_arm, fitted, tilting, **aids))
