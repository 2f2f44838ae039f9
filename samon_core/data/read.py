"""The way in for the command line and the Python API: files or DataFrames to a trial."""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from samon_core.data.build import build_trial
from samon_core.data.cells import label_of
from samon_core.data.mapping import Mapping
from samon_core.data.table import Source, Table, read_table, table_from_frame
from samon_core.data.trial import Outcome, Trial
from samon_core.errors import InputError
from samon_core.text import counted, listing, plain_number

File = str | os.PathLike[str] | Source


def read_trial(
    source: pd.DataFrame | File | Sequence[File] | dict[str, pd.DataFrame],
    *,
    arm: str | None = None,
    control: str | float | None = None,
    subject: str | Sequence[str] | None = None,
    visits: Sequence[str] | None = None,
    missing: str | float | Sequence[str | float] = (),
    outcome_name: str | None = None,
    limits: tuple[float, float] | None = None,
    better: Literal["higher", "lower"] | None = None,
) -> Trial:
    """Read wide data: one row for each subject and one column for each visit.

    `source` is a DataFrame or a file with all the arms, a list of files with one arm each, or a dict from
    each arm's label to its DataFrame. `arm`, `subject` and `visits` (baseline first) name columns, and
    `control` an arm. What is left out is inferred and recorded in the trial's `notes`; `arm=""` and
    `subject=()` say that there is no such column. `missing` adds codes for a missing value.
    Raises InputError if the data cannot be read, or lie outside `limits`.
    """
    if better not in (None, "higher", "lower"):
        raise InputError(f"The better direction is given as {better!r}. Give 'higher' or 'lower'.")
    mapping = Mapping(
        arm=None if arm is None else label_of(arm),
        control=None if control is None else str(control),
        subject=None if subject is None else _texts(subject),
        visits=None if visits is None else _texts(visits),
        missing=_texts(missing),
    )
    trial = build_trial(_tables(source), mapping)
    ends = None if limits is None else (float(limits[0]), float(limits[1]))
    trial = replace(trial, outcome=Outcome(outcome_name or trial.outcome.name, ends, better))
    check_limits(trial)
    return trial


def check_limits(trial: Trial) -> None:
    """Raise InputError if any value lies outside the outcome's limits."""
    if trial.outcome.limits is None:
        return
    lower, upper = trial.outcome.limits
    span = f"{plain_number(lower)} to {plain_number(upper)}"
    if not (math.isfinite(lower) and math.isfinite(upper) and lower < upper):
        raise InputError(f"The outcome's limits are {span}. Give two finite numbers, the lower one first.")
    if outside := trial.values_outside(lower, upper):
        raise InputError(
            f"{trial.name} has {counted(len(outside), 'value')} outside the outcome's limits, {span}: "
            f"{listing(outside)}. Correct the data, widen the limits, or declare a code for a missing "
            "value with --missing."
        )


def read_source(file: File) -> Source:
    """A file's name and bytes."""
    if isinstance(file, Source):
        return file
    try:
        return Source(Path(file).name, Path(file).read_bytes())
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}. Check the name and folder.") from None


def _tables(source: Any) -> list[Table]:
    if isinstance(source, pd.DataFrame):
        return [table_from_frame(source, "data")]
    if isinstance(source, dict) and all(isinstance(frame, pd.DataFrame) for frame in source.values()):
        return [table_from_frame(frame, label_of(label)) for label, frame in source.items()]
    files = source if isinstance(source, list | tuple) else [source]
    if not all(isinstance(file, str | os.PathLike | Source) for file in files):
        raise InputError(
            "The data must be a DataFrame, a path, a list of paths, or a dict from each arm's label to its "
            "DataFrame."
        )
    return [read_table(read_source(file)) for file in files]


def _texts(given: object) -> tuple[str, ...]:
    items = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return tuple(filter(None, map(label_of, items)))
