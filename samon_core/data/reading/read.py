"""The way in for the command line and the Python API: files or DataFrames to a trial."""

import hashlib
import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from samon_core.data.cells import label_of
from samon_core.data.formats.chosen_sheets import read_sheets
from samon_core.data.formats.table import Source, Table, read_table, table_from_frame
from samon_core.data.limits import check_file_size
from samon_core.data.reading.build import build_trial
from samon_core.data.reading.draft import Mapping
from samon_core.data.reading.selection import condition
from samon_core.data.reading.subject_file import NO_SUBJECT_FILE
from samon_core.data.trial import Outcome, Trial
from samon_core.errors import InputError
from samon_core.notices import Notice, Private
from samon_core.text import counted, listing, plain_number

File = str | os.PathLike[str] | Source
Filters = dict[str, Any] | str | Sequence[str | Sequence[Any]]


def read_trial(
    source: pd.DataFrame | File | Sequence[File] | dict[str, pd.DataFrame],
    *,
    arm: str | None = None,
    control: str | float | None = None,
    subject: str | Sequence[str] | None = None,
    visits: Sequence[str] | None = None,
    visit: str | None = None,
    outcome: str | None = None,
    baseline: str | None = None,
    visit_order: Sequence[str | float] | None = None,
    where: Filters = (),
    common_baseline: bool = False,
    missing: str | float | Sequence[str | float] = (),
    sheet: str | Sequence[str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    outcome_name: str | None = None,
    limits: tuple[float, float] | None = None,
    better: Literal["higher", "lower"] | None = None,
    covariates: str | Sequence[str] = (),
    categorical: str | Sequence[str] = (),
    auxiliary: str | Sequence[str | Sequence[str]] = (),
    subject_file: pd.DataFrame | File | None = None,
    windows: Sequence[float] | None = None,
    changes: bool | None = None,
    event: str | None = None,
    reason: str | None = None,
    survival: str | None = None,
    duration: float | None = None,
    died: str | None = None,
) -> Trial:
    """Read a trial from wide data (a row for each subject) or long data (a row for each visit).

    An argument that is left out is inferred from the data, and recorded in the trial's `notes`.

    Parameters
    ----------
    source : DataFrame, path, list of paths, or dict of DataFrames
        A DataFrame or a file with all the arms; a list of files with one arm each, labelled by their names;
        or a dict from each arm's label to its DataFrame.
    arm : str, optional
        The column of arms. "" says that all the subjects are in one arm.
    control : str or number, optional
        The control arm's label or code.
    subject : str or list of str, optional
        The column that identifies a subject, or the columns that do so together. () says that none does.
    visits : list of str, optional
        For wide data, the outcome's columns in time order, baseline first.
    visit, outcome : str, optional
        For long data, the column of visits and that of the outcome.
    baseline : str, optional
        For long data, a column that holds the baseline or flags its rows. "" says that the first visit is
        the baseline.
    visit_order : list, optional
        For long data, the visits to use, in time order. Rows at other visits are set aside.
    where : dict, str or list of str, optional
        Keep the rows that match every column, with any of its values: {"PARAMCD": "ACTOT"} or
        "PARAMCD=ACTOT".
    common_baseline : bool, default False
        Start all subjects from one value, for an outcome that has no baseline.
    missing : str, number or list, optional
        Codes for a missing value, besides a blank, NA and the like.
    sheet : str or list of str, optional
        The worksheet, R object or member of a SAS transport file. Several from one file are read as several
        files are: an arm each, labelled by their names, or the data and a table of subjects.
    encoding : str, optional
        The file's text encoding, such as "cp1250".
    decimal : {".", ","}, optional
        The file's decimal mark.
    outcome_name : str, optional
        What results call the outcome.
    limits : (float, float), optional
        The ends of the outcome's scale. These are never inferred.
    better : {"higher", "lower"}, optional
        Which way is better for the patient. This is never inferred.
    covariates : str or list of str, optional
        Columns of what was known at baseline. One of text is a category. These are never inferred.
    categorical : str or list of str, optional
        Covariates whose numbers are codes for categories. They need not be in `covariates` too.
    auxiliary : str, list of str, or list of lists, optional
        Numbers measured at every visit. For long data, a column for each variable. For wide data, a
        variable's column for each visit, or a list of such lists.
    subject_file : DataFrame or path, optional
        A table with a row for each subject, such as ADSL, to join on the identifier. One of two files in
        `source` is recognised as such; "" says that neither is. It may also be one of several in `sheet`.
    windows : list of numbers, optional
        The scheduled times, where `visit` holds actual days, or dates, which are counted from each subject's
        first. A record goes to the nearest time. A window keeps its nearest record, the later on a tie.
    changes : bool, optional
        Whether the values after the baseline are changes from it, to which it is then added.
    event : str, optional
        For an outcome of two words, such as Yes and No, the one that counts as 1.
    reason : str, optional
        The column that says why a subject left, on any of their rows. ADaM's DCSREAS and DCDECOD are
        recognised; "" says that there is none.
    survival : str, optional
        The column of survival times, on any of a subject's rows. This is never inferred.
    duration : float, optional
        The study's length, in the unit of `survival`, which needs it. A time up to it is a death.
    died : str, optional
        The column that says who died. With it, a survivor's time may be blank, or equal to `duration`.

    Returns
    -------
    Trial
        Its `warnings` say what is amiss, and its `account` which rows and subjects were set aside.

    Raises
    ------
    InputError
        If the data cannot be read, allow more than one reading, or lie outside `limits`.

    Examples
    --------
    >>> import pandas as pd
    >>> import samon_core as samon
    >>> frame = pd.DataFrame({
    ...     "id": ["a", "b", "c", "d"],
    ...     "arm": ["Placebo", "Placebo", "Drug", "Drug"],
    ...     "week0": [21, 25, 24, 22],
    ...     "week4": [20, None, 15, 17],
    ... })
    >>> trial = samon.read_trial(frame, better="lower")
    >>> trial.labels, trial.control, trial.visits
    (('Placebo', 'Drug'), 'Placebo', ('week0', 'week4'))
    """
    if better not in (None, "higher", "lower"):
        raise InputError(f"The better direction is given as {better!r}. Give 'higher' or 'lower'.")
    mapping = Mapping(
        arm=None if arm is None else label_of(arm),
        control=None if control is None else str(control),
        subject=None if subject is None else _texts(subject),
        visits=None if visits is None else _texts(visits),
        missing=_texts(missing),
        visit=None if visit is None else label_of(visit) or None,
        outcome=None if outcome is None else label_of(outcome) or None,
        baseline=None if baseline is None else label_of(baseline),
        visit_order=None if visit_order is None else _texts(visit_order),
        where=_conditions(where),
        common_baseline=bool(common_baseline),
        sheet=sheet if sheet is None or isinstance(sheet, str) else tuple(dict.fromkeys(sheet)),
        encoding=encoding,
        decimal=decimal,
        covariates=_names(covariates),
        categorical=_names(categorical),
        auxiliary=_variables(auxiliary),
        windows=None if windows is None else _times(windows),
        changes=None if changes is None else bool(changes),
        reason=None if reason is None else label_of(reason),
        event=None if event is None else label_of(event),
        survival=None if survival is None else label_of(survival) or None,
        duration=None if duration is None else _length(duration),
        died=None if died is None else label_of(died) or None,
    )
    frames = _frames(source)
    sources = () if frames else _sources(source)
    if isinstance(subject_file, pd.DataFrame):
        frames += (table_from_frame(subject_file, "subjects"),)
        mapping = replace(mapping, subject_file="subjects")
    elif of_subjects := _sheet_of_subjects(subject_file, sources, mapping):
        mapping = replace(mapping, subject_file=of_subjects)
    elif subject_file:
        (subjects,) = _sources(subject_file)
        sources = (*(each for each in sources if each != subjects), subjects)
        mapping = replace(mapping, subject_file=subjects.name)
    elif subject_file is not None:
        mapping = replace(mapping, subject_file=NO_SUBJECT_FILE)
    trial = build_trial((*frames, *read_tables(sources, mapping)), mapping)
    ends = None if limits is None else (float(limits[0]), float(limits[1]))
    described = {"outcome_name": outcome_name, "limits": ends, "better": better}
    trial = replace(
        trial,
        outcome=Outcome(outcome_name or trial.outcome.name, ends, better),
        sources=digests(sources),
        options=(*trial.options, *((name, value) for name, value in described.items() if value)),
    )
    check_limits(trial)
    return trial


def read_tables(sources: Sequence[Source], mapping: Mapping) -> tuple[Table, ...]:
    def read(source: Source, sheet: str | None) -> Table:
        return read_table(source, sheet=sheet, encoding=mapping.encoding, decimal=mapping.decimal)

    return read_sheets(sources, mapping.sheets, mapping.subject_file, read)


def digests(sources: Sequence[Source]) -> tuple[tuple[str, str], ...]:
    return tuple((source.name, hashlib.sha256(source.content).hexdigest()) for source in sources)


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
            Notice(
                "outside-limits",
                "{trial} has {count} outside the outcome's limits, {span}: {values}. Correct the data, widen "
                "the limits, or declare a code for a missing value with {--missing}.",
                trial=trial.name,
                count=counted(len(outside), "value"),
                span=span,
                values=Private(listing(outside)),
            )
        )


