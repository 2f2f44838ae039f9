"""Which columns hold what: the user's word where given, otherwise the one reading the file allows."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from samon_core.data.cells import is_missing, label_of, labels_in
from samon_core.data.choice import NeedsChoice
from samon_core.data.guess_visits import guess_visits
from samon_core.data.names import control_labels, names_a_covariate, names_a_subject, names_an_arm
from samon_core.data.table import Table
from samon_core.errors import InputError
from samon_core.text import listing

__all__ = ["NO_ARM_COLUMN", "Mapping", "NeedsChoice", "arm_labels", "complete_mapping"]

NO_ARM_COLUMN = ""
_MOST_ARMS_GUESSED = 8


@dataclass(frozen=True)
class Mapping:
    """None asks for a guess. `arm=""` says there is no arm column, and `subject=()` no identifier."""

    arm: str | None = None
    control: str | None = None
    subject: tuple[str, ...] | None = None
    visits: tuple[str, ...] | None = None
    missing: tuple[str, ...] = ()


def complete_mapping(tables: Sequence[Table], given: Mapping) -> tuple[Mapping, tuple[str, ...]]:
    """Fill in what was left out, and say what was inferred. Raises NeedsChoice rather than gamble.

    `control` stays None when no label sounds like one, so that building the trial still warns of it.
    """
    _check_given(tables, given)
    taken = {given.arm or "", *(given.subject or ()), *(given.visits or ())}
    subject = _guess_subject(tables, taken) if given.subject is None else given.subject
    taken |= set(subject)
    visits = _shared_visits(tables, taken, given.missing) if given.visits is None else given.visits
    taken |= set(visits)
    arm = _guess_arm(tables, taken) if given.arm is None else given.arm
    labels = arm_labels(tables, arm)
    control = _guess_control(labels) if given.control is None else _known_control(given.control, labels)
    mapping = Mapping(arm, control, subject, visits, given.missing)
    return mapping, _notes(tables, given, mapping, labels)


def arm_labels(tables: Sequence[Table], arm: str | None) -> tuple[str, ...]:
    """The arms in order of first appearance: the arm column's values, or else the tables' labels."""
    return _levels(tables[0], arm) if arm else tuple(table.label for table in tables)


def _levels(table: Table, column: str) -> tuple[str, ...]:
    return tuple(label for label in pd.unique(labels_in(table.frame[column])) if not is_missing(label))


def _check_given(tables: Sequence[Table], given: Mapping) -> None:
    if not tables:
        raise InputError("No data were given. Choose one file for the trial, or one for each arm.")
    labels = [table.label for table in tables]
    if repeated := _repeated(labels):
        raise InputError(
            f"More than one file would give an arm called {listing(repeated)}. Several files are one arm "
            "each, labelled by the file's name: give each file once, under its own name."
        )
    if given.arm and len(tables) > 1:
        raise InputError(
            "Several files are one arm each, so they have no arm column. Leave out --arm, or put all the "
            "arms in one file."
        )
    arm, subject, visits = (given.arm,) if given.arm else (), given.subject or (), given.visits or ()
    for table in tables:
        for option, columns in {"arm": arm, "subject": subject, "visits": visits}.items():
            if absent := [repr(column) for column in columns if column not in table.columns]:
                raise NeedsChoice(
                    f"{table.name} has no column {listing(absent)}. Set --{option} from its columns: "
                    f"{listing(table.columns, 40)}.",
                    option,
                    table.columns,
                )
    if given.visits is not None and len(visits) < 2:
        raise InputError(
            f"{tables[0].name}: fewer than two visits were chosen. Give --visits the baseline and at least "
            "one later visit."
        )
    if repeated := _repeated([*visits, *{*arm, *subject}]):
        raise InputError(
            f"{tables[0].name}: {listing(repeated)} was chosen more than once. Name each visit once in "
            "--visits, and do not use a visit as the arm or the identifier."
        )


def _repeated(names: Sequence[str]) -> list[str]:
    return [name for name in dict.fromkeys(names) if names.count(name) > 1]


def _guess_subject(tables: Sequence[Table], taken: set[str]) -> tuple[str, ...]:
    shared = [column for column in tables[0].columns if all(column in table.columns for table in tables)]
    found = [column for column in shared if column not in taken and names_a_subject(column)]
    if len(found) < 2:
        return tuple(found)
    # Columns that each tell all subjects apart differ only in what the subjects are called.
    if all(len(_levels(table, column)) == len(table.frame) for table in tables for column in found):
        return (found[0],)
    raise NeedsChoice(
        f"{tables[0].name}: {listing(found)} could each identify the subjects. Choose with --subject.",
        "subject",
        found,
    )


def _shared_visits(tables: Sequence[Table], taken: set[str], missing: Sequence[str]) -> tuple[str, ...]:
    first, *rest = (
        guess_visits(table, {*taken, *filter(names_an_arm, table.columns)}, missing) for table in tables
    )
    for table, visits in zip(tables[1:], rest, strict=True):
        if visits != first:
            raise InputError(
                f"{tables[0].name} has the visits {listing(first, 40)}, but {table.name} has "
                f"{listing(visits, 40)}. Give the files the same column names, or choose the visits that "
                "they share with --visits."
            )
    return first


def _guess_arm(tables: Sequence[Table], taken: set[str]) -> str:
    if len(tables) > 1:
        for table in tables:
            _check_one_arm(table, taken)
        return NO_ARM_COLUMN
    table = tables[0]
    named = [column for column in table.columns if names_an_arm(column)]
    levels = {c: _levels(table, c) for c in table.columns if c not in taken and not names_a_covariate(c)}
    few = [c for c in levels if 1 < len(levels[c]) <= min(_MOST_ARMS_GUESSED, len(table.frame) - 1)]
    # Any yes-or-no covariate has a 0, so only a word marks a column out.
    with_control = [c for c in few if any(label[0] != "0" for label in control_labels(levels[c]))]
    likely = [column for column in table.columns if column in named or column in with_control]
    if len(likely) == 1:
        return likely[0]
    if candidates := likely or few:
        raise NeedsChoice(
            f"{table.name}: it is not clear which column holds the arm, of {listing(candidates)}. "
            'Choose with --arm, or give --arm "" if all the subjects are in one arm.',
            "arm",
            candidates,
        )
    return NO_ARM_COLUMN


def _check_one_arm(table: Table, taken: set[str]) -> None:
    for column in table.columns:
        if column not in taken and names_an_arm(column) and len(levels := _levels(table, column)) > 1:
            raise InputError(
                f"Several files are one arm each, but the column {column} of {table.name} holds "
                f'{listing(levels)}. Put all the arms in one file, or give --arm "" to ignore that column.'
            )


def _guess_control(labels: Sequence[str]) -> str | None:
    found = list(labels) if len(labels) == 1 else control_labels(labels)
    if len(found) > 1:
        raise NeedsChoice(
            f"{listing(found)} could each be the control arm. Choose with --control.", "control", labels
        )
    return found[0] if found else None


def _known_control(control: str, labels: Sequence[str]) -> str:
    for label in (control, label_of(control)):
        if label in labels:
            return label
    raise NeedsChoice(
        f"No arm is called {control!r}. Set --control to one of {listing(labels)}.", "control", labels
    )


def _notes(tables: Sequence[Table], given: Mapping, used: Mapping, labels: Sequence[str]) -> tuple[str, ...]:
    notes = []
    if given.arm is None:
        if used.arm:
            notes.append(f"The arm is in the column {used.arm}.")
        elif len(tables) > 1:
            notes.append(f"Each file is one arm: {listing(labels, None)}.")
        else:
            notes.append("No arm column was found, so all the subjects are in one arm.")
    if given.control is None and used.control is not None and len(labels) > 1:
        notes.append(f"The control arm is {used.control}.")
    if given.subject is None:
        notes.append(
            f"Subjects are identified by the column {listing(used.subject)}."
            if used.subject
            else "No identifier was found, so subjects are named by their row of data."
        )
    if given.visits is None and used.visits:
        notes.append(f"The visits, baseline first, are {listing(used.visits, None)}.")
    in_use = {used.arm, *(used.subject or ()), *(used.visits or ())}
    unused = [column for table in tables for column in table.columns if column not in in_use]
    if unused and None in (given.arm, given.visits):
        notes.append(f"Columns not used: {listing(list(dict.fromkeys(unused)))}.")
    return tuple(notes)
