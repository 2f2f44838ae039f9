"""Which visits of long data are the trial's schedule, and in what order."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from samon_core.arrays import Bools, Floats
from samon_core.data.choice import NeedsChoice
from samon_core.data.limits import MOST_VISITS
from samon_core.data.reading import adam
from samon_core.data.reading.draft import GIVE_NO_BASELINE, Draft
from samon_core.data.reading.false_visits import copies_the_last_value, doubt_about
from samon_core.data.reading.rows import Rows, declared_order
from samon_core.data.reading.visit_labels import in_time_order, is_first_of_a_count, kind_of, time_of
from samon_core.errors import InputError
from samon_core.notices import Notice
from samon_core.text import counted, folded, listing

# A visit is off the schedule if it has under this share of the values of the visits around it.
_RARE = 0.2
_MOST_SUGGESTED = 40
_MOST_DOUBTS = 4


class Schedule:
    """The visits that a draft's rows hold. `order` is a best guess, and `doubt` says why it may be wrong."""

    def __init__(self, draft: Draft) -> None:
        self._draft, self._column = draft, draft.mapping.visit or ""
        self.labels = list(dict.fromkeys(v for rows in draft.measured for v in rows.levels(self._column)))
        if draft.given.visit_order is not None:
            named = set(map(folded, draft.given.visit_order))
            self.labels = [label for label in self.labels if folded(label) in named]
        if len(self.labels) > MOST_VISITS:
            raise InputError(
                Notice(
                    "too-many-visits",
                    "{file}: the column {column} holds {count} different visits, and the limit is {most}. "
                    "Set {--visit} to the column of scheduled visits, not of dates or study days, or choose "
                    "the visits with {--visit-order}.",
                    file=draft.name,
                    column=self._column,
                    count=f"{len(self.labels):,}",
                    most=f"{MOST_VISITS:,}",
                )
            )
        self.kinds = {label: kind_of(label) for label in self.labels}
        self.order, self.doubt = self._ordered(self.of_kind("baseline", "scheduled"))
        last = len(self.order) - 1
        if (
            draft.given.visit_order is None
            and last > 1
            and copies_the_last_value(self.values(self.order), last)
        ):
            self.kinds[self.order[last]] = "end"
            self.order, self.doubt = self._ordered(self.of_kind("baseline", "scheduled"))

    def values(self, visits: Sequence[str]) -> Floats:
        """The outcome by subject and visit. Of a subject's rows at one visit, any one serves."""
        mapping, files = self._draft.mapping, []
        for rows in self._draft.measured:
            owners, places = (
                rows.groups(mapping.subject or ()),
                pd.Index(visits).get_indexer(rows.labels(self._column)),
            )
            outcomes = rows.numbers(mapping.outcome or "", mapping.missing)[0]
            values, used = (
                np.full((owners.max(initial=-1) + 1, len(visits)), np.nan),
                (places >= 0) & ~np.isnan(outcomes),
            )
            values[owners[used], places[used]] = outcomes[used]
            files.append(values)
        return np.vstack(files)

    def after_baseline(self, rows: Rows) -> Bools:
        """Which rows hold a value from after the baseline."""
        mapping = self._draft.mapping
        early = self.of_kind("baseline", "screening")
        if not self.of_kind("baseline") and not _has_own_baseline(self._draft):
            early += list(mapping.visit_order or self.order)[:1]
        is_early = rows.holding(self._column, early)
        if flag := adam.baseline_flag(self._draft):
            is_early |= adam.flagged(rows, flag)
        return ~is_early & ~rows.blank(mapping.outcome or "")

    def of_kind(self, *kinds: str) -> list[str]:
        return [label for label in self.labels if self.kinds[label] in kinds]

    def _ordered(self, labels: list[str]) -> tuple[list[str], str | None]:
        by_name, numbered = in_time_order(labels), self._numbered(labels)
        if by_name is not None and numbered not in (None, by_name):
            return by_name, "the file numbers the visits in another order than their names give"
        if (order := by_name if numbered is None else numbered) is not None:
            return order, None
        first = [label for label in self.of_kind("baseline") if not time_of(label)]
        as_they_appear = list(dict.fromkeys([*first, *labels]))
        return as_they_appear, f"the labels {listing(labels)} do not give one order in time"

    def _numbered(self, labels: list[str]) -> list[str] | None:
        """The order of a column such as AVISITN, of value labels, or of a factor's levels."""
        name, draft = self._column.upper(), self._draft
        if column := draft.column(f"{name}N", f"{name}NUM"):
            pairs = pd.concat(
                pd.DataFrame({"visit": rows.labels(self._column), "number": rows.numbers(column)[0]})
                .dropna()
                .drop_duplicates()
                for rows in draft.measured
            ).drop_duplicates()
            pairs = pairs[pairs["visit"].isin(labels)]
            if len(pairs) == len(labels) == pairs["visit"].nunique() == pairs["number"].nunique():
                return pairs.sort_values("number")["visit"].tolist()
        declared = [label for label in declared_order(draft.tables[0], self._column) if label in labels]
        # R's factor() and Stata's encode sort by the alphabet, which says nothing about time.
        is_default = declared in (sorted(declared), sorted(declared, key=str.casefold))
        return declared if len(declared) == len(labels) and not is_default else None


