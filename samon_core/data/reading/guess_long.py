"""Tell long data from wide, and find its visit, outcome and baseline columns, or ask."""

import re

import numpy as np
import pandas as pd

from samon_core.data.choice import NeedsChoice
from samon_core.data.reading import adam, likeness, redcap
from samon_core.data.reading.draft import GIVE_NO_BASELINE, NO_BASELINE_COLUMN, Draft
from samon_core.data.reading.guess_visits import holds_numbers, series_in
from samon_core.data.reading.names import (
    names_a_baseline,
    names_a_change,
    names_a_covariate,
    names_a_site,
    names_a_visit_column,
    names_an_arm,
    names_an_outcome,
    names_elapsed_time,
    visit_name,
    words_in,
)
from samon_core.data.reading.rows import Rows
from samon_core.data.reading.schedule import Schedule
from samon_core.data.reading.text_outcome import words_of
from samon_core.data.reading.visit_labels import in_time_order, is_first_of_a_count, kind_of
from samon_core.notices import Notice
from samon_core.text import listing

# An answer to the question about the baseline that sets `common_baseline` instead.
COMMON_BASELINE = "(one common value)"
# Wide data with a few identifiers repeated by mistake stay under this many rows a subject.
_ROWS_A_SUBJECT = 1.25
_FEWEST_ROWS = 20  # to tell row numbers from scores


def looks_long(draft: Draft) -> bool:
    rows, subject = draft.selected[0], draft.mapping.subject
    named = [column for column in draft.free_columns if names_a_visit_column(column)]
    is_wide = bool(series_in(rows.table, draft.free_columns, draft.mapping.missing))
    if not subject:
        return not is_wide and any(1 < rows.count([column]) <= len(rows) / 2 for column in named)
    if len(rows) < _ROWS_A_SUBJECT * rows.count(subject):
        return False
    return not is_wide or any(not rows.is_constant(column, subject) for column in named)


def settle_visit(draft: Draft) -> None:
    if draft.mapping.visit is not None:
        return
    rows, subject = draft.selected[0], draft.mapping.subject or ()
    named = [column for column in draft.free_columns if names_a_visit_column(column)]
    elapsed = [c for c in draft.free_columns if names_elapsed_time(c) and not c.upper().endswith("SEQ")]
    if draft.mapping.windows is not None:
        named = elapsed or [column for column in named if not rows.numbers(column)[1].any()]
    elif standard := draft.column("AVISIT", "AVISITN"):
        named = [standard]
    elif not named:
        named = elapsed
    elif len(named) > 1:
        # Study days differ from subject to subject, and a visit's number only repeats its name.
        named.sort(key=lambda column: rows.count([column]))
        twins = {f"{named_one}{ending}".upper() for named_one in named for ending in ("N", "NUM")}
        named = [column for column in named if column.upper() not in twins]
        if rows.count(named) == rows.count(named[:1]):
            named = named[:1]
    if len(named) != 1:
        varying = [column for column in draft.free_columns if not rows.is_constant(column, subject)]
        raise NeedsChoice(
            Notice(
                "which-visit-column",
                "{file} has several rows for each subject, and it is not clear which column says the visit. "
                "Choose from {columns} with {--visit}.",
                file=draft.name,
                columns=listing(named or varying or draft.free_columns, 40),
            ),
            "visit",
            list(dict.fromkeys([*named, *varying])) or draft.free_columns,
            named[:1],
        )
    draft.settle(
        Notice("visit-column", "Each row is one visit, named in the column {column}.", column=named[0]),
        visit=named[0],
    )


def settle_outcome(draft: Draft) -> None:
    if draft.mapping.outcome is not None:
        return
    standard = _standard_outcome(draft)
    found = [standard] if standard else _measurements(draft)
    in_words = [] if standard else _changing_words(draft)
    if draft.mapping.changes and (changes := list(filter(names_a_change, _measurements(draft)))):
        found = changes
    if draft.mapping.event is not None:
        found = [
            c for c in _changing_words(draft) if draft.selected[0].holding(c, [draft.mapping.event]).any()
        ]
    elif len(found) == 1 and in_words and _is_unlikely(draft, found[0], in_words):
        found = [*in_words, *found]
    if len(found) != 1 or (names_a_change(found[0]) and not draft.mapping.changes):
        candidates = found or [*in_words, *_numeric(draft)] or draft.free_columns
        raise NeedsChoice(
            Notice(
                "which-outcome-column",
                "{file} has a row for each visit, and it is not clear which column is the outcome. Choose "
                "from {columns} with {--outcome}.",
                file=draft.name,
                columns=listing(candidates, 40),
            ),
            "outcome",
            candidates,
            [c for c in found if any(_is_baseline_of(draft, b, c) for b in _baseline_columns(draft))][:1],
        )
    draft.settle(
        Notice("outcome-column", "The outcome is in the column {column}.", column=found[0]), outcome=found[0]
    )


