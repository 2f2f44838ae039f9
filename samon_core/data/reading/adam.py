"""The conventions of CDISC ADaM: parameters, derived rows, and analysis and baseline flags."""

import re
from collections.abc import Iterable

import numpy as np

from samon_core.arrays import Bools
from samon_core.data.choice import NeedsChoice
from samon_core.data.reading.draft import Draft
from samon_core.data.reading.rows import Rows
from samon_core.data.reading.visit_labels import in_time_order, kind_of
from samon_core.notices import Notice, Option
from samon_core.text import counted, listing

ARM_COLUMNS = ("TRTP", "TRT01P", "TRTPN", "TRT01PN")
_PARAMETER_COLUMNS = ("PARAMCD", "PARAM", "QSTESTCD", "LBTESTCD", "VSTESTCD", "PARAMETER")
_POPULATION_FLAGS = ("ITTFL", "FASFL", "RANDFL")
_ANY_POPULATION = re.compile(r"M?(ITT|FAS|RAND|SAF|EFF|PP|PPROT|COMP\w*)R?FL")
# Each of these repeats a parameter's rows.
_REPEATING_COLUMNS = ("BASETYPE",)
_IMPUTED = re.compile(
    r".*(OCF|OCB|IMPUT|INTERP|EXTRAP).*|M?MI|MCMC|NRI|ML|BC|WC|[BW]OC|[BLMW]OV|[BMSW]OTH|LVPD|ENDPOINT|PHANTOM"
)
_FROM_SEEN_VALUES = re.compile(r"AVERAGE|AVG|MEAN|GEOMEAN|MEDIAN|MIN(IMUM)?|MAX(IMUM)?|SUM|TOTAL")


def is_adam(draft: Draft) -> bool:
    return all((draft.column("USUBJID", "SUBJID"), draft.column("AVAL"), draft.column("AVISIT", "AVISITN")))


def is_flag(draft: Draft, column: str) -> bool:
    """Whether the column marks rows with Y, as ABLFL does."""
    levels = {level.upper() for level in draft.levels(column)}
    return "Y" in levels and levels <= {"Y", "N"}


def flagged(rows: Rows, column: str) -> Bools:
    return rows.holding(column, ["Y"])


def baseline_flag(draft: Draft) -> str | None:
    """The baseline column, if it marks the baseline's rows instead of holding its values."""
    column = draft.mapping.baseline
    return column if column and is_flag(draft, column) else None


def parameter_name(draft: Draft) -> str | None:
    column = draft.column("PARAM", *_PARAMETER_COLUMNS)
    return levels[0] if column and len(levels := draft.levels(column)) == 1 else None


def require_one_parameter(draft: Draft) -> None:
    code, name = draft.column(*_PARAMETER_COLUMNS), draft.column("PARAM", "QSTEST")
    for column in filter(None, (code, *map(draft.column, _REPEATING_COLUMNS))):
        if len(levels := draft.levels(column)) < 2:
            continue
        meanings = {level: level for level in levels}
        if name and column == code != name:
            for rows in draft.selected:
                codes = rows.labels(column)
                first = np.unique(codes.codes, return_index=True)[1]
                named = zip(codes[first], rows.labels(name)[first], strict=True)
                meanings |= {level: f"{level} ({text})" for level, text in named if level and text}
        raise NeedsChoice(
            Notice(
                "which-parameter",
                "{file} holds {count} values of {column}: {values}. Which one is to be analysed? Choose it "
                "with {option}.",
                file=draft.name,
                count=f"{len(levels):,}",
                column=column,
                values=listing(levels, 30),
                option=Option("where", f"--where {column}=VALUE"),
            ),
            "where",
            [f"{column}={level}" for level in levels],
            meanings={f"{column}={level}": text for level, text in meanings.items()},
        )