def flagged_visit(draft: Draft) -> str | None:
    """The visit at which most of the flagged baselines were taken."""
    if not (flag := adam.baseline_flag(draft)):
        return None
    counts: Counter[str] = Counter()
    for rows in draft.measured:
        counts.update(_counts(rows.only(adam.flagged(rows, flag)), draft.mapping.visit or ""))
    return counts.most_common(1)[0][0] if counts else None


def settle_visit_order(draft: Draft, schedule: Schedule) -> None:
    if draft.given.visit_order is not None:
        draft.settle(visit_order=_known_visits(draft, schedule))
        return
    order, column = schedule.order, draft.mapping.visit or ""
    if (start := flagged_visit(draft)) in order:
        order = order[order.index(start or "") :]
    elif not _has_own_baseline(draft) and schedule.of_kind("baseline") and not schedule.doubt:
        order = order[order.index(schedule.of_kind("baseline")[0]) :]
    doubts = [schedule.doubt] if schedule.doubt else []
    suggested = _well_attended(draft, order, doubts)
    values = schedule.values(suggested)
    if _has_own_baseline(draft) and not flagged_visit(draft) and not schedule.of_kind("baseline"):
        values = np.insert(values, 0, np.nan, axis=1)
    if suggested and (odd := doubt_about(values, values.shape[1] - 1)):
        doubts.append(f"{suggested.pop()} {odd}")
    if ends := [label for label in schedule.of_kind("end") if not _repeats_other_rows(draft, label)]:
        doubts.append(f"{listing(ends)} may not be at the same time for every subject")
    screening = schedule.of_kind("screening")
    starts_well = schedule.of_kind("baseline") or (order and is_first_of_a_count(order[0], column))
    if screening and not starts_well and not _has_own_baseline(draft):
        doubts.append(f"no visit is called the baseline, though {screening[-1]} may serve as one")
        suggested = [screening[-1], *suggested]
    if doubts:
        _ask(draft, schedule, "; and ".join(doubts[:_MOST_DOUBTS]), suggested)
    draft.settle(
        Notice("visit-order", "The visits, in order, are {visits}.", visits=listing(order, None)),
        visit_order=tuple(order),
    )
    for rows in draft.measured:
        blank = rows.blank(column) & ~np.isnan(rows.numbers(draft.mapping.outcome or "")[0])
        # ADaM leaves the visit blank on purpose, for a value outside every window.
        if blank.any() and not adam.is_adam(draft):
            raise InputError(
                Notice(
                    "blank-visit",
                    "{place}: the visit is missing from the column {column}. Fill it in, or set such rows "
                    "aside by listing the visits with {--visit-order}.",
                    place=rows.place(blank),
                    column=column,
                )
            )
    if aside := [label for label in schedule.labels if label not in order and label != start]:
        draft.warnings.append(
            Notice(
                "unscheduled-visits",
                "The rows at {visits} were set aside, as these are not scheduled visits from the baseline "
                "on. To use any of them, list the visits with {--visit-order}.",
                visits=listing(aside),
            )
        )


def _has_own_baseline(draft: Draft) -> bool:
    return bool(draft.mapping.baseline) or draft.mapping.common_baseline


def _counts(rows: Rows, column: str) -> dict[str, int]:
    return {label: int(n) for label, n in rows.labels(column).value_counts().items() if label and n}


