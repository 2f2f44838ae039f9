"""From tables to a trial, with an account of every row and subject that is left out."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np

from samon_core.data.account import Account, Exclusion, combined
from samon_core.data.arm import Arm
from samon_core.data.formats.table import Table
from samon_core.data.reading import adam, suspicions
from samon_core.data.reading.draft import Draft, Mapping
from samon_core.data.reading.guess_arm import arm_labels
from samon_core.data.reading.long import BASELINE, read_long
from samon_core.data.reading.mapping import complete
from samon_core.data.reading.names import outcome_name
from samon_core.data.reading.rows import Rows
from samon_core.data.reading.selection import EMPTY
from samon_core.data.reading.subjects import Subjects, check_size
from samon_core.data.reading.wide import read_wide
from samon_core.data.trial import Outcome, Trial
from samon_core.errors import InputError
from samon_core.text import counted, listing, plain_number

_NO_BASELINE = "No baseline value"


def build_trial(tables: Sequence[Table], mapping: Mapping) -> Trial:
    """Read the tables as one trial, inferring whatever the mapping leaves out."""
    return finish(Draft(tables, mapping))


def finish(draft: Draft) -> Trial:
    """Complete a fresh draft, and read the trial that it describes."""
    complete(draft)
    files = _subjects(draft)
    mapping, visits = draft.mapping, files[0].visits
    arms = [
        _arm(draft, subjects, label)
        for subjects in files
        for label in (arm_labels(draft) if mapping.arm else [subjects.rows.table.label])
    ]
    account = combined(
        _account(draft, selected, subjects) for selected, subjects in zip(draft.selected, files, strict=True)
    )
    trial = Trial(
        arms=tuple(arms),
        visits=visits,
        control=arms[0].label if mapping.control is None else mapping.control,
        outcome=Outcome(_outcome_name(draft)),
        name=listing([table.label for table in draft.tables]),
        notes=(*draft.notes, *_account_notes(account)),
        sorting_warning=suspicions.sorting_warning(arms, visits),
        account=account,
        options=tuple((k, v) for k, v in asdict(mapping).items() if v != getattr(Mapping(), k)),
    )
    warnings = [
        *suspicions.code_warnings(trial),
        *draft.warnings,
        *suspicions.attendance_warnings(trial),
        *_arm_warnings(draft, arms),
        trial.sorting_warning,
    ]
    return replace(trial, warnings=tuple(dict.fromkeys(filter(None, warnings))))


def _subjects(draft: Draft) -> list[Subjects]:
    if draft.is_long:
        files = [read_long(draft, *rows) for rows in zip(draft.selected, draft.measured, strict=True)]
    else:
        files = [read_wide(draft, rows) for rows in draft.selected]
    check_size(draft.name, sum(len(subjects.names) for subjects in files), 0)
    if len({subjects.visits for subjects in files}) > 1:
        raise InputError(
            f"{draft.name}: the first visit repeats the baseline column in some of the files only. Leave it "
            "out of --visit-order, or correct the files."
        )
    if len(files[0].visits) + draft.mapping.common_baseline < 2:
        raise InputError(
            f"{draft.name} has fewer than two visits to use ({listing(files[0].visits) or 'none'}). The "
            "analysis needs a baseline and a later visit: check --visit, --visit-order and --where."
        )
    return _from_a_common_baseline(draft, files) if draft.mapping.common_baseline else files


def _from_a_common_baseline(draft: Draft, files: list[Subjects]) -> list[Subjects]:
    """The common value is one that was seen, so it adds nothing to the outcome's range or its grid."""
    seen = np.concatenate([subjects.values[~np.isnan(subjects.values)] for subjects in files])
    if not len(seen):
        raise InputError(f"{draft.name} has no outcome values at all. Check which columns hold them.")
    value = float(np.quantile(seen, 0.5, method="lower"))
    draft.warnings.append(
        f"All subjects start from one common baseline, {plain_number(value)}, the median of the values seen. "
        "It is not a measurement, so a change from it means nothing. Anyone who left before "
        f"{files[0].visits[0]} counts only if the file has a row for them."
    )
    name = "Common baseline" if BASELINE in files[0].visits else BASELINE
    return [
        replace(each, values=np.insert(each.values, 0, value, axis=1), visits=(name, *each.visits))
        for each in files
    ]


def _arm(draft: Draft, subjects: Subjects, label: str) -> Arm:
    """The arm's subjects who have a baseline. A warning names the others."""
    member, baseline = subjects.arms == label, subjects.visits[0]
    kept = member & ~np.isnan(subjects.values[:, 0])
    if not kept.any():
        option = "--visit-order" if draft.is_long else "--visits"
        raise InputError(
            f"{subjects.rows.table.name}: no subject in the arm {label} has a value in {baseline}, the "
            f"baseline. Check that {option} starts with the baseline and that --arm is the right column."
        )
    if left_out := subjects.names[member & ~kept].tolist():
        draft.warnings.append(
            f"{label}: left out {counted(len(left_out), 'subject')} with no baseline value ({baseline}): "
            f"{listing(left_out, None)}."
        )
    return Arm(label, tuple(subjects.names[kept]), subjects.values[kept])


def _account(draft: Draft, selected: Rows, subjects: Subjects) -> Account:
    table, identifier = selected.table, draft.mapping.subject
    everyone = Rows.of(table).groups(identifier) if identifier else np.arange(len(table.frame))
    # Only a filter loses subjects here. Going backwards finds the last filter that left any of their rows.
    present = np.zeros(len(everyone), dtype=bool)
    present[everyone[selected.index]] = True
    steps: list[Exclusion] = []
    for reason, index in reversed(selected.set_aside):
        before = int(present.sum())
        present[everyone[index]] |= reason != EMPTY
        steps.insert(0, Exclusion(reason, len(index), int(present.sum()) - before))
    steps += [Exclusion(why, len(index)) for why, index in subjects.rows.set_aside[len(selected.set_aside) :]]
    lost = np.isnan(subjects.values[:, 0])
    lost_rows = int(lost[subjects.owners].sum())
    if lost.any():
        steps.append(Exclusion(_NO_BASELINE, lost_rows, int(lost.sum())))
    used = len(subjects.rows) - lost_rows
    return Account(len(table.frame), int(present.sum()), tuple(steps), used, int((~lost).sum()))


def _account_notes(account: Account) -> list[str]:
    if not account.exclusions:
        return []
    steps = [
        f"{step.reason}: {counted(step.rows, 'row')}"
        + (f" and {counted(step.subjects, 'subject')}" if step.subjects else "")
        for step in account.exclusions
    ]
    return [f"Of {counted(account.rows_read, 'row')}, these were set aside. {'. '.join(steps)}."]


def _outcome_name(draft: Draft) -> str:
    column = draft.mapping.outcome
    if column is None:
        return outcome_name(draft.mapping.visits or ())
    if not (parameter := adam.parameter_name(draft)):
        return "outcome" if column.casefold() in ("aval", "value", "y") else column
    return parameter if column.upper() in ("AVAL", "VALUE") else f"{column} of {parameter}"


def _arm_warnings(draft: Draft, arms: Sequence[Arm]) -> list[str]:
    warnings = []
    counts = Counter(subject for arm in arms for subject in arm.subjects)
    if draft.mapping.subject and (shared := [subject for subject, count in counts.items() if count > 1]):
        warnings.append(
            f"Identifiers found in more than one file were read as different subjects: {listing(shared)}."
        )
    if draft.mapping.control is None:
        warnings.append(
            f"No arm's label says that it is the control, so the first, {arms[0].label}, was taken. "
            "Choose the control arm with --control."
        )
    return warnings
