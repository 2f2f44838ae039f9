"""From tables to a trial, with an account of every row and subject that is left out."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np

from samon_core.data.account import Account, Exclusion, combined
from samon_core.data.arm import Arm, Columns, rows_of
from samon_core.data.cells import label_of, number_in
from samon_core.data.formats.table import Table
from samon_core.data.reading import adam, suspicions
from samon_core.data.reading.changes import with_scores
from samon_core.data.reading.codes import code_warnings
from samon_core.data.reading.draft import Draft, Mapping
from samon_core.data.reading.guess_arm import arm_labels
from samon_core.data.reading.long import BASELINE, read_long
from samon_core.data.reading.lost_deaths import lost_death_warnings
from samon_core.data.reading.mapping import complete
from samon_core.data.reading.names import names_a_change, outcome_name
from samon_core.data.reading.predictors import read_predictors
from samon_core.data.reading.reason_column import death_warnings, read_reasons
from samon_core.data.reading.rows import Rows
from samon_core.data.reading.selection import EMPTY, filtered_out
from samon_core.data.reading.subjects import NO_ROW, Subjects, check_size
from samon_core.data.reading.survival_columns import read_survival
from samon_core.data.reading.survival_conflicts import conflict_warnings
from samon_core.data.reading.wide import read_wide
from samon_core.data.trial import Outcome, Trial
from samon_core.errors import InputError
from samon_core.notices import Notice, Option, Private, joined, kind_of, naming
from samon_core.text import counted, listing, plain_number

_SIZEABLE_ARM = 10  # beside which an arm of one or two looks like a slip
_NO_BASELINE = Notice("no-baseline-value", "No baseline value")


def build_trial(tables: Sequence[Table], mapping: Mapping) -> Trial:
    """Read the tables as one trial, inferring whatever the mapping leaves out."""
    return finish(Draft(tables, mapping))


def finish(draft: Draft) -> Trial:
    """Complete a fresh draft, and read the trial that it describes."""
    complete(draft)
    files = read_subjects(draft)
    columns = read_predictors(draft, files), read_reasons(draft, files), read_survival(draft, files)
    mapping, visits = draft.mapping, files[0].visits
    arms = [
        _arm(draft, subjects, label, (*predictors, *reasons, *survival))
        for subjects, predictors, reasons, survival in zip(files, *columns, strict=True)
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
        notes=(*draft.notes, *_account_notes(draft, account)),
        sorting_warning=suspicions.sorting_warning(arms, visits),
        account=account,
        options=tuple((k, v) for k, v in asdict(mapping).items() if v != getattr(Mapping(), k)),
        duration=mapping.duration,
    )
    warnings = [
        *lost_death_warnings(draft, files),
        *code_warnings(trial, _outcome_labels(draft)),
        *draft.warnings,
        *conflict_warnings(draft, trial),
        *suspicions.attendance_warnings(trial),
        *_arm_warnings(draft, arms),
        *(() if mapping.survival else death_warnings(arms)),
        trial.sorting_warning,
    ]
    return replace(trial, warnings=tuple(dict.fromkeys(filter(None, warnings))))


def read_subjects(draft: Draft) -> list[Subjects]:
    """Each file's subjects, under a complete mapping."""
    if draft.is_long:
        files = [read_long(draft, *rows) for rows in zip(draft.selected, draft.measured, strict=True)]
    else:
        files = [read_wide(draft, rows) for rows in draft.selected]
    check_size(draft.name, sum(len(subjects.names) for subjects in files), 0)
    if len({subjects.visits for subjects in files}) > 1:
        raise InputError(
            Notice(
                "baseline-in-some-files",
                "{file}: the first visit repeats the baseline column in some of the files only. Leave it out "
                "of {--visit-order}, or correct the files.",
                file=draft.name,
            )
        )
    if len(files[0].visits) + draft.mapping.common_baseline < 2:
        raise InputError(
            Notice(
                "too-few-visits",
                "{file} has fewer than two visits to use ({visits}). The analysis needs a baseline and a "
                "later visit: check {--visit}, {--visit-order} and {--where}.",
                file=draft.name,
                visits=listing(files[0].visits) or "none",
            )
        )
    return (
        _from_a_common_baseline(draft, files) if draft.mapping.common_baseline else with_scores(draft, files)
    )


def _from_a_common_baseline(draft: Draft, files: list[Subjects]) -> list[Subjects]:
    """The common value is one that was seen, so it adds nothing to the outcome's range or its grid."""
    seen = np.concatenate([subjects.values[~np.isnan(subjects.values)] for subjects in files])
    if not len(seen):
        raise InputError(f"{draft.name} has no outcome values at all. Check which columns hold them.")
    value = float(np.quantile(seen, 0.5, method="lower"))
    draft.warnings.append(
        Notice(
            "common-baseline",
            "All subjects start from one common baseline, {value}, the median of the values seen. It is not "
            "a measurement, so a change from it means nothing. Anyone who left before {visit} counts only if "
            "the file has a row for them.",
            value=plain_number(value),
            visit=files[0].visits[0],
        )
    )
    name = "Common baseline" if BASELINE in files[0].visits else BASELINE
    return [
        replace(
            each,
            values=np.insert(each.values, 0, value, axis=1),
            visits=(name, *each.visits),
            positions=np.insert(each.positions, 0, NO_ROW, axis=1),
        )
        for each in files
    ]


