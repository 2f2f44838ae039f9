"""Several files and several named sheets: which sheet is read from which file."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from samon_core.data.choice import NeedsChoice
from samon_core.data.formats.table import Source, Table
from samon_core.notices import Notice, kind_of
from samon_core.text import listing

Read = Callable[[Source, str | None], Table]


def read_sheets(
    sources: Sequence[Source], names: Sequence[str], subject_file: str | None, read: Read
) -> tuple[Table, ...]:
    """The named sheets that each file has. Several from one file are labelled by their names."""
    found: list[dict[str, Table]] = []
    lacking: list[dict[str, NeedsChoice]] = []
    for source in sources:
        tables, errors = _named(source, names, read)
        found.append(tables)
        lacking.append(errors)
    for name in names:
        errors_of_name = [errors[name] for errors in lacking if name in errors]
        if errors_of_name and not any(name in each and each[name].sheets for each in found):
            raise errors_of_name[0]
    of_data = {
        name: table
        for source, tables in zip(sources, found, strict=True)
        for name, table in tables.items()
        if source.name != subject_file and table.sheets
    }
    chosen: list[Table] = []
    for source, tables in zip(sources, found, strict=True):
        if source.name == subject_file:
            tables = {name: table for name, table in tables.items() if name not in of_data} or tables
        distinct = list({table.sheet: table for table in tables.values()}.values())
        if len(distinct) > 1:
            chosen += [replace(t, name=f"{t.name} (sheet {t.sheet})", label=t.sheet) for t in distinct]
        else:
            chosen += distinct or [_unnamed(source, names, list(of_data.values()), read)]
    return tuple(chosen)


def _named(
    source: Source, names: Sequence[str], read: Read
) -> tuple[dict[str, Table], dict[str, NeedsChoice]]:
    """The sheets that the file has, and the question for each that it lacks."""
    tables, errors = {}, {}
    for name in names:
        try:
            tables[name] = read(source, name)
        except NeedsChoice as question:
            if kind_of(question.notice) != "unknown-sheet":
                raise
            errors[name] = question
    return tables, errors


def _unnamed(source: Source, names: Sequence[str], others: Sequence[Table], read: Read) -> Table:
    """The table of a file that has none of the named sheets."""
    try:
        table = read(source, None)
    except NeedsChoice as question:
        if not names or question.option != "sheet":
            raise
        raise _one_more(source, names, question.candidates) from None
    # Another arm's sheet of another name may hold another outcome.
    if any(table.columns == other.columns for other in others):
        raise _one_more(source, names, table.sheets)
    return table


def _one_more(source: Source, names: Sequence[str], candidates: Sequence[str]) -> NeedsChoice:
    message = Notice(
        "sheet-of-each-file",
        "{file} has no sheet {asked}. Keep that, and add its own to {--sheet}: {names}.",
        file=source.name,
        asked=listing([repr(name) for name in names]),
        names=listing(candidates),
    )
    return NeedsChoice(message, "sheet", [*names, *candidates], suggested=names, several=True)