def keep_measurements(draft: Draft) -> None:
    """Set aside the rows that were imputed, or that are not flagged for analysis."""
    filtered = [column.upper() for column, _ in draft.mapping.where]
    dtype, analysed = draft.column("DTYPE"), draft.column("ANL01FL")
    if dtype and "DTYPE" in filtered:
        if kept := _imputed(draft.levels(dtype)):
            draft.warnings.append(
                Notice(
                    "imputed-rows-kept",
                    "Imputed rows ({column} {types}) were kept, as asked. They count as seen values and hide "
                    "drop-out, so the sensitivity analysis understates it.",
                    column=dtype,
                    types=listing(kept),
                )
            )
    elif dtype:
        _set_aside_imputed(draft, dtype)
    if analysed and not any(re.fullmatch(r"ANL\d+FL", column) for column in filtered):
        if any(flagged(rows, analysed).any() for rows in draft.selected):
            draft.measured = [
                rows.without(
                    ~flagged(rows, analysed) & ~_at_baseline(draft, rows),
                    Notice("not-flagged", "{flag} is not Y", flag=analysed),
                )
                for rows in draft.measured
            ]
        else:
            draft.warnings.append(
                Notice("unused-flag", "No row has {flag} = Y, so that flag was not used.", flag=analysed)
            )
    if dtype:
        if "DTYPE" not in filtered:
            _require_known_types(draft, dtype)
        draft.measured = [_without_sources_of_summaries(draft, rows, dtype) for rows in draft.measured]


def _imputed(types: Iterable[str]) -> list[str]:
    return [name for name in types if _IMPUTED.fullmatch(name.upper())]


def _at_baseline(draft: Draft, rows: Rows) -> Bools:
    """ANL01FL is often set only after the baseline, which has a flag of its own."""
    flag = draft.column("ABLFL")
    if flag and is_flag(draft, flag):
        return flagged(rows, flag)
    visit, analysed = draft.mapping.visit, draft.column("ANL01FL")
    named = rows.holding(visit or "", ["Baseline"])
    return named & ~(named & flagged(rows, analysed)).any() if analysed else named


def _set_aside_imputed(draft: Draft, dtype: str) -> None:
    types, before = _imputed(draft.levels(dtype)), sum(map(len, draft.measured))
    flag, measured = draft.column("ABLFL"), []
    for rows in draft.measured:
        imputed = rows.holding(dtype, types)
        if flag:
            # A baseline carried over from screening hides no drop-out, unless it copies another baseline.
            subjects, baseline = rows.groups(draft.mapping.subject or ()), flagged(rows, flag)
            imputed &= ~baseline | np.isin(subjects, subjects[baseline & ~imputed])
        measured.append(
            rows.without(
                imputed,
                Notice("imputed", "Imputed ({column} is {types})", column=dtype, types=" or ".join(types)),
            )
        )
    draft.measured = measured
    if count := before - sum(map(len, measured)):
        draft.warnings.append(
            Notice(
                "imputed-rows",
                "Set aside {rows} ({column} {types}), which would hide the drop-out.",
                rows=counted(count, "imputed row"),
                column=dtype,
                types=listing(types),
            )
        )


def _require_known_types(draft: Draft, dtype: str) -> None:
    for rows in draft.measured:
        later = rows.only(~flagged(rows, flag)) if (flag := draft.column("ABLFL")) else rows
        if unknown := [name for name in later.levels(dtype) if not _FROM_SEEN_VALUES.fullmatch(name.upper())]:
            types = ["", *draft.levels(dtype)]
            safe = [name for name in types if not name or _FROM_SEEN_VALUES.fullmatch(name.upper())]
            raise NeedsChoice(
                Notice(
                    "which-derived-rows",
                    "{place}: {column} is {types}, and it is not known whether such rows were seen or "
                    "imputed. Imputed rows would hide drop-out. Name each kind to keep with {option}; "
                    "ordinary rows have a blank.",
                    place=later.place(later.holding(dtype, unknown), 5),
                    column=dtype,
                    types=listing(unknown),
                    option=Option("where", f"--where {dtype}=VALUE"),
                ),
                "where",
                [f"{dtype}={name}" for name in types],
                [f"{dtype}={name}" for name in safe],
                {f"{dtype}={name}": f"{dtype} {name or 'blank'}" for name in types},
                several=True,
            )


