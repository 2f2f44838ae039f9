"""Who died before the end of the study, and when, where a trial says."""

from samon_core.arrays import Bools, Floats
from samon_core.data.arm import Arm
from samon_core.data.roles import DIED, SURVIVAL
from samon_core.data.trial import Trial


def has_survival(trial: Trial) -> bool:
    return trial.duration is not None


def _values(arm: Arm, role: str) -> Floats:
    return next(column.values for column in arm.columns if column.role == role)


def survival_times(arm: Arm) -> Floats:
    """Each subject's day of death. A survivor's number means nothing."""
    return _values(arm, SURVIVAL)


def died(arm: Arm) -> Bools:
    return _values(arm, DIED) == 1
