"""What an α says about those who left, in the outcome's own units."""

from dataclasses import dataclass

import numpy as np

from samon_core.arrays import Floats
from samon_core.models.bias import BiasFunction
from samon_core.models.encoding import Encoded
from samon_core.models.fitted import Fit, FittedArm
from samon_core.models.markov.chain import Chain
from samon_core.models.tilting import Tilting
from samon_core.resampling.curves import Estimator


@dataclass(frozen=True, eq=False)
class NextOutcome:
    """The stayers' chance of each next value, from one visit and last score."""

    values: Floats
    stayers: Floats

    def leavers(self, bias: BiasFunction, alpha: float) -> Floats:
        exponent = alpha * bias(self.values)
        tilted = self.stayers * np.exp(exponent - exponent[self.stayers > 0].max())
        return tilted / tilted.sum()


def next_outcome(fitted: FittedArm, visit: int, score: float) -> NextOutcome:
    steps = [Chain.step(fit, visit) for fit in fitted.fits]
    chances = np.mean([step.next_outcome(np.full(1, score))[0] for step in steps], axis=0)
    return NextOutcome(steps[0].next_values, chances)


@dataclass(frozen=True, eq=False)
class Trajectories:
    """Means by visit: the completers' as seen, and the non-completers' as α implies."""

    completers: Floats
    noncompleters: Floats


def implied_trajectories(fitted: FittedArm, bias: BiasFunction, alpha: float) -> Trajectories:
    """The whole arm's mean at each visit is estimated as the last one's is, with the same bandwidths."""
    estimator = Estimator(Tilting(bias, (alpha,)), fitted.scale)
    completes = fitted.fit.data.codes[:, -1] >= 0
    completers = np.mean([fit.data.outcomes[completes].mean(axis=0) for fit in fitted.fits], axis=0)
    everybody = [fitted.fit.data.baseline.mean()]
    for stop in range(2, len(completers) + 1):
        cut = [
            Fit(Encoded.of(fitted.scale, f.data.codes[:, :stop]), f.sigma_h, f.sigma_f) for f in fitted.fits
        ]
        everybody.append(estimator.curves(cut).estimate[0])
    share = completes.mean()
    return Trajectories(completers, (np.array(everybody) - share * completers) / (1 - share))
