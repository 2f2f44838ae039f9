"""Whether the survival options go together and name usable columns, and the offer of them."""

import math
import re

from samon_core.data.reading.draft import Draft
from samon_core.data.reading.names import words_in
from samon_core.errors import InputError
from samon_core.notices import Notice, Option
from samon_core.text import listing, plain_number

_OF_SURVIVAL = re.compile(r"surv|survival|survived|survtime|death|died|dead|dthfl|dthdy|dthady")


def check_named(draft: Draft) -> None:
    given = draft.given
    if not given.survival:
        if given.duration is not None or given.died:
            raise InputError(
                Notice(
                    "survival-not-named",
                    "{option} needs each subject's survival time. Name its column with {--survival}.",
                    option=Option("died" if given.duration is None else "duration"),
                )
            )
        return
    for option, column in (("survival", given.survival), ("died", given.died)):
        for table in draft.tables:
            if column and column not in table.columns:
                raise InputError(
                    Notice(
                        "unknown-survival-column",
                        "{file} has no column {absent}. Set {option} from its columns: {columns}.",
                        file=table.name,
                        absent=repr(column),
                        option=Option(option),
                        columns=listing(table.columns, 40),
                    )
                )
    _check_parts(draft)


def checked_duration(draft: Draft) -> float:
    given = draft.given
    if given.duration is None:
        raise InputError(
            Notice(
                "duration-not-given",
                "Survival times need the study's length, in the unit of {column}: a death by then ranks "
                "below every survivor. Give it with {--duration}.",
                column=given.survival or "",
            )
        )
    if not (math.isfinite(given.duration) and given.duration > 0):
        template = "The study's length is given as {duration}. Give {--duration} a number above 0."
        raise InputError(Notice("bad-duration", template, duration=plain_number(given.duration)))
    return given.duration


def _check_parts(draft: Draft) -> None:
    m = draft.given
    taken = {m.arm, m.visit, m.outcome, m.baseline, m.reason, *(m.subject or ()), *(m.visits or ())}
    for option, column, other in (("survival", m.survival, None), ("died", m.died, m.survival)):
        if column and column in (*taken, *m.predictors, other):
            raise InputError(
                Notice(
                    "survival-has-a-part",
                    "{file}: the column {column} already has another part, and so cannot be {option} too. "
                    "Give each column one part only.",
                    file=draft.name,
                    column=column,
                    option=Option(option),
                )
            )


def names_survival(column: str) -> bool:
    return any(map(_OF_SURVIVAL.fullmatch, words_in(column)))


def offer(draft: Draft) -> None:
    """Only a note, since a name is no proof."""
    if not draft.given.survival and (found := list(filter(names_survival, draft.free_columns))):
        draft.notes.append(
            Notice(
                "may-be-survival",
                "{columns} may say who died. Those who did count as drop-outs, unless you give {--survival} "
                "and {--duration}.",
                columns=listing(found),
            )
        )
