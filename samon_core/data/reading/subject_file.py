"""A second table with a row for each subject, such as ADSL or DM: recognise it, and join it to the first."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from samon_core.data.formats.table import Table
from samon_core.data.reading.draft import Draft
from samon_core.data.reading.guess_visits import series_in
from samon_core.data.reading.names import names_a_baseline, names_a_covariate, names_a_subject, names_an_arm
from samon_core.data.reading.rows import Rows
from samon_core.data.reading.selection import values_by_column
from samon_core.data.reading.unrandomised import is_unassigned
from samon_core.errors import InputError
from samon_core.notices import Notice, naming
from samon_core.text import counted, listing

NO_SUBJECT_FILE = ""
Keys = tuple[Sequence[str], Sequence[str]]  # the identifier's columns in the data, and in the subject file


def join_subject_file(draft: Draft) -> None:
    """Give each row of the data its subject's columns, and take the subject file out of the tables."""
    if (subjects := _find(draft)) is None:
        return
    tables = [table for table in draft.tables if table is not subjects]
    keys = [_required_keys(draft, table, subjects) for table in tables]
    listed = _names(subjects, keys[0][1])
    _require_one_row_each(subjects, listed)
    owners = [_names(table, key[0]) for table, key in zip(tables, keys, strict=True)]
    if not np.isin(np.concatenate(owners), listed[listed != ""]).any():
        raise InputError(
            Notice(
                "subject-file-unmatched",
                "No subject of {data} is in {file}: the column {ours} has {example}, and {theirs} has "
                "{other}. Name the identifier that they share with {--subject}.",
                data=tables[0].name,
                file=subjects.name,
                ours=listing(keys[0][0]),
                example=naming(owners[0][:1].tolist()),
                theirs=listing(keys[0][1]),
                other=naming(listed[:1].tolist()),
            )
        )
    added = [c for c in subjects.columns if c not in keys[0][1] and not any(c in t.columns for t in tables)]
    absent = _in_the_trial(draft, subjects, ~np.isin(listed, np.concatenate(owners)) & (listed != ""))
    _warn_of_unlisted(draft, subjects, [name for name in pd.unique(np.concatenate(owners)) if name], listed)
    if len(absent) and len(tables) == 1 and (_may_hold_the_baseline(draft, added) or _need_no_score(draft)):
        tables = [_with_rows_for(draft, tables[0], absent, keys[0])]
        owners = [np.concatenate([owners[0], listed[absent.index]])]
    elif len(absent):
        draft.absent = absent, listed[absent.index]
        _warn_of_absent(draft, subjects, tables, listed[absent.index].tolist())
    draft.start_from([_joined(t, o, subjects, listed, added) for t, o in zip(tables, owners, strict=True)])
    note = Notice(
        "subject-file",
        "{file} has a row for each subject, and was joined on {columns}.",
        file=subjects.name,
        columns=listing(keys[0][1]),
    )
    draft.settle(note, subject_file=subjects.name)


def _find(draft: Draft) -> Table | None:
    name, tables = draft.given.subject_file, draft.tables
    if name:
        found = [table for table in tables if table.name == name]
        if len(found) != 1 or len(tables) < 2:
            raise InputError(
                Notice(
                    "subject-file-alone",
                    "{file} must be given once, beside a file of outcomes with another name. Change "
                    "{--subject-file}.",
                    file=name,
                )
            )
        return found[0]
    if name == NO_SUBJECT_FILE or len(tables) != 2:
        return None
    return next((b for a, b in (tables, tables[::-1]) if _describes_subjects_of(draft, b, a)), None)


def _describes_subjects_of(draft: Draft, subjects: Table, data: Table) -> bool:
    """Two arms' files may share identifiers too, but then both hold the outcome."""
    if not (keys := _keys(draft, data, subjects)) or set(subjects.columns) == set(data.columns):
        return False
    listed, owners = _names(subjects, keys[1]), _names(data, keys[0])
    if np.isin(pd.unique(owners), listed).mean() <= 0.5 or len(set(listed)) < 0.9 * len(listed):
        return False
    if len(set(owners)) < 0.8 * len(owners):
        return True
    if visits := draft.given.visits:
        return visits[-1] in data.columns and visits[-1] not in subjects.columns
    return bool(series_in(data, data.columns, ())) and not series_in(subjects, subjects.columns, ())


def _keys(draft: Draft, data: Table, subjects: Table) -> Keys | None:
    theirs = {column.upper(): column for column in subjects.columns}
    ours = list(draft.given.subject or filter(names_a_subject, data.columns))
    if not set(ours) <= set(data.columns):
        return None
    if not draft.given.subject:
        ours.sort(key=lambda column: (column.upper() not in theirs, column.upper() != "USUBJID"))
        ours = ours[:1]
    if ours and all(column.upper() in theirs for column in ours):
        return ours, [theirs[column.upper()] for column in ours]
    named = list(filter(names_a_subject, subjects.columns))
    return (ours, named) if len(ours) == len(named) == 1 else None


