"""Parsed options as a trial and its settings."""

import inspect
from argparse import Namespace
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import fields
from typing import TYPE_CHECKING, Any

from samon_core.cli.console import tell
from samon_core.cluster import connected
from samon_core.data.reading.read import read_trial
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.text import listing

if TYPE_CHECKING:
    from samon_core.analyses.tilting.planning.settings import Settings


def _given(options: Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(options, name, None)) is not None}


def cluster_of(options: Namespace) -> AbstractContextManager[Any]:
    if options.scheduler is None:
        return nullcontext()
    tell("Note", [f"The trial's data go to the cluster at {options.scheduler}. Work waits for its workers."])
    return connected(options.scheduler)


def trial_of(options: Namespace) -> Trial:
    if saved := [file for file in options.files if file.lower().endswith(".samon")]:
        raise InputError(f"{saved[0]} is a saved analysis. Open it with samon analyze, or in the app.")
    return read_trial(options.files, **_given(options, inspect.signature(read_trial).parameters))


def settings_of(options: Namespace) -> "Settings":
    from samon_core.analyses.tilting.judgement.opinions import Opinion
    from samon_core.analyses.tilting.planning.exclusions import Exclusion
    from samon_core.analyses.tilting.planning.settings import Settings, alpha_grid
    from samon_core.models.bias import BiasFunction

    given = _given(options, [setting.name for setting in fields(Settings)])
    if isinstance(grid := options.alpha, slice):
        given["alpha"] = alpha_grid(grid.start, grid.stop, grid.step)
    if options.bias_points:
        given["bias"] = BiasFunction.from_points(options.bias_points)
    given["exclusions"] = [Exclusion(*pair) for pair in options.exclude or ()]
    ranges: dict[str, dict[str, Any]] = {}
    for name, arm, numbers in options.judgements or ():
        ranges.setdefault(name, {})[arm] = numbers
    notes = dict(options.opinion_note or ())
    if unknown := sorted(notes.keys() - ranges.keys()):
        raise InputError(
            f"There is a note for {listing(unknown)}, but no such opinion. Add it with --opinion."
        )
    opinions = tuple(Opinion(name, by_arm, notes.get(name, "")) for name, by_arm in ranges.items())
    return Settings(**given, opinions=opinions)
