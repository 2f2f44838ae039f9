"""A vector of `WIDE` doubles in several registers, with the arithmetic of `lanes.py`.

A loss is running sums, each of which must wait for its last step. Several side by side keep the processor
busy, and one vector holds all the nodes around a minimum.
"""

import numpy as np

from samon_core.arrays import Floats
from samon_core.kernels import lanes
from samon_core.kernels.compile import helper

_REGISTERS = 2 if lanes.LANES == 8 else 3
WIDE = _REGISTERS * lanes.LANES


def load(array: Floats, slot: int) -> Floats:
    return array[slot * WIDE : (slot + 1) * WIDE].copy()


def store(array: Floats, slot: int, vector: Floats) -> None:
    array[slot * WIDE : (slot + 1) * WIDE] = vector


def zero() -> Floats:
    return np.zeros(WIDE)


@helper
def vectors(count: int) -> Floats:
    return lanes.vectors(count * _REGISTERS)


lanes.define_vector(_REGISTERS, load, store, zero)
