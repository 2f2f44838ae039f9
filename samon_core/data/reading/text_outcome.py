"""An outcome given in words: two values that become 1 and 0, or a result that only a text column holds."""

import re
from collections.abc import Sequence

import numpy as np

from samon_core.data.cells import number_in
from samon_core.data.choice import NeedsChoice
from samon_core.data.reading.draft import Draft
from samon_core.data.reading.names import names_a_baseline
from samon_core.data.reading.rows import Rows
from samon_core.errors import InputError
from samon_core.notices import Notice, Private
from samon_core.text import counted, folded, listing

_MOST_WORDS = 12
_BEYOND_A_LIMIT = re.compile(r"^[<>≤≥]|\b(blq|bql|[lu]?lo[qd]|alq|below|above|undetect\w*|not detect\w*)\b")


def words_of(draft: Draft, columns: Sequence[str]) -> list[str]:
    """The few words that the columns hold, less codes for a missing value. None if they hold a number."""
    missing = set(map(folded, draft.mapping.missing))
    words: dict[str, str] = {}
    for rows in draft.selected:
        for column in columns:
            if not (labels := rows.few_labels(column, _MOST_WORDS)) or column in rows.table.value_labels:
                return []
            words |= {folded(label): label for label in labels if label and folded(label) not in missing}
    return [] if any(np.isfinite(number_in(word)) for word in words.values()) else list(words.values())


def settle_event(draft: Draft) -> None:
    """Turn an outcome of two words into 1 for the one that counts and 0 for the other."""
    mapping = draft.mapping
    columns = [mapping.outcome or ""] if draft.is_long else list(mapping.visits or ())
    words = words_of(draft, columns)
    if len(words) != 2:
        if mapping.event is not None:
            raise InputError(
                Notice(
                    "event-without-two-values",
                    "{file}: {--event} is for an outcome of two words, such as Yes and No, which {columns} "
                    "is not. Leave it out, or declare the words that mean a missing value with {--missing}.",
                    file=draft.name,
                    columns=listing(columns),
                )
            )
        return
    event = next((word for word in words if folded(word) == folded(mapping.event or "")), None)
    if event is None:
        raise NeedsChoice(
            Notice(
                "which-event",
                "{file}: the outcome, {columns}, is {words}. Say which counts as 1 with {--event}; the "
                "analysis then estimates the share of subjects who have it.",
                file=draft.name,
                columns=listing(columns, 4),
                words=" or ".join(words),
            ),
            "event",
            words,
        )
    codes = {folded(word): float(word == event) for word in words}
    baselines = [mapping.baseline] if mapping.baseline else filter(names_a_baseline, draft.free_columns)
    columns += [c for c in baselines if set(map(folded, words_of(draft, [c]))) == set(codes)]
    for place, table in enumerate(draft.tables):
        labels = {column: Rows.of(table).labels(column) for column in columns}
        draft.rewrite(
            place,
            {
                column: np.array([codes.get(folded(word), np.nan) for word in each.categories])[each.codes]
                for column, each in labels.items()
            },
        )
    other = words[1 - words.index(event)]
    draft.settle(Notice("event", "{one} counts as 1, and {zero} as 0.", one=event, zero=other), event=event)


def check_results_in_text(draft: Draft, rows: Rows) -> None:
    """Refuse to take a subject as absent whose result stands in a twin column, as "<22" does in AVALC."""
    outcome, missing = draft.mapping.outcome or "", set(map(folded, draft.mapping.missing))
    blank = rows.only(rows.blank(outcome))
    for column in draft.free_columns if len(blank) else ():
        if rows.table.frame[column].dtype.kind in "fiubM":
            continue
        is_standard = column.upper() == f"{outcome.upper()}C"
        results = [
            text
            for text in blank.levels(column)
            if folded(text) not in missing
            and (_BEYOND_A_LIMIT.search(text.casefold()) or (is_standard and np.isfinite(number_in(text))))
        ]
        if results and (is_standard or _is_twin(rows, column, outcome)):
            theirs = blank.holding(column, results)
            raise InputError(
                Notice(
                    "result-in-text",
                    "{place}: {outcome} is blank, but {column} holds a result ({results}), in {rows}. Those "
                    "subjects were seen, and must not pass for drop-outs. Put a number in {outcome}, such as "
                    "the limit or half of it, or declare the text as no result with {--missing}.",
                    place=blank.place(theirs, 5),
                    outcome=outcome,
                    column=column,
                    results=Private(listing(results, 5)),
                    rows=counted(int(theirs.sum()), "row"),
                )
            )


def _is_twin(rows: Rows, column: str, outcome: str) -> bool:
    """Whether the column repeats the outcome, or is filled only where that is not."""
    seen = rows.only(~rows.blank(outcome) & ~rows.blank(column))
    same = np.isclose(seen.numbers(column)[0], seen.numbers(outcome)[0], rtol=0.01)
    return not len(seen) or bool(same.mean() > 0.8)
