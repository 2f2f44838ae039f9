"""The arguments that the public functions share, checked in one place."""

from difflib import get_close_matches
from typing import Any

import pandas as pd

from samon_core.analyses.tilting.planning.settings import Settings
from samon_core.data.reading.read import check_limits, read_trial
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.options.checks import whole


def checked_inputs(
    data: Trial | pd.DataFrame, settings: Settings | None, options: dict[str, Any], workers: int | None
) -> tuple[Trial, Settings]:
    """The trial, and the settings with `options` laid over them."""
    known = list(Settings.declared)
    for name in options.keys() - known:
        close = get_close_matches(name, known, 1)
        hint = f"Did you mean {close[0]}?" if close else "Options that describe the data go to read_trial."
        raise InputError(f"There is no option {name}. {hint}")
    if workers is not None:
        whole("workers", workers, 1, 1024)
    trial = data if isinstance(data, Trial) else read_trial(data)
    check_limits(trial)
    return trial, (settings or Settings()).with_options(**options)
