"""Find the arm column and the control arm, or ask."""

import numpy as np

from samon_core.data.cells import label_of
from samon_core.data.choice import NeedsChoice
from samon_core.data.reading import adam
from samon_core.data.reading.control import abbreviated_controls, control_labels, is_doubtful, rivals
from samon_core.data.reading.draft import GIVE_NO_ARM, NO_ARM_COLUMN, Draft
from samon_core.data.reading.names import names_a_covariate, names_an_arm
from samon_core.data.reading.rows import Rows, declared_order
from samon_core.errors import InputError
from samon_core.notices import Notice
from samon_core.text import folded, listing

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
        draft.settle(
            Notice(
                "file-for-each-arm", "Each file is one arm: {arms}.", arms=listing(arm_labels(draft), None)
            ),
            arm=NO_ARM_COLUMN,
        )
    elif draft.mapping.arm is None:
        arm = _guess_arm(draft)
        none = Notice("one-arm", "No arm column was found, so all the subjects are in one arm.")
        draft.settle(
            Notice("arm-column", "The arm is in the column {column}.", column=arm) if arm else none, arm=arm
        )
    if (count := len(arm_labels(draft))) > _MOST_ARMS:
        raise InputError(
            Notice(
                "too-many-arms",
                "{file} would have {count} arms, and the limit is {most}. Check that {--arm} is the right "
                "column.",
                file=draft.name,
                count=f"{count:,}",
                most=str(_MOST_ARMS),
            )
        )


def settle_control(draft: Draft) -> None:
    """`control` stays None when no label sounds like one, so that building the trial still warns of it."""
    labels, given = arm_labels(draft), draft.mapping.control
    if given is not None:
        draft.settle(control=_known_control(draft, given))
        return
    found = list(labels) if len(labels) == 1 else control_labels(labels) or abbreviated_controls(labels)
    if len(found) == 1 < len(labels):
        found = list(dict.fromkeys([*rivals(found[0], labels), *found]))
    if len(found) > 1:
        raise NeedsChoice(
            Notice(
                "which-control",
                "{arms} could each be the control arm. Choose with {--control}.",
                arms=listing(found),
            ),
            "control",
            labels,
        )
    if found and len(labels) > 1 and is_doubtful(found[0]):
        draft.warnings.append(
            Notice(
                "doubtful-control",
                "{arm} was taken as the control arm, though its label could name a treatment. The sign of "
                "the effect hangs on this: confirm or change it with {--control}.",
                arm=found[0],
            )
        )
    if found:
        draft.settle(
            Notice("control-arm", "The control arm is {arm}.", arm=found[0]) if len(labels) > 1 else None,
            control=found[0],
        )


def _guess_arm(draft: Draft) -> str:
    rows, subject = draft.selected[0], draft.mapping.subject or ()
    if standard := _standard_arm(draft):
        return standard
    named = [column for column in draft.free_columns if names_an_arm(column)]
    few = [
        column
        for column in draft.free_columns
        if not names_a_covariate(column)
        and 1 < len(rows.levels(column)) <= min(_MOST_ARMS_GUESSED, len(rows) - 1)
        and (not draft.is_long or rows.is_constant(column, subject))
    ]
    with_control = [column for column in few if _has_a_control(rows, column)]
    likely = [column for column in draft.columns if column in named or column in with_control]
    if len(likely) == 1:
        return likely[0]
    # An arm column that was named as a covariate is refused as one, and must not leave a trial of one arm.
    if not likely and (
        mistaken := [c for c in draft.mapping.all_covariates if _sounds_like_the_arm(rows, c)]
    ):
        return mistaken[0]
    if candidates := likely or few:
        raise NeedsChoice(
            Notice(
                "which-arm-column",
                "{file}: it is not clear which column holds the arm, of {columns}. Choose with {--arm}, or "
                "{one_arm} if all the subjects are in one arm.",
                file=draft.name,
                columns=listing(candidates),
                one_arm=GIVE_NO_ARM,
            ),
            "arm",
            candidates,
        )
    return NO_ARM_COLUMN


def _standard_arm(draft: Draft) -> str | None:
    """The planned arm under its name in ADaM or SDTM: the first that gives the most subjects one."""
    if not (adam.is_adam(draft) or draft.column("USUBJID")):
        return None
    rows = draft.selected[0]
    names = (*adam.ARM_COLUMNS, "ARM") if draft.column("USUBJID") else adam.ARM_COLUMNS
    columns = [column for column in map(draft.column, names) if column and rows.levels(column)]
    owners = rows.groups(draft.mapping.subject or ())
    return max(columns, key=lambda column: len(np.unique(owners[~rows.blank(column)])), default=None)


def _has_a_control(rows: Rows, column: str) -> bool:
    """Any yes-or-no covariate has a 0, so only a word marks a column out."""
    return any(label[0] != "0" for label in control_labels(rows.levels(column)))


def _sounds_like_the_arm(rows: Rows, column: str) -> bool:
    is_few = 1 < len(rows.levels(column)) <= _MOST_ARMS_GUESSED
    return is_few and (names_an_arm(column) or _has_a_control(rows, column))


def _check_one_arm(rows: Rows) -> None:
    for column in filter(names_an_arm, rows.table.columns):
        if len(levels := rows.levels(column)) > 1:
            raise InputError(
                Notice(
                    "arms-within-a-file",
                    "Several files are one arm each, but the column {column} of {file} holds {arms}. Put all "
                    "the arms in one file, or {one_arm} to ignore that column.",
                    column=column,
                    file=rows.table.name,
                    arms=listing(levels),
                    one_arm=GIVE_NO_ARM,
                )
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
        Notice(
            "unknown-control",
            "No arm is called {name}. Set {--control} to one of {arms}.",
            name=repr(control),
            arms=listing(labels),
        ),
        "control",
        labels,
    )
