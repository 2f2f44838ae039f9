"""The arguments that `analyze` and `simulate` share."""

from typing import Any

import pandas as pd

from samon_core.analyses.inputs import checked_trial
from samon_core.analyses.tilting.planning.settings import Settings
from samon_core.data.trial import Trial


def checked_inputs(
    data: Trial | pd.DataFrame, settings: Settings | None, options: dict[str, Any], workers: int | None
) -> tuple[Trial, Settings]:
    """The trial, and the settings with `options` laid over them."""
    return checked_trial(data, Settings, options, workers), (settings or Settings()).with_options(**options)
