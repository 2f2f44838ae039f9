"""The columns that could serve as covariates or auxiliary variables, for a page to offer."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from samon_core.data.formats.table import Table
from samon_core.data.reading import predictor_names
from samon_core.data.reading.auxiliaries import read_auxiliary
from samon_core.data.reading.build import read_subjects
from samon_core.data.reading.covariates import read_covariate
from samon_core.data.reading.draft import Draft, Mapping
from samon_core.data.reading.guess_visits import series_in
from samon_core.data.reading.mapping import complete
from samon_core.data.reading.names import (
    names_a_change,
    names_a_result,
    names_a_visit_column,
    names_elapsed_time,
)
from samon_core.data.reading.subjects import Subjects
from samon_core.errors import InputError
from samon_core.notices import kind_of

_MOST_COLUMNS = 300  # each is read, which takes a moment
_VISIT_WINDOW = ("AWTDIFF", "AWTARGET", "AWLO", "AWHI")  # in ADaM


@dataclass(frozen=True)
class Offers:
    covariates: list[str] = field(default_factory=list)
    numeric: list[str] = field(default_factory=list)  # those of the covariates that are read as amounts
    auxiliary: list[tuple[str, ...]] = field(default_factory=list)


def offers(tables: Sequence[Table], mapping: Mapping) -> Offers:
    """Those that the reader would accept, and that do not sound like results. None if it cannot read."""
    draft, found = Draft(tables, mapping), Offers()
    try:
        complete(draft)
        files = read_subjects(draft)
    except InputError:
        return found
    draft.mapping = replace(draft.mapping, covariates=(), categorical=(), auxiliary=())
    free = [column for column in draft.free_columns if not names_a_result(column)]
    in_subject = [column for column in draft.mapping.subject or () if column not in free]
    series = [] if draft.is_long else series_in(draft.tables[0], free, mapping.missing)
    series = [each for each in series if len(each) == len(draft.mapping.visits or ())]
    later = {column for each in series for column in each[1:]}
    for column in [*in_subject, *free][:_MOST_COLUMNS]:
        if column not in later and not predictor_names.is_after_baseline(draft, column):
            _offer_covariate(draft, files, column, found)
    if draft.is_long:
        series = [(column,) for column in free[:_MOST_COLUMNS] if not _sounds_derived(column)]
    for columns in series:
        if predictor_names.are_at_the_visits(columns, draft.mapping.visits or ()):
            with suppress(InputError):
                read_auxiliary(draft, files, columns)
                found.auxiliary.append(columns)
    return found


def _offer_covariate(draft: Draft, files: Sequence[Subjects], column: str, found: Offers) -> None:
    try:
        predictor_names.check_has_no_part(draft, column)
        if not read_covariate(draft, files, column).levels:
            found.numeric.append(column)
    except InputError as error:
        # A stray word among numbers is easily mended, and choosing the column says how.
        if kind_of(error.notice) != "covariate-mixed":
            return
        found.numeric.append(column)
    found.covariates.append(column)


def _sounds_derived(column: str) -> bool:
    return (
        column in _VISIT_WINDOW
        or names_a_change(column)
        or names_elapsed_time(column)
        or names_a_visit_column(column)
    )