def _arm(draft: Draft, subjects: Subjects, label: str, columns: Columns) -> Arm:
    """The arm's subjects who have a baseline. A warning names the others."""
    member, baseline = subjects.arms == label, subjects.visits[0]
    kept = member & subjects.analysed
    if not kept.any():
        option = Option("visit_order" if draft.is_long else "visits")
        raise InputError(
            Notice(
                "arm-without-baseline",
                "{file}: no subject in the arm {arm} has a value in {baseline}, the baseline. Check that "
                "{option} starts with the baseline and that {--arm} is the right column.",
                file=subjects.rows.table.name,
                arm=label,
                baseline=baseline,
                option=option,
            )
        )
    if left_out := subjects.names[member & ~kept].tolist():
        draft.warnings.append(
            Notice(
                "no-baseline",
                "{arm}: left out {count} with no baseline value ({baseline}): {subjects}.",
                arm=label,
                count=counted(len(left_out), "subject"),
                baseline=baseline,
                subjects=naming(left_out, 40),
            )
        )
    return Arm(
        label, tuple(subjects.names[kept]), subjects.values[kept], rows_of(columns, np.flatnonzero(kept))
    )


def _account(draft: Draft, selected: Rows, subjects: Subjects) -> Account:
    """One file's rows and subjects, from those read to those analysed."""
    table, identifier = selected.table, draft.mapping.subject
    everyone = Rows.of(table).groups(identifier) if identifier else np.arange(len(table.frame))
    # Only a filter loses subjects here. Going backwards finds the last filter that left any of their rows.
    present = np.zeros(len(everyone), dtype=bool)
    present[everyone[selected.index]] = True
    steps: list[Exclusion] = []
    for reason, index in reversed(selected.set_aside):
        before = int(present.sum())
        present[everyone[index]] |= kind_of(reason) != EMPTY.kind
        steps.insert(0, Exclusion(reason, len(index), int(present.sum()) - before))
    steps += [Exclusion(why, len(index)) for why, index in subjects.rows.set_aside[len(selected.set_aside) :]]
    lost = ~subjects.analysed
    lost_rows = int(lost[subjects.owners].sum())
    if lost.any():
        steps.append(Exclusion(_NO_BASELINE, lost_rows, int(lost.sum())))
    used = len(subjects.rows) - lost_rows
    return Account(len(table.frame), int(present.sum()), tuple(steps), used, int((~lost).sum()))


def _account_notes(draft: Draft, account: Account) -> list[str]:
    if not account.exclusions:
        return []
    steps = []
    for step in account.exclusions:
        lost = counted(step.rows, "row")
        if step.subjects:
            lost += f" and {counted(step.subjects, 'subject')}"
        steps.append(joined([step.reason, lost], ": "))
    note = Notice(
        "rows-set-aside",
        "Of {rows}, these were set aside. {steps}.",
        rows=counted(account.rows_read, "row"),
        steps=joined(steps, ". "),
        # Not shown, but a report must know them in case the user's own words name one.
        filtered_out=Private("", filtered_out(draft)),
    )
    return [note]


def _outcome_labels(draft: Draft) -> dict[float, str]:
    """What the file calls particular values of the outcome."""
    columns = (draft.mapping.outcome, draft.mapping.baseline, *(draft.mapping.visits or ()))
    return {
        number_in(label_of(code)): label_of(label)
        for table in draft.tables
        for column in columns
        for code, label in table.value_labels.get(column or "", {}).items()
    }


def _outcome_name(draft: Draft) -> str:
    column = draft.mapping.outcome
    if draft.mapping.changes and column and names_a_change(column):
        return adam.parameter_name(draft) or "outcome"
    if draft.mapping.changes and not column:
        return outcome_name([(draft.mapping.visits or ("",))[0]])
    if column is None:
        return outcome_name(draft.mapping.visits or ())
    if not (parameter := adam.parameter_name(draft)):
        return "outcome" if column.casefold() in ("aval", "value", "y") else column
    return parameter if column.upper() in ("AVAL", "VALUE") else f"{column} of {parameter}"


def _arm_warnings(draft: Draft, arms: Sequence[Arm]) -> list[str]:
    warnings: list[str] = []
    counts = Counter(subject for arm in arms for subject in arm.subjects)
    if draft.mapping.subject and (shared := [subject for subject, count in counts.items() if count > 1]):
        warnings.append(
            Notice(
                "shared-identifiers",
                "Identifiers found in more than one file were read as different subjects: {subjects}.",
                subjects=naming(shared),
            )
        )
    if max(arm.n for arm in arms) >= _SIZEABLE_ARM and (tiny := [repr(a.label) for a in arms if a.n <= 2]):
        template = (
            "At most two subjects are in {arms}. If that is another arm misspelt, correct it in the file."
        )
        warnings.append(Notice("tiny-arm", template, arms=listing(tiny)))
    if draft.mapping.control is None:
        warnings.append(
            Notice(
                "first-arm-as-control",
                "No arm's label says that it is the control, so the first, {arm}, was taken. Choose the "
                "control arm with {--control}.",
                arm=arms[0].label,
            )
        )
    return warnings
