"""Read a table that has one row for each subject and visit."""

import numpy as np
import pandas as pd

from samon_core.arrays import Floats, Ints
from samon_core.data.choice import NeedsChoice
from samon_core.data.reading import adam
from samon_core.data.reading.draft import GIVE_NO_BASELINE, Draft
from samon_core.data.reading.guess_baseline import standard_baseline
from samon_core.data.reading.names import names_a_site
from samon_core.data.reading.rows import Rows
from samon_core.data.reading.schedule import flagged_visit
from samon_core.data.reading.subjects import NO_ROW, Subjects, as_do, check_size, subject_arms, subject_names
from samon_core.data.reading.visit_labels import kind_of, time_of
from samon_core.errors import InputError
from samon_core.notices import Notice, naming
from samon_core.text import counted, folded, listing, plain_number

BASELINE = "Baseline"
# With fewer subjects, a visit could equal the baseline by chance.
_FEWEST_TO_SPOT_A_COPY = 10


def read_long(draft: Draft, selected: Rows, measured: Rows) -> Subjects:
    """The subjects in the selected rows, with their values from the measured ones.

    A subject whose every row is set aside is still a subject: one who left after the baseline.
    """
    mapping, file = draft.mapping, selected.table.name
    owners = selected.groups(mapping.subject or ())
    visits = _visits(draft)
    check_size(file, int(owners.max()) + 1, len(visits))
    names = subject_names(selected, mapping.subject or (), owners)
    rows, places = _at_visits(draft, measured, visits)
    theirs = owners[np.searchsorted(selected.index, rows.index)]
    _require_one_row_a_visit(draft, rows, theirs, places, names, visits)
    arms = subject_arms(draft, selected, owners, names)
    outcomes = rows.outcomes([mapping.outcome or ""], mapping.missing)[:, 0]
    values = np.full((len(names), len(visits)), np.nan)
    values[theirs, places] = outcomes
    positions = np.full(values.shape, NO_ROW)
    positions[theirs, places] = rows.index
    if adam.baseline_flag(draft):
        if base := standard_baseline(draft):
            lacking = np.isnan(values[:, 0])[owners]
            found = _baselines(draft, base, selected.only(lacking), owners[lacking], names)
            values[:, 0] = np.where(np.isnan(found), values[:, 0], found)
    elif mapping.baseline:
        baselines = _baselines(draft, mapping.baseline, selected, owners, names)
        values, visits = _with_baseline(draft, baselines, values, visits, names)
        if len(visits) > positions.shape[1]:
            positions = np.insert(positions, 0, NO_ROW, axis=1)
    blank = np.isnan(outcomes)
    return Subjects(
        names,
        arms,
        values,
        visits,
        rows.without(blank, Notice("no-outcome-value", "No outcome value")),
        theirs[~blank],
        positions,
    )


def _visits(draft: Draft) -> tuple[str, ...]:
    order = draft.mapping.visit_order or ()
    if not adam.baseline_flag(draft):
        return order
    start = flagged_visit(draft) or BASELINE
    if start in order[1:]:
        raise InputError(
            Notice(
                "visit-before-baseline",
                "{file}: the baseline was taken at {visit}, so no visit can come before it. Start "
                "{--visit-order} there, or {no_baseline} to start from the first visit.",
                file=draft.name,
                visit=start,
                no_baseline=GIVE_NO_BASELINE,
            )
        )
    return start, *(label for label in order if label != start)


def _at_visits(draft: Draft, rows: Rows, visits: tuple[str, ...]) -> tuple[Rows, Ints]:
    """The rows at the visits in use, and the place of each in the order."""
    column, flag = draft.mapping.visit or "", adam.baseline_flag(draft)
    labels, place_of = rows.labels(column), {folded(label): place for place, label in enumerate(visits)}
    places = np.array([place_of.get(folded(label), -1) for label in labels.categories])[labels.codes]
    if flag:
        baseline = adam.flagged(rows, flag)
        unflagged = (places == 0) & ~baseline
        rows = rows.without(
            unflagged,
            Notice("not-the-flagged-baseline", "At {visit}, but {flag} is not Y", visit=visits[0], flag=flag),
        )
        places = np.where(baseline, 0, places)[~unflagged]
    unused = places < 0
    others = [label or "blank" for label in rows.labels(column)[unused].unique()]
    return rows.without(
        unused, Notice("visit-not-in-use", "At a visit not in use ({visits})", visits=listing(others, 8))
    ), places[~unused]


