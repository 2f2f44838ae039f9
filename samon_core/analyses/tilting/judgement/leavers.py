"""What an α says about those who left, in the outcome's own units."""

from dataclasses import dataclass

import numpy as np

from samon_core.arrays import Floats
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
