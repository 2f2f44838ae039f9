"""People in the file who never entered the trial: set them aside, or ask."""

import re

import numpy as np

from samon_core.arrays import Bools
from samon_core.data.choice import NeedsChoice
from samon_core.data.reading import redcap
from samon_core.data.reading.draft import Draft
from samon_core.data.reading.names import names_an_arm
from samon_core.data.reading.rows import Rows
from samon_core.data.reading.subjects import subject_names
from samon_core.errors import InputError
from samon_core.notices import Notice, Option, naming
from samon_core.text import counted, listing

_UNASSIGNED = re.compile(
    r"scr(ee)?n(ing)?[ _-]*fail.*|(not|non|un|never)[ _-]*(assi?gn|randomi[sz]|allocat).*|ineligible"
)


def is_unassigned(rows: Rows) -> Bools:
    """Where a table's arm columns are all blank, or one says that there was no arm."""
    columns = list(filter(names_an_arm, rows.table.columns))
    if not columns:
        return np.zeros(len(rows), dtype=bool)
    said = [rows.holding(column, filter(_says_no_arm, rows.levels(column))) for column in columns]
    return np.asarray(np.any(said, axis=0) | np.all([rows.blank(column) for column in columns], axis=0))


def set_aside_unrandomised(draft: Draft, followed: Bools) -> None:
    """`followed` marks the selected rows that hold a value after the baseline."""
    column, rows, subject = draft.mapping.arm, draft.selected[0], draft.mapping.subject
    if not column or not followed.any():
        return
    owners = rows.groups(subject) if subject else np.arange(len(rows))
    was_followed, has_arm = np.isin(owners, owners[followed]), np.isin(owners, owners[~rows.blank(column)])
    if draft.unlisted and (was_followed & ~has_arm).any():
        raise InputError(
            Notice(
                "unlisted-without-arm",
                "{unlisted} Without an arm they cannot be analysed. Add them to that file, or keep only the "
                "arms' rows with {--where}.",
                unlisted=draft.unlisted,
            )
        )
    # Where only the later rows give the arm, a subject with no arm may be one who left at once.
    is_given_early = (
        (~rows.blank(column) & ~followed).any() or not draft.is_long or column == redcap.ARM_COLUMN
    )
    outside = ~has_arm & ~was_followed & is_given_early
    if column not in (name for name, _ in draft.mapping.where):
        unseen = [
            arm for arm in rows.levels(column) if not (rows.holding(column, [arm]) & was_followed).any()
        ]
        others = [arm for arm in rows.levels(column) if arm not in unseen]
        if (doubtful := [arm for arm in unseen if not _says_no_arm(arm)]) and len(others) > 1:
            _ask(draft, doubtful, others)
        outside |= np.isin(owners, owners[rows.holding(column, filter(_says_no_arm, unseen))])
    if outside.any():
        _set_aside(draft, outside)


def _says_no_arm(label: str) -> bool:
    return bool(_UNASSIGNED.fullmatch(label.casefold()))


def _set_aside(draft: Draft, outside: Bools) -> None:
    column, subject = draft.mapping.arm or "", draft.mapping.subject or ()
    theirs = draft.selected[0].only(outside)
    names = subject_names(theirs, subject, theirs.groups(subject)).tolist()
    arms = " or ".join(label or "blank" for label in theirs.labels(column).unique())
    remedy = Notice("give-an-arm", "give them their arm in the file")
    if not theirs.blank(column).all():
        remedy = Notice(
            "name-the-arms", "give them their arm in the file, or name each arm to keep with {--where}"
        )
    draft.warnings.append(
        Notice(
            "unrandomised",
            "Left out {count} who seem not to have been randomised, as {column} is {arms} and nothing was "
            "measured after the baseline: {subjects}. If they were, {remedy}.",
            remedy=remedy,
            count=counted(len(names), "subject"),
            column=column,
            arms=arms,
            subjects=naming(names),
        )
    )
    draft.leave_out(0, outside, Notice("not-randomised", "Not randomised"))


def _ask(draft: Draft, doubtful: list[str], followed: list[str]) -> None:
    column = draft.mapping.arm
    raise NeedsChoice(
        Notice(
            "which-arms",
            "{file}: nobody in {doubtful} has a value after the baseline, so they may never have been "
            "randomised. Name each arm to keep with {option}, which here would be {arms}.",
            file=draft.name,
            doubtful=listing(doubtful),
            option=Option("where", f"--where {column}=VALUE"),
            arms=listing(followed),
        ),
        "where",
        [f"{column}={arm}" for arm in draft.levels(column or "")],
        [f"{column}={arm}" for arm in followed],
        several=True,
    )
