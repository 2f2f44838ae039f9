"""What a fitted model is asked: an estimand, with leavers tilted by each α."""

from dataclasses import dataclass

from samon_core.models.bias import BiasFunction
from samon_core.models.estimand import Estimand

# exp(-this) still is a normal double after it is multiplied by a small share.
LARGEST_TILT = 600.0
MOST_ALPHAS = 401
_PLAIN_MEAN = Estimand()


@dataclass(frozen=True)
class Tilting:
    """What is estimated from a fitted arm: an estimand, with leavers tilted by exp(α·bias) at each α."""

    bias: BiasFunction
    alpha: tuple[float, ...]
    estimand: Estimand = _PLAIN_MEAN
