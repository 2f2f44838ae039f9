"""From tables to a trial, with an account of every subject who is left out."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from samon_core.data.mapping import Mapping, complete_mapping
from samon_core.data.names import outcome_name
from samon_core.data.table import Table
from samon_core.data.trial import Arm, Outcome, Trial
from samon_core.data.wide import Subjects, read_wide
from samon_core.errors import InputError
from samon_core.text import counted, listing


def build_trial(tables: Sequence[Table], mapping: Mapping) -> Trial:
    """Read the tables as one trial, inferring whatever the mapping leaves out."""
    mapping, notes = complete_mapping(tables, mapping)
    visits = mapping.visits or ()
    arms: list[Arm] = []
    warnings: list[str] = []
    for table in tables:
        subjects = read_wide(table, mapping)
        warnings += [*table.warnings, *subjects.warnings]
        for label in pd.unique(subjects.arms):
            arm, left_out = _arm(table.name, subjects, label, visits[0])
            arms.append(arm)
            if left_out:
                warnings.append(
                    f"{label}: left out {counted(len(left_out), 'subject')} with no baseline value "
                    f"({visits[0]}): {listing(left_out, None)}."
                )
    warnings += [_gap_warning(arm, visits) for arm in arms if arm.with_gaps]
    warnings += _lookalike_labels(arms)
    if mapping.subject and len(tables) > 1:
        warnings += _shared_identifiers(arms)
    if mapping.control is None:
        warnings.append(
            f"No arm's label says that it is the control, so the first, {arms[0].label}, was taken. "
            "Choose the control arm with --control."
        )
    return Trial(
        arms=tuple(arms),
        visits=visits,
        control=arms[0].label if mapping.control is None else mapping.control,
        outcome=Outcome(outcome_name(visits)),
        name=listing([table.label for table in tables]),
        notes=notes,
        warnings=tuple(warnings),
    )


def _arm(file: str, subjects: Subjects, label: str, baseline: str) -> tuple[Arm, list[str]]:
    """The arm's subjects who have a baseline, and the names of those who have none."""
    member = subjects.arms == label
    kept = member & ~np.isnan(subjects.values[:, 0])
    if not kept.any():
        raise InputError(
            f"{file}: no subject in the arm {label} has a value in {baseline}, the baseline column. "
            "Check that --visits starts with the baseline and that --arm is the right column."
        )
    return Arm(label, tuple(subjects.names[kept]), subjects.values[kept]), list(
        subjects.names[member & ~kept]
    )


def _gap_warning(arm: Arm, visits: Sequence[str]) -> str:
    missed = defaultdict(list)
    for subject, visit in np.argwhere(arm.gaps).tolist():
        missed[arm.subjects[subject]].append(visits[visit])
    named = [f"{subject} ({', '.join(names)})" for subject, names in missed.items()]
    return f"{arm.label}: {counted(len(named), 'subject')} missed a visit and came back: {listing(named)}."


def _lookalike_labels(arms: Sequence[Arm]) -> Iterator[str]:
    alike = defaultdict(list)
    for arm in arms:
        alike["".join(arm.label.casefold().split())].append(repr(arm.label))
    for labels in alike.values():
        if len(labels) > 1:
            yield (
                f"{listing(labels)} differ only in capitals or spaces, and were read as separate arms. "
                "If they are one arm, spell them alike."
            )


def _shared_identifiers(arms: Sequence[Arm]) -> Iterator[str]:
    counts = Counter(subject for arm in arms for subject in arm.subjects)
    if shared := [subject for subject, count in counts.items() if count > 1]:
        yield f"Identifiers found in more than one file were read as different subjects: {listing(shared)}."