def _without_sources_of_summaries(draft: Draft, rows: Rows, dtype: str) -> Rows:
    """An average stands for the readings at its visit."""
    types = [name for name in rows.levels(dtype) if _FROM_SEEN_VALUES.fullmatch(name.upper())]
    if not types:
        return rows
    visits = rows.groups([*(draft.mapping.subject or ()), draft.mapping.visit or ""])
    replaced = rows.blank(dtype) & np.isin(visits, visits[rows.holding(dtype, types)])
    if flag := draft.column("ABLFL"):
        replaced &= ~flagged(rows, flag)
    return rows.without(
        replaced,
        Notice(
            "summarised",
            "Summarised by a row whose {column} is {types}",
            column=dtype,
            types=" or ".join(types),
        ),
    )


def warn_of_population(draft: Draft) -> None:
    """Warn if subjects are analysed whom the file puts outside the trial's main population."""
    flag = draft.column(*_POPULATION_FLAGS)
    if not flag or any(_ANY_POPULATION.fullmatch(column.upper()) for column, _ in draft.mapping.where):
        return
    subject = draft.mapping.subject or ()
    outside = [rows.only(rows.holding(flag, ["N"])) for rows in draft.selected]
    if count := sum(rows.count(subject) if subject else len(rows) for rows in outside):
        draft.warnings.append(
            Notice(
                "outside-population",
                "{flag} is N for {count}, who were not left out. To keep to that population, give {option}.",
                flag=flag,
                count=counted(count, "subject"),
                option=Option("where", f"--where {flag}=Y"),
            )
        )


def warn_of_unflagged_visits(draft: Draft) -> None:
    """Warn if the target moved to an earlier visit because a flag is blank throughout the last."""
    visit, order = draft.mapping.visit or "", draft.mapping.visit_order or ()
    if draft.given.visit_order is not None or not order:
        return
    for rows in draft.measured:
        for reason, index in rows.set_aside:
            if not isinstance(reason, Notice) or reason.kind != "not-flagged":
                continue
            lost = Rows(rows.table, index)
            labels = lost.only(~lost.blank(draft.mapping.outcome or "")).levels(visit)
            later = [
                v for v in labels if kind_of(v) == "scheduled" and v not in order and _follows(order[-1], v)
            ]
            if later:
                draft.warnings.append(
                    Notice(
                        "unflagged-visit",
                        "No row at {visits} has {flag} = Y, so the last visit analysed is {last}. To use "
                        "those rows, keep the blank flags too: {option}.",
                        visits=listing(later),
                        flag=reason.fields["flag"],
                        last=order[-1],
                        option=Option("where", "--where {0}=Y --where {0}=".format(reason.fields["flag"])),
                    )
                )


def _follows(first: str, second: str) -> bool:
    return in_time_order([second, first]) == [first, second]


def note_absent_baseline_rows(draft: Draft) -> None:
    base, visit, outcome = draft.mapping.baseline, draft.mapping.visit or "", draft.mapping.outcome or ""
    if not base or baseline_flag(draft) or draft.mapping.subject_file:
        return
    has_rows = any(kind_of(label) in ("baseline", "screening") for label in draft.levels(visit))
    subject = draft.mapping.subject or ()
    all_came_back = all(
        seen.only(~seen.blank(outcome)).count(subject) == rows.count(subject)
        for rows, seen in zip(draft.selected, draft.measured, strict=True)
    )
    if not has_rows and all_came_back:
        draft.notes.append(
            Notice(
                "no-baseline-rows",
                "The file has {column} and no baseline rows, so it cannot hold anyone who left before the "
                "first follow-up. If there were any, add a row with their {column}.",
                column=base,
            )
        )
