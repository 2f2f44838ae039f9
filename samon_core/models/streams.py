"""Random numbers that depend on the seed, the arm and their purpose, and on nothing else."""

import hashlib
from enum import IntEnum

import numpy as np


class Purpose(IntEnum):
    """Saved analyses are recomputed from these numbers: never change one."""

    FOLDS = 0
    BOOTSTRAP = 1
    IMPUTATION = 2
    IMPUTATION_IN_DRAW = 3
    SIMULATION = 4
    MODEL_CHECK = 10
    IMPUTATION_IN_MODEL_CHECK = 11
    COMPARATOR_BOOTSTRAP = 12
    IMPUTATION_IN_COMPARATOR_BOOTSTRAP = 13


def stream(seed: int, arm: str, purpose: Purpose, index: int = 0) -> np.random.Generator:
    label = int.from_bytes(hashlib.sha256(arm.encode()).digest()[:16], "little")
    sequence = np.random.SeedSequence(seed, spawn_key=(label, int(purpose), index))
    return np.random.Generator(np.random.PCG64(sequence))