def _required_keys(draft: Draft, data: Table, subjects: Table) -> Keys:
    if keys := _keys(draft, data, subjects):
        return keys
    raise InputError(
        Notice(
            "subject-file-without-identifier",
            "{file} cannot be joined to {data}, as no identifier was found in both. Give its column one name "
            "in the two files, and name it with {--subject}.",
            file=subjects.name,
            data=data.name,
        )
    )


def _names(table: Table, columns: Sequence[str]) -> np.ndarray:
    """Each row's identifier."""
    names = np.asarray(Rows.of(table).cells(columns[0]), dtype=object)
    for column in columns[1:]:
        names = names + "/" + np.asarray(Rows.of(table).cells(column), dtype=object)
    return names


def _require_one_row_each(subjects: Table, listed: np.ndarray) -> None:
    repeated = pd.Series(listed).duplicated(keep=False).to_numpy() & (listed != "")
    if repeated.any():
        raise InputError(
            Notice(
                "subject-file-repeats",
                "{place}: more than one row is for {subjects}. Keep one row for each subject in this file. "
                "If it takes two columns to identify a subject, give both to {--subject}.",
                place=subjects.place(np.flatnonzero(repeated)),
                subjects=naming(pd.unique(listed[repeated]).tolist(), 5),
            )
        )


def _in_the_trial(draft: Draft, subjects: Table, which: np.ndarray) -> Rows:
    """Of these rows, those of subjects who were randomised and pass the filters. A note counts the rest."""
    rows = Rows.of(subjects).only(which)
    rows = rows.only(~is_unassigned(rows))
    for column, values in values_by_column(draft.given.where).items():
        rows = rows.only(rows.holding(column, values)) if column in subjects.columns else rows
    if others := int(which.sum()) - len(rows):
        draft.notes.append(
            Notice(
                "subject-file-others",
                "{file} also lists {count} with no data, who were not randomised or fail a filter.",
                file=subjects.name,
                count=counted(others, "subject"),
            )
        )
    return rows


def _may_hold_the_baseline(draft: Draft, added: Sequence[str]) -> bool:
    if named := draft.given.baseline or (draft.given.visits or ("",))[0]:
        return named in added
    return any(names_a_baseline(column) and not names_a_covariate(column) for column in added)


def _need_no_score(draft: Draft) -> bool:
    """Whether those with no row can be ranked: by their death, or as survivors who missed every visit."""
    return bool(draft.given.survival and draft.given.common_baseline)


def _known_of_the_absent(draft: Draft, data: Table, subjects: Table) -> list[tuple[str, str]]:
    """The data's columns that an early death's row must have, each with its source in the subject file."""
    given = draft.given
    if not given.survival:
        return []
    wanted = {*given.survival_columns, *given.all_covariates, given.arm, *filter(names_an_arm, data.columns)}
    theirs = {column.upper(): column for column in subjects.columns}
    theirs = {"TRTP": theirs.get("TRT01P", "")} | theirs
    return [
        (ours, source) for ours in data.columns if ours in wanted and (source := theirs.get(ours.upper()))
    ]


def _with_rows_for(draft: Draft, data: Table, absent: Rows, keys: Keys) -> Table:
    """The data with a blank row for each absent subject, who may have left straight after the baseline."""
    cells: dict[str, object] = {c: v for c, v in draft.given.where if c in data.columns}
    for ours, theirs in (*_known_of_the_absent(draft, data, absent.table), *zip(*keys, strict=True)):
        cells[ours] = absent.table.frame[theirs].to_numpy()[absent.index]
    draft.notes.append(
        Notice(
            "subject-file-only",
            "A blank row was added for each of {count} whom only {file} lists.",
            count=counted(len(absent), "subject"),
            file=absent.table.name,
        )
    )
    frame = pd.concat([data.frame, pd.DataFrame(cells)], ignore_index=True)
    return replace(
        data, frame=frame, lines=np.append(data.lines, data.lines[-1] + 1 + np.arange(len(absent)))
    )


def _warn_of_absent(draft: Draft, subjects: Table, tables: Sequence[Table], names: list[str]) -> None:
    draft.warnings.append(
        Notice(
            "subject-file-absent",
            "{file} lists {count} with no row in {data}, so with no baseline, who are left out: {subjects}.",
            file=subjects.name,
            count=counted(len(names), "subject"),
            data=listing([table.name for table in tables]),
            subjects=naming(names),
        )
    )


def _warn_of_unlisted(draft: Draft, subjects: Table, names: list[str], listed: np.ndarray) -> None:
    known = set(listed)
    if unlisted := [name for name in names if name not in known]:
        draft.unlisted = Notice(
            "subject-file-unlisted",
            "{file} has no row for {count}: {subjects}.",
            file=subjects.name,
            count=counted(len(unlisted), "subject"),
            subjects=naming(unlisted),
        )
        draft.warnings.append(draft.unlisted)


def _joined(data: Table, owners: np.ndarray, subjects: Table, listed: np.ndarray, added: list[str]) -> Table:
    theirs = subjects.frame.loc[listed != "", added].set_axis(listed[listed != ""]).reindex(owners)
    labels = {column: codes for column, codes in subjects.value_labels.items() if column in added}
    frame = pd.concat([data.frame, theirs.reset_index(drop=True)], axis="columns")
    return replace(data, frame=frame, value_labels=data.value_labels | labels)