def settle_baseline(draft: Draft, schedule: Schedule) -> None:
    mapping = draft.mapping
    if mapping.baseline is not None or mapping.common_baseline:
        return
    outcome, order = mapping.outcome or "", mapping.visit_order or schedule.order
    flag, base = draft.column("ABLFL"), standard_baseline(draft)
    columns = [
        column for column in _baseline_columns(draft) if column.upper() != "BASE" or not draft.column("AVAL")
    ]
    if (column := draft.column("BASE") or next(iter(columns), None)) and _needs_a_column(draft, flag):
        draft.settle(
            Notice("baseline-column", "The baseline is in the column {column}.", column=column),
            baseline=column,
        )
    elif flag and adam.is_flag(draft, flag):
        draft.settle(
            Notice("baseline-flag", "The baseline is each subject's row with {flag} = Y.", flag=flag),
            baseline=flag,
        )
    elif base:
        draft.settle(
            Notice("baseline-column", "The baseline is in the column {column}.", column=base), baseline=base
        )
    elif not order or any(kind_of(label) == "baseline" for label in order):
        draft.settle(baseline=NO_BASELINE_COLUMN)
    elif len(columns) == 1 and (
        _is_baseline_of(draft, columns[0], outcome)
        or set(words_in(outcome)) < set(words_in(columns[0]))
        or (_is_bare(columns[0]) and not _measurements(draft))
    ):
        draft.settle(
            Notice("baseline-column", "The baseline is in the column {column}.", column=columns[0]),
            baseline=columns[0],
        )
    elif not columns and (columns := _unnamed_baselines(draft, order[0])):
        _ask_for_baseline(draft, columns, order[0])
    elif not columns and _first_visit_will_do(draft, schedule, order[0]):
        draft.settle(
            Notice("first-visit-as-baseline", "The first visit is taken as the baseline."),
            baseline=NO_BASELINE_COLUMN,
        )
    else:
        _ask_for_baseline(draft, columns, order[0])


def _needs_a_column(draft: Draft, flag: str | None) -> bool:
    """Whether the outcome is a change, so that its baseline rows cannot hold the baseline."""
    outcome = draft.mapping.outcome or ""
    if not draft.column("BASE") and len(_baseline_columns(draft)) != 1:
        return False
    if draft.mapping.changes is not None or not flag:
        return bool(draft.mapping.changes)
    is_blank = all(rows.blank(outcome)[adam.flagged(rows, flag)].all() for rows in draft.measured)
    return names_a_change(outcome) and is_blank


def standard_baseline(draft: Draft) -> str | None:
    """ADaM's BASE, which is the baseline of AVAL and of nothing else."""
    base = draft.column("BASE")
    return base if base and draft.mapping.outcome == draft.column("AVAL") and draft.levels(base) else None


def _first_visit_will_do(draft: Draft, schedule: Schedule, first: str) -> bool:
    """Screening rows and unclear labels lead to a question about the order, which settles the baseline."""
    if schedule.of_kind("screening") or is_first_of_a_count(first, draft.mapping.visit or ""):
        return True
    return not adam.is_adam(draft) and (draft.given.visit_order is not None or schedule.doubt is not None)


def _ask_for_baseline(draft: Draft, columns: list[str], first: str) -> None:
    if columns:
        cause = f"{listing(columns)} may hold the baseline of {draft.mapping.outcome}"
        remedy = Notice(
            "name-a-baseline",
            "Name its column with {--baseline}. If there is none, use {--common-baseline} to start",
        )
    else:
        cause = "no column holds one"
        remedy = Notice("use-common-baseline", "Use {--common-baseline} to start")
    raise NeedsChoice(
        Notice(
            "which-baseline",
            "{file} has no baseline visit: the first is {first}, and {cause}. The analysis needs a value for "
            "everybody from before anyone left. {remedy} all subjects from one common value, as suits a "
            "rating of change; or, if {first} is the baseline, {no_baseline}.",
            file=draft.name,
            first=first,
            cause=cause,
            remedy=remedy,
            no_baseline=GIVE_NO_BASELINE,
        ),
        "baseline",
        [*columns, COMMON_BASELINE, NO_BASELINE_COLUMN],
        columns[:1] or [COMMON_BASELINE],
        {COMMON_BASELINE: "Start all from one common value", NO_BASELINE_COLUMN: f"{first} is the baseline"},
    )


def _numeric(draft: Draft) -> list[str]:
    frame, missing = draft.tables[0].frame, draft.mapping.missing
    return [c for c in draft.free_columns if not names_an_arm(c) and holds_numbers(frame[c], missing)]


def _measurements(draft: Draft) -> list[str]:
    """Columns of numbers that change within a subject, and are not fixed by the visit."""
    return [
        column
        for column in _numeric(draft)
        if not (names_elapsed_time(column) or names_a_visit_column(column) or names_a_site(column))
        and not redcap.is_bookkeeping(column)
        and _changes(draft, column)
        and not _names_rows(draft.selected[0], column)
        and not ("age" in words_in(column) and _only_rises(draft, column))
    ]


