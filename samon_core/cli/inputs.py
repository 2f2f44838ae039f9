"""Parsed options as a trial and its settings."""

import inspect
from argparse import Namespace
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from samon_core.analyses.tilting.planning.settings import Settings
from samon_core.cli.console import tell
from samon_core.cluster import connected
from samon_core.data.reading.read import read_trial
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.options.declared import from_flags
from samon_core.watch import step


def cluster_of(options: Namespace) -> AbstractContextManager[Any]:
    if getattr(options, "scheduler", None) is None:
        return nullcontext()
    tell("Note", [f"The trial's data go to the cluster at {options.scheduler}. Work waits for its workers."])
    return connected(options.scheduler)


@step("reading the data")
def trial_of(options: Namespace) -> Trial:
    if saved := [file for file in options.files if file.lower().endswith(".samon")]:
        raise InputError(f"{saved[0]} is a saved analysis. Open it with samon analyze, or in the app.")
    given = {name: getattr(options, name, None) for name in inspect.signature(read_trial).parameters}
    return read_trial(options.files, **{name: value for name, value in given.items() if value is not None})


def settings_of(options: Namespace) -> Settings:
    return from_flags(Settings, options)