def _well_attended(draft: Draft, order: list[str], doubts: list[str]) -> list[str]:
    """The visits less those that few attended, or nobody in some arm. Adds to `doubts` if there are any."""
    mapping, by_arm = draft.mapping, {}
    for rows in draft.measured:
        values, unreadable = rows.numbers(mapping.outcome or "", mapping.missing)
        seen = rows.only(~np.isnan(values) | unreadable)
        if not mapping.arm:
            by_arm[rows.table.label] = _counts(seen, mapping.visit or "")
            continue
        # The arm may be written on only one of a subject's rows.
        subjects = draft.selected[0].groups(mapping.subject or ())
        theirs = subjects[np.searchsorted(draft.selected[0].index, seen.index)]
        for arm in draft.levels(mapping.arm):
            members = subjects[draft.selected[0].labels(mapping.arm) == arm]
            by_arm[arm] = _counts(seen.only(np.isin(theirs, members)), mapping.visit or "")
    totals = [sum(counts.get(label, 0) for counts in by_arm.values()) for label in order]
    kept: dict[str, int] = {}
    rare = []
    for place, (label, total) in enumerate(zip(order, totals, strict=True)):
        around = max([*totals[place + 1 :], *list(kept.values())[-1:]], default=0)
        absent = [arm for arm, counts in by_arm.items() if label not in counts]
        if place == 0 and (kind_of(label) == "baseline" or not _has_own_baseline(draft)):
            kept[label] = total
        elif total < _RARE * around:
            rare.append(f"{label} ({counted(total, 'value')})")
        elif absent:
            doubts.append(f"nobody in {listing(absent)} was seen at {label}")
        else:
            kept[label] = total
    if rare:
        doubts.append(f"few subjects were seen at {listing(rare)}, which may be off the schedule")
    return list(kept)


def _repeats_other_rows(draft: Draft, label: str) -> bool:
    """Whether a visit such as Endpoint only copies values that its subjects have at other visits."""
    mapping = draft.mapping
    for rows in draft.measured:
        rows = rows.only(~rows.blank(mapping.outcome or ""))
        pairs = rows.groups([*(mapping.subject or ()), mapping.outcome or ""])
        here = rows.holding(mapping.visit or "", [label])
        if not np.isin(pairs[here], pairs[~here]).all():
            return False
    return True


def _known_visits(draft: Draft, schedule: Schedule) -> tuple[str, ...]:
    column, order = draft.mapping.visit or "", []
    for named in draft.given.visit_order or ():
        found = [
            v for rows in draft.selected for v in rows.only(rows.holding(column, [named])).levels(column)
        ]
        if not found:
            _ask(draft, schedule, f"no row has the visit {named!r} in the column {column}", ())
        order.append(found[0])
    if repeated := [label for label, count in Counter(order).items() if count > 1]:
        raise InputError(
            Notice(
                "visit-chosen-twice",
                "{visits} was chosen more than once. Name each once in {--visit-order}.",
                visits=listing(repeated),
            )
        )
    early = [v for p, v in enumerate(order) if kind_of(v) == "screening" or (p and kind_of(v) == "baseline")]
    if early and draft.mapping.baseline and not early == order[:1] == [flagged_visit(draft)]:
        raise InputError(
            Notice(
                "visit-before-baseline",
                "{file}: the baseline comes from {column}, so {visits} cannot follow it. Take that out of "
                "{--visit-order}, or {no_baseline} to start from the first visit.",
                file=draft.name,
                column=draft.mapping.baseline,
                visits=listing(early),
                no_baseline=GIVE_NO_BASELINE,
            )
        )
    return tuple(order)


def _ask(draft: Draft, schedule: Schedule, doubt: str, suggested: Sequence[str]) -> None:
    column = draft.mapping.visit or ""
    candidates = list(dict.fromkeys([*schedule.order, *draft.levels(column)]))
    hint = f" It holds {listing(candidates, 40) or 'only blanks'}."
    if 1 < len(suggested) <= _MOST_SUGGESTED:
        hint = Notice("suggested-visits", " Suggested: {visits}", visits=",".join(suggested))
    raise NeedsChoice(
        Notice(
            "which-visit-order",
            "{file}: it is not clear which visits in the column {column} to use, because {doubt}. List them "
            "in time order with {--visit-order}; other rows are then set aside.{hint}",
            file=draft.name,
            column=column,
            doubt=doubt,
            hint=hint,
        ),
        "visit_order",
        candidates,
        suggested,
    )
