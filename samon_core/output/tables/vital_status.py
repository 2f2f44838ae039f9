"""Who died, and which survivors lack a score."""

import pandas as pd

from samon_core.data.arm import Arm
from samon_core.data.survival import died
from samon_core.data.trial import Trial
from samon_core.output.tables.table import ResultTable
from samon_core.text import plain_number


def counts(arm: Arm) -> dict[str, int]:
    alive, complete = ~died(arm), arm.seen.all(axis=1)
    return {
        "deaths": int((~alive).sum()),
        "survivors_complete": int((alive & complete).sum()),
        "survivors_incomplete": int((alive & ~complete).sum()),
    }


def by_arm(trial: Trial) -> ResultTable:
    rows = [(arm.label, arm.n, *counts(arm).values()) for arm in trial.arms]
    columns = ["Arm", "Subjects", "Died", "Alive, with every score", "Alive, with a score missing"]
    title = f"Deaths by the study's end, at {plain_number(trial.duration or 0)}"
    return ResultTable(title, pd.DataFrame(rows, columns=columns))
