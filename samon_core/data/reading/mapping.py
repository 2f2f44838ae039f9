"""Which columns hold what: the user's word where given, otherwise the one reading the file allows."""

from collections.abc import Sequence

from samon_core.data.choice import NeedsChoice
from samon_core.data.formats.table import Table
from samon_core.data.reading import adam, guess_long, predictor_names
from samon_core.data.reading.draft import Draft, Mapping
from samon_core.data.reading.guess_arm import settle_arm, settle_control
from samon_core.data.reading.guess_visits import guess_visits
from samon_core.data.reading.names import names_a_subject, names_an_arm
from samon_core.data.reading.schedule import Schedule, settle_visit_order
from samon_core.data.reading.selection import select_rows
from samon_core.errors import InputError
from samon_core.notices import Notice, Option
from samon_core.text import listing

__all__ = ["Mapping", "NeedsChoice", "complete", "complete_mapping"]


def complete_mapping(tables: Sequence[Table], given: Mapping) -> tuple[Mapping, tuple[str, ...]]:
    """The mapping with what was left out filled in, and notes that say what was inferred."""
    draft = Draft(tables, given)
    complete(draft)
    return draft.mapping, tuple(draft.notes)


def complete(draft: Draft) -> None:
    """Fill in the draft. Raises NeedsChoice rather than gamble."""
    given = draft.given
    _check_files(draft)
    _check_columns(draft)
    predictor_names.check_named(draft)
    select_rows(draft)
    _settle_subject(draft)
    if given.visits is None and not draft.is_long:
        draft.is_long = adam.is_adam(draft) or guess_long.looks_long(draft)
    if draft.is_long:
        _complete_long(draft)
    else:
        _settle_visits(draft)
        settle_arm(draft)
    settle_control(draft)
    predictor_names.check_parts(draft)
    unused = [column for table in draft.tables for column in table.columns if column in draft.free_columns]
    if unused and None in (given.arm, given.visits or given.outcome) and not adam.is_adam(draft):
        draft.notes.append(
            Notice(
                "unused-columns", "Columns not used: {columns}.", columns=listing(list(dict.fromkeys(unused)))
            )
        )


def _complete_long(draft: Draft) -> None:
    if not draft.mapping.subject:
        raise NeedsChoice(
            Notice(
                "which-identifier",
                "{file} has a row for each visit, so a column must say whose visit it is. Choose from "
                "{columns} with {--subject}.",
                file=draft.name,
                columns=listing(draft.free_columns, 40),
            ),
            "subject",
            draft.free_columns,
        )
    guess_long.settle_visit(draft)
    guess_long.settle_outcome(draft)
    adam.require_one_parameter(draft)
    adam.keep_measurements(draft)
    schedule = Schedule(draft)
    guess_long.settle_baseline(draft, schedule)
    settle_arm(draft)
    settle_visit_order(draft, schedule)


def _check_files(draft: Draft) -> None:
    if not draft.tables:
        raise InputError("No data were given. Choose one file for the trial, or one for each arm.")
    if repeated := _repeated([table.label for table in draft.tables]):
        raise InputError(
            f"More than one file would give an arm called {listing(repeated)}. Several files are one arm "
            "each, labelled by the file's name: give each file once, under its own name."
        )
    if draft.given.arm and len(draft.tables) > 1:
        raise InputError(
            Notice(
                "arm-column-with-several-files",
                "Several files are one arm each, so they have no arm column. Leave out {--arm}, or put all "
                "the arms in one file.",
            )
        )


