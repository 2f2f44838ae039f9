"""Whether the columns named as covariates and auxiliary variables can play those parts, by name alone."""

import difflib
from collections.abc import Collection, Sequence

from samon_core.data.formats.table import Table
from samon_core.data.reading.draft import Draft, Mapping
from samon_core.data.reading.guess_visits import series_in
from samon_core.data.reading.names import names_a_result, names_a_subject, visit_name
from samon_core.errors import InputError
from samon_core.notices import Notice, Option
from samon_core.text import counted, listing

IDENTIFIER = "identifies the subjects, and so says nothing of any other subject"
ARM = "gives the arm, which the analysis already takes into account"
BASELINE = "gives the outcome's baseline, which the analysis already uses"
OUTCOME = "holds the outcome, which the analysis already uses"
_VISIT = "says which visit a row is"


def option_of(mapping: Mapping, column: str) -> Option:
    """The option that named this column."""
    if column in mapping.auxiliary_columns:
        return Option("auxiliary")
    if column in mapping.categorical and column not in mapping.covariates:
        return Option("categorical")
    return Option("covariates")


def refusal(draft: Draft, column: str, kind: str, cause: str) -> InputError:
    """The error for a column whose only remedy is to leave it out. `cause` follows its name."""
    return InputError(
        Notice(
            kind,
            "{file}: the column {column} {cause}. Leave it out of {option}.",
            file=draft.name,
            column=column,
            cause=cause,
            option=option_of(draft.mapping, column),
        )
    )


def check_named(draft: Draft) -> None:
    """Each column is in every file, and is named once."""
    given = draft.given
    for table in draft.tables:
        for column in given.predictors:
            if column not in table.columns:
                raise _unknown(table, column, option_of(given, column))
    for columns in (given.covariates, given.categorical, given.predictors):
        if repeated := [column for column in dict.fromkeys(columns) if columns.count(column) > 1]:
            raise InputError(
                Notice(
                    "predictor-named-twice",
                    "{file}: {columns} was chosen more than once. Name each column once, in {--covariates} "
                    "if it was known at baseline or in {--auxiliary} if it was measured at every visit.",
                    file=draft.name,
                    columns=listing(repeated),
                )
            )


def _unknown(table: Table, column: str, option: Option) -> InputError:
    known = {name.casefold(): name for name in table.columns}
    nearest = difflib.get_close_matches(column.casefold(), known, n=1)
    return InputError(
        Notice(
            "unknown-predictor",
            "{file} has no column {absent}.{hint} Set {option} from its columns: {columns}.",
            file=table.name,
            absent=repr(column),
            hint=f" The nearest is {known[nearest[0]]}." if nearest else "",
            option=option,
            columns=listing(table.columns, 40),
        )
    )


def check_not_in_series(draft: Draft, taken: Collection[str]) -> None:
    """Before the visits are guessed: to name one of them as a covariate must not shorten the trial."""
    table, mapping = draft.tables[0], draft.mapping
    if not mapping.predictors:
        return
    columns = [column for column in table.columns if column not in taken]
    left = series_in(table, [c for c in columns if c not in mapping.predictors], mapping.missing)
    if len(left) != 1:
        return
    whole = next((each for each in series_in(table, columns, mapping.missing) if left[0][-1] in each), ())
    if named := [column for column in whole if column in mapping.predictors]:
        raise InputError(
            Notice(
                "predictor-is-outcome",
                "{file}: the column {column} seems to be one of the outcome's visits, {visits}, which the "
                "analysis already uses. Leave it out of {option}, or list the visits with {--visits}.",
                file=draft.name,
                column=named[0],
                visits=listing(whole),
                option=option_of(mapping, named[0]),
            )
        )


def check_parts(draft: Draft) -> None:
    """Once the mapping is complete: no column has another part, and each variable has its columns."""
    for column in draft.mapping.predictors:
        check_has_no_part(draft, column)
    if draft.is_long:
        draft.settle(auxiliary=tuple((column,) for column in draft.mapping.auxiliary_columns))
    else:
        for columns in draft.mapping.auxiliary:
            _check_a_column_a_visit(draft, columns)
    for column in draft.mapping.all_covariates:
        if names_a_result(column) or is_after_baseline(draft, column):
            draft.warnings.append(
                Notice(
                    "covariate-after-baseline",
                    "{column} sounds as if it was recorded after the baseline. Treatment may have changed "
                    "it, which would bias the results: if so, leave it out of {option}.",
                    column=column,
                    option=option_of(draft.mapping, column),
                )
            )


def check_has_no_part(draft: Draft, column: str) -> None:
    mapping = draft.mapping
    subject, visits = mapping.subject or (), mapping.visits or ()
    if column == mapping.arm:
        raise refusal(draft, column, "predictor-is-arm", ARM)
    # A site may be part of the identifier, and still be a covariate.
    if subject == (column,) or (column in subject and names_a_subject(column)):
        raise refusal(draft, column, "predictor-is-identifier", IDENTIFIER)
    if column == mapping.baseline or (visits[:1] == (column,) and not mapping.common_baseline):
        raise refusal(draft, column, "predictor-is-baseline", BASELINE)
    if column == mapping.outcome or column in visits:
        raise refusal(draft, column, "predictor-is-outcome", OUTCOME)
    if column == mapping.visit:
        raise refusal(draft, column, "predictor-is-visit", _VISIT)


def is_after_baseline(draft: Draft, column: str) -> bool:
    """Whether a column of wide data is named for a later time than the first visit."""
    name, first = visit_name(column), visit_name((draft.mapping.visits or ("",))[0])
    if not (name and first and name.time > first.time):
        return False
    # A number alone, as in x1 or BRCA2, need not be a time.
    return name.clock == "days" or name.stem.casefold() == first.stem.casefold()


def _check_a_column_a_visit(draft: Draft, columns: Sequence[str]) -> None:
    visits = draft.mapping.visits or ()
    if len(columns) != len(visits):
        raise InputError(
            Notice(
                "auxiliary-count",
                "{file}: an auxiliary variable has {count} ({columns}), but there are {visit_count} "
                "({visits}). Give {--auxiliary} a column for each visit, in the same order, and one variable "
                "at a time. What was measured only at baseline goes in {--covariates}.",
                file=draft.name,
                count=counted(len(columns), "column"),
                columns=listing(columns),
                visit_count=counted(len(visits), "visit"),
                visits=listing(visits),
            )
        )
    if not are_at_the_visits(columns, visits):
        draft.warnings.append(
            Notice(
                "auxiliary-times",
                "The auxiliary columns {columns} were matched in turn to the visits {visits}, but their "
                "names give other times. Check {--auxiliary}.",
                columns=listing(columns),
                visits=listing(visits),
            )
        )


def are_at_the_visits(columns: Sequence[str], visits: Sequence[str]) -> bool:
    """False if the names say otherwise. Counts may start from 0 or 1, and be beside weeks."""
    own, theirs = ([name for name in map(visit_name, names) if name] for names in (columns, visits))
    if len(columns) < 2 or len(own) < len(columns):
        return True
    times = [name.time for name in own]
    if len(theirs) == len(visits) and own[-1].clock == theirs[-1].clock == "days":
        return times == [name.time for name in theirs]
    return times == sorted(times)
