"""The conventions of a REDCap export: arms within event names, and rows for other instruments."""

import re

import numpy as np

from samon_core.data.reading.draft import Draft
from samon_core.data.reading.rows import Rows
from samon_core.notices import Notice
from samon_core.text import folded

ARM_COLUMN = "redcap_arm"
# "week_4_arm_2" in a raw export, and "Week 4 (Arm 2: Drug)" in one with labels.
_EVENT = re.compile(r"(?P<visit>.+?)(_arm_|\s*\(Arm )(?P<number>\d+)[a-z]?(:\s*(?P<name>.*)\)|\))?")
_BOOKKEEPING = re.compile(r"redcap_.*|repeat instance|.+_complete")


def event_column(draft: Draft) -> str | None:
    return draft.column("REDCAP_EVENT_NAME", "EVENT NAME")


def is_bookkeeping(column: str) -> bool:
    """Whether REDCap itself fills the column, which is then no measurement."""
    return bool(_BOOKKEEPING.fullmatch(column.casefold()))


def settle_record(draft: Draft) -> None:
    """An export starts with the record's identifier, whatever the project calls it, and then the event."""
    if draft.mapping.subject is not None or draft.likely_subject:
        return
    first, *rest = draft.columns
    if rest[:1] == [event_column(draft)] and first in draft.free_columns:
        note = Notice("identifier-column", "Subjects are identified by the column {column}.", column=first)
        draft.settle(note, subject=(first,))


def split_events(draft: Draft, subject: tuple[str, ...]) -> None:
    """If the events belong to several arms, leave the visit in their column and put the arm in a new one."""
    column, given = event_column(draft), draft.given
    if not column or not subject or len(draft.tables) > 1 or ARM_COLUMN in draft.columns:
        return
    rows = Rows.of(draft.tables[0])
    events = rows.labels(column)
    parts = {label: _EVENT.fullmatch(label) for label in events.categories if label}
    matches = {label: match for label, match in parts.items() if match}
    named = [*(given.visit_order or ()), *(value for name, value in given.where if name == column)]
    if len(matches) < len(parts) or not set(map(folded, named)).isdisjoint(map(folded, parts)):
        return
    names = {int(m["number"]): m["name"] or f"arm_{m['number']}" for m in matches.values()}
    if len(names) < 2:
        return
    visits = np.array([matches[e]["visit"] if e else "" for e in events.categories], dtype=object)
    arms = np.array([float(matches[e]["number"]) if e else np.nan for e in events.categories])[events.codes]
    arms[np.isin(arms, _enrolment_arms(rows.groups(subject), arms))] = np.nan
    draft.rewrite(0, {column: visits[events.codes], ARM_COLUMN: arms}, {ARM_COLUMN: names})
    draft.notes.append(
        Notice(
            "redcap-arms",
            "The arm in each event's name was moved from {column} to a column {arm}.",
            column=column,
            arm=ARM_COLUMN,
        )
    )


def _enrolment_arms(owners: np.ndarray, arms: np.ndarray) -> list[float]:
    """An arm that nearly everybody passes through, on the way to the one they were randomised to."""
    numbers = np.unique(arms[~np.isnan(arms)]).tolist()
    everyone = len(np.unique(owners))
    common = [arm for arm in numbers if len(np.unique(owners[arms == arm])) > 0.9 * everyone]
    return common if len(common) == 1 and len(numbers) > 2 else []


def keep_measurements(draft: Draft) -> None:
    """Set aside the rows of repeating instruments, and of events, that do not collect the outcome."""
    event, outcome = event_column(draft), draft.mapping.outcome or ""
    if repeating := draft.column("REDCAP_REPEAT_INSTRUMENT", "REPEAT INSTRUMENT"):
        reason = Notice("other-instrument", "Of an instrument that does not hold {outcome}", outcome=outcome)
        draft.measured = [_without_others(rows, repeating, outcome, reason) for rows in draft.measured]
    if event and event == draft.mapping.visit and draft.given.visit_order is None:
        reason = Notice("other-event", "At an event that does not collect {outcome}", outcome=outcome)
        draft.measured = [_without_others(rows, event, outcome, reason) for rows in draft.measured]


def _without_others(rows: Rows, column: str, outcome: str, reason: Notice) -> Rows:
    groups = rows.groups([column])
    return rows.without(~np.isin(groups, groups[~rows.blank(outcome)]), reason)
