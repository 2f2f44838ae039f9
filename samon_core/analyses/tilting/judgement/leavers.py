"""What an α says about those who left, in the outcome's own units."""

from dataclasses import dataclass

import numpy as np

from samon_core.arrays import Floats
from samon_core.data.arm import Arm
from samon_core.data.reasons import reasons_in
from samon_core.models.bias import BiasFunction
from samon_core.models.fitted import FittedArm
from samon_core.models.protocol import NextOutcome
from samon_core.models.tilting import Tilting
from samon_core.resampling.curves import pooled_curves


def next_outcome(fitted: FittedArm, visit: int, score: float) -> NextOutcome:
    """The mean over the imputations."""
    by_fit = [fit.next_outcome(visit, score) for fit in fitted.fits]
    values, places = np.unique(np.concatenate([each.values for each in by_fit]), return_inverse=True)
    chances = np.bincount(places, np.concatenate([each.stayers for each in by_fit]))
    return NextOutcome(values, chances / len(by_fit))


@dataclass(frozen=True, eq=False)
class Trajectories:
    """Means by visit: the completers' as seen, and the non-completers' as α implies."""

    completers: Floats
    noncompleters: Floats


def implied_trajectories(fitted: FittedArm, bias: BiasFunction, alpha: float) -> Trajectories:
    """The whole arm's mean at each visit is estimated as the last one's is, with the same tuning."""
    completes, tilting = fitted.fit.data.codes[:, -1] >= 0, Tilting(bias, (alpha,))
    completers = np.mean([fit.data.outcomes[completes].mean(axis=0) for fit in fitted.fits], axis=0)
    everybody = [fitted.fit.data.baseline.mean()]
    for visit in range(1, len(completers)):
        cut = [fit.model.fit(fit.data.through(visit), fit.tuning) for fit in fitted.fits]
        everybody.append(pooled_curves(cut, tilting).estimate[0])
    share = completes.mean()
    return Trajectories(completers, (np.array(everybody) - share * completers) / (1 - share))


def leavers_reasons(fitted: FittedArm, arm: Arm) -> np.ndarray:
    """Of those whom the fit counts as having left, in its order. `arm` holds them as it was read."""
    return reasons_in(fitted.spec.arm, arm)[fitted.order][fitted.fit.data.codes[:, -1] < 0]


def trajectories_by_reason(
    fitted: FittedArm, arm: Arm, bias: BiasFunction, alpha: float
) -> dict[str, Floats]:
    """Means by visit of those who left for each reason, which `arm` holds as it was read.

    They are the model's expectations, all moved alike so that together they are the non-completers' means.
    """
    left, tilting = fitted.fit.data.codes[:, -1] < 0, Tilting(bias, (alpha,))
    reasons = leavers_reasons(fitted, arm)
    columns = [fitted.fit.data.baseline]
    for visit in range(1, fitted.fit.data.codes.shape[1]):
        cut = [fit.model.fit(fit.data.through(visit), fit.tuning) for fit in fitted.fits]
        columns.append(np.mean([fit.expected_outcomes(tilting)[:, 0] for fit in cut], axis=0))
    expected, unseen = np.column_stack(columns)[left], fitted.fit.data.codes[left] < 0
    shortfall = implied_trajectories(fitted, bias, alpha).noncompleters - expected.mean(axis=0)
    expected += unseen * shortfall / np.maximum(unseen.mean(axis=0), 1e-300)
    return {reason: expected[reasons == reason].mean(axis=0) for reason in dict.fromkeys(reasons.tolist())}