def read_source(file: File) -> Source:
    """A file's name and bytes."""
    if isinstance(file, Source):
        return file
    try:
        check_file_size(Path(file).name, Path(file).stat().st_size)
        return Source(Path(file).name, Path(file).read_bytes())
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}. Check the name and folder.") from None


def _frames(source: Any) -> tuple[Table, ...]:
    if isinstance(source, pd.DataFrame):
        return (table_from_frame(source, "data"),)
    if isinstance(source, dict) and all(isinstance(frame, pd.DataFrame) for frame in source.values()):
        return tuple(table_from_frame(frame, label_of(label)) for label, frame in source.items())
    return ()


def _sources(source: Any) -> tuple[Source, ...]:
    files = source if isinstance(source, list | tuple) else [source]
    if not all(isinstance(file, str | os.PathLike | Source) for file in files):
        raise InputError(
            "The data must be a DataFrame, a path, a list of paths, or a dict from each arm's label to its "
            "DataFrame."
        )
    return tuple(map(read_source, files))


def _sheet_of_subjects(given: object, sources: Sequence[Source], mapping: Mapping) -> str | None:
    """The table's name, if the subject file is one of the sheets: by that name, or by the sheet's own."""
    if not isinstance(given, str) or len(mapping.sheets) < 2:
        return None
    if any(given.startswith(f"{source.name} (sheet ") for source in sources):
        return given
    if given not in mapping.sheets:
        return None
    tables = read_tables(sources, mapping)
    return next((table.name for table in tables if table.sheet.casefold() == given.casefold()), None)


