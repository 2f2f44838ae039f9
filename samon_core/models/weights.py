"""How strongly each leaver is tilted: α times the weight of their reason for leaving."""

import numpy as np

from samon_core.arrays import Floats
from samon_core.data.arm import Columns
from samon_core.data.roles import WEIGHT


def weights_in(columns: Columns) -> Floats | None:
    """By subject; None where every leaver's is 1."""
    return next((column.values for column in columns if column.role == WEIGHT), None)


def largest_weight(columns: Columns) -> float:
    return 1.0 if (weights := weights_in(columns)) is None else float(np.abs(weights).max())