def _check_columns(draft: Draft) -> None:
    given = draft.given
    if given.visits is not None and draft.is_long:
        raise InputError(
            Notice(
                "mixed-shapes",
                "Wide data take {--visits}, and long data {--visit}, {--outcome}, {--baseline} and "
                "{--visit-order}. Give the options of one shape only.",
            )
        )
    if given.baseline and given.common_baseline:
        raise InputError(
            Notice(
                "two-baselines",
                "There can be only one baseline. Leave out {--baseline} or {--common-baseline}.",
            )
        )
    single = {"arm": given.arm, "visit": given.visit, "outcome": given.outcome, "baseline": given.baseline}
    named: dict[str, tuple[str, ...]] = {
        option: (column,) if column else () for option, column in single.items()
    }
    named |= {"subject": given.subject or (), "visits": given.visits or ()}
    for table in draft.tables:
        for option, columns in {**named, "where": tuple(column for column, _ in given.where)}.items():
            if absent := [repr(column) for column in columns if column not in table.columns]:
                message = Notice(
                    "unknown-column",
                    "{file} has no column {absent}. Set {option} from its columns: {columns}.",
                    file=table.name,
                    absent=listing(absent),
                    option=Option(option),
                    columns=listing(table.columns, 40),
                )
                if option == "where":
                    raise InputError(message)
                raise NeedsChoice(message, option, table.columns)
    if given.visits is not None and len(given.visits) + given.common_baseline < 2:
        raise InputError(
            Notice(
                "too-few-visits",
                "{file}: fewer than two visits were chosen. Give {--visits} the baseline and at least one "
                "later visit.",
                file=draft.tables[0].name,
            )
        )
    # The arm may be part of the identifier, where each arm numbers its subjects from 1.
    who = {*named.pop("arm"), *named.pop("subject")}
    if repeated := _repeated([*who, *(column for columns in named.values() for column in columns)]):
        raise InputError(
            f"{draft.tables[0].name}: {listing(repeated)} was chosen more than once. Give each column one "
            "part only, and name each visit once."
        )


def _repeated(names: Sequence[str]) -> list[str]:
    return [name for name in dict.fromkeys(names) if names.count(name) > 1]


def _settle_subject(draft: Draft) -> None:
    if draft.mapping.subject is not None:
        return
    found = [column for column in draft.free_columns if names_a_subject(column)]
    # An identifier that was named as a covariate is refused as one, which is clearer than to find none.
    found = found or [
        c for c in draft.mapping.all_covariates if names_a_subject(c) and len(draft.levels(c)) > 2
    ]
    if standard := draft.column("USUBJID"):
        found = [standard]
    # Columns that tell the same subjects apart differ only in what the subjects are called.
    if any(rows.count([column]) != rows.count(found) for rows in draft.selected for column in found):
        raise NeedsChoice(
            Notice(
                "which-identifier",
                "{file}: {columns} could each identify the subjects. Choose with {--subject}.",
                file=draft.tables[0].name,
                columns=listing(found),
            ),
            "subject",
            found,
        )
    none = Notice("no-identifier", "No identifier was found, so subjects are named by their row of data.")
    note = (
        Notice("identifier-column", "Subjects are identified by the column {column}.", column=found[0])
        if found
        else none
    )
    draft.settle(note, subject=tuple(found[:1]))


def _settle_visits(draft: Draft) -> None:
    mapping, tables = draft.mapping, draft.tables
    if mapping.visits is not None:
        return
    taken = {mapping.arm or "", *(mapping.subject or ()), *(column for column, _ in mapping.where)}
    predictor_names.check_not_in_series(draft, taken)
    first, *rest = (
        guess_visits(
            table, {*taken, *mapping.predictors, *filter(names_an_arm, table.columns)}, mapping.missing
        )
        for table in tables
    )
    for table, visits in zip(tables[1:], rest, strict=True):
        if visits != first:
            raise InputError(
                Notice(
                    "visits-differ",
                    "{first_file} has the visits {first_visits}, but {file} has {visits}. Give the files the "
                    "same column names, or choose the visits that they share with {--visits}.",
                    first_file=tables[0].name,
                    first_visits=listing(first, 40),
                    file=table.name,
                    visits=listing(visits, 40),
                )
            )
    draft.settle(
        Notice("visit-columns", "The visits, baseline first, are {visits}.", visits=listing(first, None)),
        visits=first,
    )
