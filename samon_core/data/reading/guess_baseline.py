"""Find where long data hold the baseline, or ask."""

import re

import numpy as np

from samon_core.data.choice import NeedsChoice
from samon_core.data.reading import adam, likeness
from samon_core.data.reading.draft import GIVE_NO_BASELINE, NO_BASELINE_COLUMN, Draft
from samon_core.data.reading.guess_long import COMMON_BASELINE
from samon_core.data.reading.guess_outcome import (
    baseline_columns,
    is_baseline_of,
    measurements,
    numeric_columns,
)
from samon_core.data.reading.names import (
    names_a_baseline,
    names_a_change,
    names_a_covariate,
    names_a_site,
    words_in,
)
from samon_core.data.reading.schedule import Schedule
from samon_core.data.reading.visit_labels import is_first_of_a_count, kind_of
from samon_core.notices import Notice
from samon_core.text import listing


def settle_baseline(draft: Draft, schedule: Schedule) -> None:
    mapping = draft.mapping
    if mapping.baseline is not None or mapping.common_baseline:
        return
    outcome, order = mapping.outcome or "", mapping.visit_order or schedule.order
    flag, base = draft.column("ABLFL"), standard_baseline(draft)
    columns = [
        column for column in baseline_columns(draft) if column.upper() != "BASE" or not draft.column("AVAL")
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
        is_baseline_of(draft, columns[0], outcome)
        or set(words_in(outcome)) < set(words_in(columns[0]))
        or (_is_bare(columns[0]) and not measurements(draft))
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
    if not draft.column("BASE") and len(baseline_columns(draft)) != 1:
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
        # Changes are on another scale than the baseline that they start from.
        if column.casefold().startswith("bas") and (scores < 0).any() and not (own < 0).any():
            return True
        # Were the first visit the baseline, hardly anybody would have a row for it and no value.
        fills_gaps = (~np.isnan(own) & np.isnan(scores)).sum() >= max(2, len(own) / 25)
        is_related = bool(is_named) or fills_gaps or likeness.goes_with(own, scores)
        return likeness.is_on_the_scale(own, scores) and is_related

    return [
        c
        for c in numeric_columns(draft)
        if not names_a_covariate(c) and not names_a_site(c) and is_like_one(c)
    ]


def _is_bare(column: str) -> bool:
    return all(names_a_baseline(word) or word in ("score", "value") for word in words_in(column))
