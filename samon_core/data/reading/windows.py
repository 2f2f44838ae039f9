"""Records with actual days or dates and no visit label: suggest a schedule, and give each its window."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from samon_core.arrays import Bools, Floats, Ints
from samon_core.data.choice import NeedsChoice
from samon_core.data.limits import MOST_VISITS
from samon_core.data.reading.draft import Draft
from samon_core.data.reading.rows import Rows
from samon_core.errors import InputError
from samon_core.notices import Notice, Option, Private
from samon_core.options.syntax import written
from samon_core.text import counted, listing

# A number above this is a date as SAS, Stata or Excel counts it, and no day of a trial.
_FIRST_DATE = 10_000
_DATE_FORMATS = (
    "ISO8601",
    *(
        f"{a}{mark}{b}{mark}{year}"
        for a, b in (("%d", "%m"), ("%m", "%d"))
        for mark in "/.-"
        for year in ("%Y", "%y")
    ),
    *(f"%d{mark}%b{mark}{year}" for mark in ("", "-", " ") for year in ("%Y", "%y")),
)
_WEEK = 7


def actual_times(draft: Draft, rows: Rows) -> Floats | None:
    """Each row's time: a number as it is, or a date as days from the subject's first. None for labels."""
    column = draft.mapping.visit or ""
    times, unreadable = rows.numbers(column)
    if column in rows.table.value_labels:
        return None
    if unreadable.any():
        if (dates := _dates(rows, column)) is None:
            return None
        times = dates
    elif not np.isfinite(times).any() or np.nanmin(times) < _FIRST_DATE:
        return times
    first = pd.Series(times).groupby(rows.groups(draft.mapping.subject or ())).transform("min")
    return np.asarray(times - first.to_numpy())


def _dates(rows: Rows, column: str) -> Floats | None:
    cells = rows.labels(column)
    cells = cells.remove_unused_categories()
    texts, readings = pd.Series(cells.categories, dtype=object), {}
    for form in _DATE_FORMATS:
        dates = pd.to_datetime(texts, format=form, errors="coerce", utc=True)
        if (dates.notna() | (texts == "")).all():
            days = (dates.dt.normalize() - pd.Timestamp(0, tz="UTC")) / pd.Timedelta(days=1)
            readings[days.to_numpy(dtype=float).tobytes()] = days.to_numpy(dtype=float)[cells.codes]
    if len(readings) > 1:
        raise InputError(
            Notice(
                "ambiguous-dates",
                "{file}: the dates in {column}, such as {date}, could have the day or the month first. Write "
                "them as 2024-03-31.",
                file=rows.table.name,
                column=column,
                date=Private(rows.levels(column)[0]),
            )
        )
    return next(iter(readings.values()), None)


def settle_windows(draft: Draft) -> None:
    """Put each record in its window if there are windows, and ask for them if they seem to be needed."""
    if draft.mapping.windows is not None:
        _assign(draft, draft.mapping.windows)
    elif draft.given.visit_order is None and (records := _records(draft)) and _are_actual(*records):
        raise _question(draft, "holds actual times, which differ from subject to subject", *records)


def _records(draft: Draft) -> tuple[Floats, Ints] | None:
    """The time and the subject of each value of the outcome."""
    times, owners, subjects = [], [], 0
    for rows in draft.measured:
        if (found := actual_times(draft, rows)) is None:
            return None
        kept, theirs = _has_a_value(draft, rows) & ~np.isnan(found), rows.groups(draft.mapping.subject or ())
        times.append(found[kept])
        owners.append(theirs[kept] + subjects)
        subjects += len(rows)
    return (np.concatenate(times), np.concatenate(owners)) if any(map(len, times)) else None


def record_times(draft: Draft) -> Floats | None:
    """The actual time of every value of the outcome, for a picture; None if the visits are labels."""
    if draft.actual_times is not None:
        return draft.actual_times
    is_ready = draft.is_long and {draft.mapping.visit, draft.mapping.outcome} <= set(draft.columns)
    return records[0] if is_ready and (records := _records(draft)) else None


def _has_a_value(draft: Draft, rows: Rows) -> Bools:
    values, unreadable = rows.numbers(draft.mapping.outcome or "", draft.mapping.missing)
    return ~np.isnan(values) | unreadable


def _are_actual(times: Floats, owners: Ints) -> bool:
    """Scheduled times are few, so that as many of them as a subject has records cover nearly all."""
    counts = np.sort(np.unique(times, return_counts=True)[1])[::-1]
    most = _usual_count(owners)
    by_subject = pd.Series(times).groupby(owners)
    # Without a common start, the times are no days of a trial.
    if by_subject.min().std() > (by_subject.max() - by_subject.min()).max() / 4:
        return False
    return len(counts) > 2 * most and counts[:most].sum() < 0.85 * len(times)


def _usual_count(owners: Ints) -> int:
    """How many records a subject has who attends every visit."""
    counts = np.unique(owners, return_counts=True)[1]
    return int(np.bincount(counts[counts >= np.median(counts)]).argmax())


def suggested_schedule(times: Floats, owners: Ints) -> list[float]:
    """The median time of the first, second… record of full attenders, in whole weeks where that is near."""
    count, order = _usual_count(owners), np.lexsort((times, owners))
    is_full = np.bincount(owners)[owners[order]] == count
    by_place = times[order][is_full].reshape(-1, count)
    medians = np.median(by_place, axis=0)
    step = float(np.diff(medians).min()) if count > 1 else 0
    weeks = _WEEK * np.round(medians / _WEEK)
    if step >= _WEEK - 1 and np.abs(weeks - medians).max() <= min(2, step / 5):
        return [float(medians[0].round()) + 0.0, *weeks[1:].tolist()]
    return list(np.unique(np.round(medians, 0 if step >= 2 else 1) + 0.0).tolist())


def _question(draft: Draft, doubt: str, times: Floats, owners: Ints) -> NeedsChoice:
    suggested = [written(time) for time in suggested_schedule(times, owners)][:MOST_VISITS]
    message = Notice(
        "which-windows",
        "{file}: the column {column} {doubt}. Give the scheduled times with {--windows}, and each record "
        "goes to the nearest. Suggested: {times}",
        file=draft.name,
        column=draft.mapping.visit or "",
        doubt=doubt,
        times=",".join(suggested[:40]),
    )
    return NeedsChoice(message, "windows", suggested, suggested, several=True)


def _assign(draft: Draft, windows: Sequence[float]) -> None:
    column, schedule = draft.mapping.visit or "", np.array(windows, dtype=float)
    if (records := _records(draft)) is None:
        raise InputError(
            Notice(
                "windows-without-times",
                "{file}: {--windows} needs days or dates, but the column {column} holds {labels}. Set "
                "{--visit} to the column of days, or leave out the windows.",
                file=draft.name,
                column=column,
                labels=listing(draft.levels(column), 4) or "only blanks",
            )
        )
    if (
        not 0 < len(schedule) <= MOST_VISITS
        or not np.isfinite(schedule).all()
        or (np.diff(schedule) <= 0).any()
    ):
        raise _question(draft, "needs scheduled times that rise from each to the next", *records)
    labels = [written(time) for time in schedule.tolist()]
    if empty := [labels[k] for k in np.setdiff1d(np.arange(len(labels)), _nearest(schedule, records[0]))]:
        raise _question(draft, f"has no record whose nearest scheduled time is {listing(empty)}", *records)
    draft.actual_times = records[0]
    spare = sum(_assign_file(draft, place, schedule, labels) for place in range(len(draft.tables)))
    draft.notes.append(
        Notice(
            "windows",
            "Each record went to the nearest of the times {times}. Where a subject had several in a window, "
            "the nearest was kept, and {spare} set aside.",
            times=listing(labels, 40),
            spare=f"{counted(spare, 'record')} {'was' if spare == 1 else 'were'}",
        )
    )
    _warn_of_far_records(draft, schedule, records[0])
    if draft.given.visit_order is None:
        draft.given = replace(draft.given, visit_order=tuple(labels))


def _nearest(schedule: Floats, times: Floats) -> Ints:
    return np.searchsorted((schedule[1:] + schedule[:-1]) / 2, times, side="right")


def _assign_file(draft: Draft, place: int, schedule: Floats, labels: list[str]) -> int:
    """Returns how many values lost their window to a nearer one."""
    column, rows = draft.mapping.visit or "", draft.measured[place]
    times = np.asarray(actual_times(draft, rows))
    has_value = _has_a_value(draft, rows)
    if (undated := np.isnan(times) & has_value).any():
        raise InputError(
            Notice(
                "blank-visit",
                "{place}: the time is missing from the column {column}. Fill it in, or remove the row.",
                place=rows.place(undated),
                column=column,
            )
        )
    times = np.nan_to_num(times)
    window = _nearest(schedule, times)
    cells = rows.groups(draft.mapping.subject or ()) * len(schedule) + window
    order = np.lexsort((-rows.index, -times, np.abs(times - schedule[window]), ~has_value, cells))
    spare = np.ones(len(rows), dtype=bool)
    spare[order[np.unique(cells[order], return_index=True)[1]]] = False
    kept = rows.without(spare & has_value, Notice("not-the-nearest", "Not the nearest record in its window"))
    draft.measured = list(draft.measured)
    draft.measured[place] = kept.without(
        (spare & ~has_value)[~(spare & has_value)], Notice("no-outcome-value", "No outcome value")
    )
    visits = np.full(len(rows.table.frame), "", dtype=object)
    visits[rows.index] = np.array(labels, dtype=object)[window]
    draft.rewrite(place, {column: visits})
    return int((spare & has_value).sum())


def _warn_of_far_records(draft: Draft, schedule: Floats, times: Floats) -> None:
    """The last window has no end, so a record from long after the trial would stand for the final visit."""
    if len(schedule) > 1 and (late := times[times > 1.5 * schedule[-1] - 0.5 * schedule[-2]]).size:
        draft.warnings.append(
            Notice(
                "late-records",
                "The last window, {last}, holds {count} from well after it, up to {latest}. If they belong "
                "to a later visit, add its time to {option}.",
                last=written(float(schedule[-1])),
                count=counted(len(late), "record"),
                latest=written(float(late.max())),
                option=Option("windows"),
            )
        )
