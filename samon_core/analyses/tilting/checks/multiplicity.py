"""p-values that allow for every statistic looked at, calibrated by the draws themselves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from samon_core.arrays import Floats


@dataclass(frozen=True, eq=False)
class Family:
    """A column for each statistic; a row for the data, and then one for each draw. Large is unusual."""

    scores: Floats
    allowance: Floats | float = 0.0  # taken off a row's scores before it is ranked among the others

    def rank(self, scores: Floats) -> Floats:
        """How many rows go as far as each score, less a fraction that settles ties between families."""
        largest = self.scores.max(axis=1)
        as_far = np.maximum((largest >= scores[:, None]).sum(axis=1), 1)
        return as_far - expit((scores - largest.mean()) / (largest.std() or 1.0)).clip(1e-9, 1 - 1e-9)


def adjusted_p_values(families: Sequence[Family]) -> list[Floats]:
    """For each statistic, the share of rows in which anything at all is as unusual as it is in the data.

    Families are compared by the rank of their largest score, so that one with many visits or long tails does
    not drown the others.
    """
    best = np.min([each.rank((each.scores - each.allowance).max(axis=1)) for each in families], axis=0)
    p_values = []
    for each in families:
        ranks = each.rank((each.scores - each.allowance)[0])
        # Never below the family's own p-value, or calibrating would undo the allowance.
        p_values.append(np.maximum((best <= ranks[:, None]).mean(axis=1), np.ceil(ranks) / len(best)))
    return p_values
