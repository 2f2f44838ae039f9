"""What an analysis of drop-out makes of a trial's deaths."""

from collections.abc import Sequence
from dataclasses import replace

from samon_core.data.arm import Arm
from samon_core.data.roles import DIED, SURVIVAL
from samon_core.data.survival import died, has_survival
from samon_core.data.trial import Trial
from samon_core.notices import Notice
from samon_core.text import counted

DEATHS_AS_DROP_OUTS = "deaths-as-drop-outs"


def without_survival(arm: Arm) -> Arm:
    """So that no model can take a survival time for something known of those still on study."""
    columns = tuple(column for column in arm.columns if column.role not in (SURVIVAL, DIED))
    return arm if len(columns) == len(arm.columns) else replace(arm, columns=columns)


def deaths_as_drop_outs(trial: Trial, arms: Sequence[Arm], target: int) -> list[Notice]:
    """A warning, if any of the dead in these arms lack the visit that the results are about."""
    if not has_survival(trial):
        return []
    if not (count := sum(int((died(arm) & ~arm.seen[:, target]).sum()) for arm in arms)):
        return []
    template = (
        "This analysis treats {count} who died as drop-outs, and so estimates a score at {visit} that they "
        "could not have had. To rank deaths below survivors instead, use samon composite."
    )
    return [
        Notice(DEATHS_AS_DROP_OUTS, template, count=counted(count, "subject"), visit=trial.visits[target])
    ]