def _require_one_row_a_visit(
    draft: Draft, rows: Rows, owners: Ints, places: Ints, names: np.ndarray, visits: tuple[str, ...]
) -> None:
    cells = owners * len(visits) + places
    repeated = pd.unique(cells[pd.Series(cells).duplicated().to_numpy()])
    if not len(repeated):
        return
    subject, visit = divmod(int(repeated[0]), len(visits))
    twins, identifier = cells == repeated[0], draft.mapping.subject or ()
    found = f"{rows.place(twins)}: the subject {names[subject]} has more than one row at {visits[visit]}"
    if len(repeated) > 1:
        found += f", and there are {len(repeated):,} such cases in all"
    differing = [c for c in rows.table.columns if rows.only(twins).count([c]) > 1]
    for column in differing:
        is_part_of_name = names_a_site(column) or (
            column == draft.mapping.arm and len(repeated) > len(visits)
        )
        if is_part_of_name and rows.count([column, *identifier, draft.mapping.visit or ""]) == len(rows):
            raise NeedsChoice(
                Notice(
                    "which-identifier",
                    "{found}. The rows differ in {column}. If it takes {columns} together to identify a "
                    "subject, give both to {--subject}; otherwise correct the file.",
                    found=found,
                    column=column,
                    columns=listing([column, *identifier]),
                ),
                "subject",
                rows.table.columns,
                [column, *identifier],
            )
    how = f"The rows differ in {listing(differing, 6)}" if differing else "The rows are the same"
    raise InputError(
        Notice(
            "repeated-visit",
            "{found}. {how}. Keep one of them, in the file or with {--where}.",
            found=found,
            how=how,
        )
    )


def _baselines(draft: Draft, column: str, rows: Rows, owners: Ints, names: np.ndarray) -> Floats:
    given = rows.outcomes([column], draft.mapping.missing)[:, 0]
    filled, baselines = ~np.isnan(given), np.full(len(names), np.nan)
    baselines[owners[filled]] = given[filled]
    if len(split := pd.unique(owners[filled & (given != baselines[owners])])):
        theirs = filled & (owners == split[0])
        raise InputError(
            Notice(
                "several-baselines",
                "{place}: the subject {subject} has more than one baseline in the column {column}, "
                "{values}{others}. Correct it, or check that {--baseline} is the right column.",
                place=rows.place(theirs),
                subject=names[split[0]],
                column=column,
                values=listing([plain_number(value) for value in pd.unique(given[theirs])]),
                others=as_do(names[split[1:]]),
            )
        )
    return baselines


def _with_baseline(
    draft: Draft, baselines: Floats, values: Floats, visits: tuple[str, ...], names: np.ndarray
) -> tuple[Floats, tuple[str, ...]]:
    """The baseline column goes first, unless the first visit is the baseline over again."""
    column = draft.mapping.baseline or ""
    if visits:
        both = ~np.isnan(baselines) & ~np.isnan(values[:, 0])
        differ = both & ~np.isclose(baselines, values[:, 0], rtol=1e-6, atol=0)
        is_copy = both.sum() >= _FEWEST_TO_SPOT_A_COPY and not differ.any()
        if is_copy or kind_of(visits[0]) == "baseline":
            if (
                differ.any()
                and not draft.mapping.changes
                and time_of(visits[0])
                and differ.sum() > both.sum() / 2
            ):
                draft.warnings.append(
                    Notice(
                        "later-baseline-visit",
                        "{visit} differs from {column}, and was read as a later visit.",
                        visit=visits[0],
                        column=column,
                    )
                )
                return np.column_stack([baselines, values]), (BASELINE, *visits)
            if differ.any() and not draft.mapping.changes:
                draft.warnings.append(
                    Notice(
                        "baselines-differ",
                        "{column} differs from the value at {visit} for {count}: {subjects}. {column} was "
                        "used.",
                        column=column,
                        visit=visits[0],
                        count=counted(int(differ.sum()), "subject"),
                        subjects=naming(names[differ].tolist()),
                    )
                )
            values[:, 0] = np.where(np.isnan(baselines), values[:, 0], baselines)
            return values, visits
    return np.column_stack([baselines, values]), (BASELINE, *visits)
