"""The arguments that every analysis takes, checked in one place."""

from difflib import get_close_matches
from typing import Any

import pandas as pd

from samon_core.data.reading.read import check_limits, read_trial
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.notices import Notice, Option
from samon_core.options.checks import whole
from samon_core.options.declared import Declared
from samon_core.text import listing


def checked_trial(
    data: Trial | pd.DataFrame, settings: type[Declared], options: dict[str, Any], workers: int | None
) -> Trial:
    """The trial, once the options are known to be among these settings."""
    known = list(settings.declared)
    for name in options.keys() - known:
        close = get_close_matches(name, known, 1)
        hint = f"Did you mean {close[0]}?" if close else "Options that describe the data go to read_trial."
        raise InputError(f"There is no option {name}. {hint}")
    if workers is not None:
        whole("workers", workers, 1, 1024)
    trial = data if isinstance(data, Trial) else read_trial(data)
    check_limits(trial)
    return trial


def target_visit(trial: Trial, name: str | None) -> int:
    if name is None:
        return len(trial.visits) - 1
    if name not in trial.visits[1:]:
        raise InputError(
            Notice(
                "unknown-target",
                "{trial} has no follow-up visit called {name}. Set {option} to one of {visits}.",
                trial=trial.name,
                name=repr(name),
                option=Option("target"),
                visits=listing(trial.visits[1:], 40),
            )
        )
    return trial.visits.index(name, 1)