def _standard_outcome(draft: Draft) -> str | None:
    """ADaM's AVAL or SDTM's --STRESN, unless the results are all in words beside it."""
    named = [c for c in draft.columns if re.fullmatch(r"AVAL|..STRESN", c.upper())]
    found = draft.column("AVAL") or next(iter(named), None)
    return found if found and (draft.levels(found) or not _changing_words(draft)) else None


def _is_unlikely(draft: Draft, column: str, in_words: list[str]) -> bool:
    """Whether the one column of numbers may not be the outcome, with these columns of words beside it."""
    return any(map(names_an_outcome, in_words)) or names_a_covariate(column) or _only_rises(draft, column)


def _changes(draft: Draft, column: str) -> bool:
    """Whether it changes within a subject, and is not fixed by the visit."""
    return not any(
        all(rows.is_constant(column, within) for rows in draft.selected)
        for within in (draft.mapping.subject or (), [draft.mapping.visit or ""])
    )


def _changing_words(draft: Draft) -> list[str]:
    """Columns of a few words that could be an outcome."""
    return [
        column
        for column in draft.free_columns
        if not names_an_arm(column) and not names_a_visit_column(column) and not redcap.is_bookkeeping(column)
        if len(words_of(draft, [column])) > 1 and _changes(draft, column)
    ]


def _names_rows(rows: Rows, column: str) -> bool:
    """Whether its values are whole, all different and close-packed, as R's row names are in any order."""
    values = rows.numbers(column)[0]
    if len(rows) < _FEWEST_ROWS or (values != np.round(values)).any() or rows.count([column]) < len(rows):
        return False
    is_unnamed = bool(re.fullmatch(r"column \d+|unnamed: \d+|x|v1|\.+1|row ?names?|index", column.casefold()))
    return is_unnamed or bool(np.ptp(values) < 3 * len(rows))


def _only_rises(draft: Draft, column: str) -> bool:
    """Whether it runs one way within every subject, as an age or a count of days does."""
    rows = draft.selected[0]
    labels = [
        label
        for label in rows.levels(draft.mapping.visit or "")
        if kind_of(label) in ("baseline", "scheduled")
    ]
    order = in_time_order(labels) or labels
    frame = pd.DataFrame(
        {
            "subject": rows.groups(draft.mapping.subject or ()),
            "place": pd.Index(order).get_indexer(rows.labels(draft.mapping.visit or "")),
            "value": rows.numbers(column)[0],
        }
    )
    steps = frame[frame["place"] >= 0].dropna().sort_values("place").groupby("subject")["value"].diff()
    return not (steps < 0).any()


def _unnamed_baselines(draft: Draft, first: str) -> list[str]:
    """Columns with one value a subject that behave like the outcome before the first visit."""
    rows, outcome = draft.measured[0], draft.mapping.outcome or ""
    at_first = rows.only(rows.holding(draft.mapping.visit or "", [first]))
    scores = at_first.numbers(outcome, draft.mapping.missing)[0]

    def is_like_one(column: str) -> bool:
        own = at_first.numbers(column, draft.mapping.missing)[0]
        both = ~np.isnan(own) & ~np.isnan(scores)
        if (own[both] == scores[both]).all() or not rows.is_constant(column, draft.mapping.subject or ()):
            return False
        is_named = (
            re.match(r"base|bl|pre|start|init", column.casefold()) or outcome.casefold() in column.casefold()
        )
        return likeness.is_on_the_scale(own, scores) and (bool(is_named) or likeness.goes_with(own, scores))

    return [c for c in _numeric(draft) if not names_a_covariate(c) and not names_a_site(c) and is_like_one(c)]


def _baseline_columns(draft: Draft) -> list[str]:
    """Named as a baseline or for time 0. A baseline weight counts only where weight is the outcome."""
    outcome = set(words_in(draft.mapping.outcome or ""))
    return [
        column
        for column in _numeric(draft)
        if names_a_baseline(column) or ((name := visit_name(column)) and name.time == 0)
        if not names_a_change(column) and (not names_a_covariate(column) or outcome & set(words_in(column)))
    ]


def _is_bare(column: str) -> bool:
    return all(names_a_baseline(word) or word in ("score", "value") for word in words_in(column))


def _is_baseline_of(draft: Draft, baseline: str, outcome: str) -> bool:
    """Whether a column of changes shows that the two belong together."""
    rows = draft.selected[0]
    difference = rows.numbers(outcome)[0] - rows.numbers(baseline)[0]
    for column in filter(names_a_change, draft.free_columns):
        error = np.abs(rows.numbers(column)[0] - difference)
        if column != outcome and np.isfinite(error).any() and np.nanmax(error) < 1e-6:
            return True
    return False