def _conditions(where: Any) -> tuple[tuple[str, str], ...]:
    given = where.items() if isinstance(where, dict) else [where] if isinstance(where, str) else where
    pairs = [condition(item) if isinstance(item, str) else item for item in given]
    return tuple(
        (label_of(column), "" if value is None else label_of(value))
        for column, values in pairs
        for value in (values if isinstance(values, list | tuple) else [values])
    )


def _times(windows: Any) -> tuple[float, ...]:
    try:
        return tuple(float(time) for time in (windows.split(",") if isinstance(windows, str) else windows))
    except (TypeError, ValueError):
        raise InputError(
            f"The windows are given as {windows!r}. Give the scheduled times as numbers."
        ) from None


def _length(duration: Any) -> float:
    try:
        return float(duration)
    except (TypeError, ValueError):
        raise InputError(f"The study's length is given as {duration!r}. Give a number.") from None


def _names(given: object) -> tuple[str, ...]:
    return () if given is None else _texts(given)


def _variables(given: Any) -> tuple[tuple[str, ...], ...]:
    """Each auxiliary variable's columns. A plain list is one variable's, until the data prove long."""
    items = list(given) if _is_list(given) else [given]
    return tuple(filter(None, map(_names, items if any(map(_is_list, items)) else [filter(None, items)])))


def _is_list(given: object) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str)


def _texts(given: object) -> tuple[str, ...]:
    items = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return tuple(filter(None, map(label_of, items)))
