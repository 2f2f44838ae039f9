"""Which columns hold what: the user's word where given, otherwise the one reading the file allows."""

from collections.abc import Sequence

import numpy as np

from samon_core.data.choice import NeedsChoice
from samon_core.data.formats.table import Table
from samon_core.data.reading import adam, guess_long, predictor_names, redcap, stacked, survival_names
from samon_core.data.reading.draft import Draft, Mapping
from samon_core.data.reading.guess_arm import settle_arm, settle_control
from samon_core.data.reading.guess_baseline import settle_baseline
from samon_core.data.reading.guess_outcome import settle_outcome
from samon_core.data.reading.guess_visits import guess_visits
from samon_core.data.reading.names import names_a_subject, names_an_arm, visit_name
from samon_core.data.reading.schedule import Schedule, settle_visit_order
from samon_core.data.reading.selection import select_rows
from samon_core.data.reading.subject_file import join_subject_file
from samon_core.data.reading.text_outcome import check_results_in_text, settle_event, words_of
from samon_core.data.reading.unrandomised import set_aside_unrandomised
from samon_core.data.reading.windows import settle_windows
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
    join_subject_file(draft)
    _check_files(draft)
    redcap.settle_record(draft)
    redcap.split_events(draft, draft.likely_subject)
    _check_columns(draft)
    predictor_names.check_named(draft)
    survival_names.check_named(draft)
    select_rows(draft)
    stacked.check_named_copies(draft)
    _settle_subject(draft)
    if given.visits is None and not draft.is_long:
        draft.is_long = adam.is_adam(draft) or guess_long.looks_long(draft)
    if draft.is_long:
        _complete_long(draft)
    else:
        _complete_wide(draft)
    settle_control(draft)
    adam.warn_of_population(draft)
    predictor_names.check_parts(draft)
    survival_names.offer(draft)
    unused = [column for table in draft.tables for column in table.columns if column in draft.free_columns]
    unused = [column for column in unused if column != given.reason]
    if unused and None in (given.arm, given.visits or given.outcome) and not adam.is_adam(draft):
        draft.notes.append(
            Notice(
                "unused-columns", "Columns not used: {columns}.", columns=listing(list(dict.fromkeys(unused)))
            )
        )


def _complete_wide(draft: Draft) -> None:
    _settle_visits(draft)
    settle_event(draft)
    stacked.check_repeated_subjects(draft)
    settle_arm(draft)
    mapping, rows = draft.mapping, draft.selected[0]
    later = [rows.numbers(visit, mapping.missing) for visit in mapping.visits or ()]
    if not mapping.common_baseline:
        followed = [~np.isnan(values) | unreadable for values, unreadable in later[1:]]
        set_aside_unrandomised(draft, np.any(followed, axis=0))


def _complete_long(draft: Draft) -> None:
    if not draft.mapping.subject:
        guess_long.require_a_column(draft, "subject")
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
    settle_outcome(draft)
    adam.require_one_parameter(draft)
    adam.keep_measurements(draft)
    redcap.keep_measurements(draft)
    settle_event(draft)
    for rows in draft.measured:
        check_results_in_text(draft, rows)
    settle_windows(draft)
    schedule = Schedule(draft)
    settle_baseline(draft, schedule)
    settle_arm(draft)
    if not draft.mapping.common_baseline:
        set_aside_unrandomised(draft, schedule.after_baseline(draft.selected[0]))
    settle_visit_order(draft, schedule)
    adam.warn_of_unflagged_visits(draft)
    adam.note_absent_baseline_rows(draft)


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
                "Wide data take {--visits}, and long data {--visit}, {--outcome}, {--baseline}, "
                "{--visit-order} and {--windows}. Give the options of one shape only.",
            )
        )
    if given.baseline and given.common_baseline:
        raise InputError(
            Notice(
                "two-baselines",
                "There can be only one baseline. Leave out {--baseline} or {--common-baseline}.",
            )
        )
    if given.changes and given.common_baseline:
        raise InputError(
            Notice(
                "changes-without-baseline",
                "Changes need a measured baseline to be added to. Leave out {--changes} or "
                "{--common-baseline}.",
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
    taken |= set(mapping.survival_columns)
    predictor_names.check_not_in_series(draft, taken)
    taken |= set(mapping.predictors)
    in_words = [c for c in draft.free_columns if visit_name(c) and 0 < len(words_of(draft, [c])) <= 2]
    in_words = in_words if len(words_of(draft, in_words)) == 2 else []
    first, *rest = (
        guess_visits(rows, {*taken, *filter(names_an_arm, rows.table.columns)}, mapping.missing, in_words)
        for rows in draft.selected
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
