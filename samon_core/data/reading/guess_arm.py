"""Find the arm column and the control arm, or ask."""

from samon_core.data.cells import folded, label_of
from samon_core.data.choice import NeedsChoice
from samon_core.data.reading import adam
from samon_core.data.reading.draft import NO_ARM_COLUMN, Draft
from samon_core.data.reading.names import control_labels, names_a_covariate, names_an_arm
from samon_core.data.reading.rows import Rows, declared_order
from samon_core.errors import InputError
from samon_core.text import listing

_MOST_ARMS_GUESSED = 8
_MOST_ARMS = 50


def arm_labels(draft: Draft) -> tuple[str, ...]:
    """The arm column's labels, by their codes or else by first appearance; or the tables' labels."""
    table, arm = draft.tables[0], draft.mapping.arm
    if not arm or arm not in table.columns:
        return tuple(table.label for table in draft.tables)
    levels = draft.levels(arm)
    coded = declared_order(table, arm) if arm in table.value_labels else ()
    return tuple(dict.fromkeys([*(label for label in coded if label in levels), *levels]))


def settle_arm(draft: Draft) -> None:
    if draft.mapping.arm is None and len(draft.tables) > 1:
        for rows in draft.selected:
            _check_one_arm(rows)
        draft.settle(f"Each file is one arm: {listing(arm_labels(draft), None)}.", arm=NO_ARM_COLUMN)
    elif draft.mapping.arm is None:
        arm = _guess_arm(draft)
        none = "No arm column was found, so all the subjects are in one arm."
        draft.settle(f"The arm is in the column {arm}." if arm else none, arm=arm)
    if (count := len(arm_labels(draft))) > _MOST_ARMS:
        raise InputError(
            f"{draft.name} would have {count:,} arms, and the limit is {_MOST_ARMS}. Check that --arm is the "
            "right column."
        )


def settle_control(draft: Draft) -> None:
    """`control` stays None when no label sounds like one, so that building the trial still warns of it."""
    labels, given = arm_labels(draft), draft.mapping.control
    if given is not None:
        draft.settle(control=_known_control(draft, given))
        return
    found = list(labels) if len(labels) == 1 else control_labels(labels)
    if len(found) > 1:
        raise NeedsChoice(
            f"{listing(found)} could each be the control arm. Choose with --control.", "control", labels
        )
    if found:
        draft.settle(f"The control arm is {found[0]}." if len(labels) > 1 else None, control=found[0])


def _guess_arm(draft: Draft) -> str:
    rows, subject = draft.selected[0], draft.mapping.subject or ()
    for column in filter(None, map(draft.column, adam.ARM_COLUMNS)):
        if adam.is_adam(draft) and rows.levels(column):
            return column
    named = [column for column in draft.free_columns if names_an_arm(column)]
    few = [
        column
        for column in draft.free_columns
        if not names_a_covariate(column)
        and 1 < len(rows.levels(column)) <= min(_MOST_ARMS_GUESSED, len(rows) - 1)
        and (not draft.is_long or rows.is_constant(column, subject))
    ]
    # Any yes-or-no covariate has a 0, so only a word marks a column out.
    with_control = [c for c in few if any(label[0] != "0" for label in control_labels(rows.levels(c)))]
    likely = [column for column in draft.columns if column in named or column in with_control]
    if len(likely) == 1:
        return likely[0]
    if candidates := likely or few:
        raise NeedsChoice(
            f"{draft.name}: it is not clear which column holds the arm, of {listing(candidates)}. "
            'Choose with --arm, or give --arm "" if all the subjects are in one arm.',
            "arm",
            candidates,
        )
    return NO_ARM_COLUMN


def _check_one_arm(rows: Rows) -> None:
    for column in filter(names_an_arm, rows.table.columns):
        if len(levels := rows.levels(column)) > 1:
            raise InputError(
                f"Several files are one arm each, but the column {column} of {rows.table.name} holds "
                f'{listing(levels)}. Put all the arms in one file, or give --arm "" to ignore that column.'
            )


def _known_control(draft: Draft, control: str) -> str:
    labels, rows, arm = arm_labels(draft), draft.selected[0], draft.mapping.arm
    if control in labels:
        return control
    if arm:
        found = list(rows.only(rows.holding(arm, [control])).levels(arm))
    else:
        found = [label for label in labels if folded(label) == folded(label_of(control))]
    if len(found) == 1:
        return found[0]
    raise NeedsChoice(
        f"No arm is called {control!r}. Set --control to one of {listing(labels)}.", "control", labels
    )
