"""The files that a command is asked to write."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from samon_core.analyses.tilting.results import Analysis
from samon_core.analyses.together import Result, together
from samon_core.cli.console import tell
from samon_core.disk import destination, write_atomically
from samon_core.errors import InputError
from samon_core.output.report.files import REPORTS, WORKBOOK, write_report
from samon_core.saved.files import SAVED
from samon_core.saved.write import to_bytes
from samon_core.text import listing
from samon_core.watch import step


def _sheet_path(options: Namespace) -> Path | None:
    path = getattr(options, "sheet_for_expert", None)
    return None if path is None else destination(path, (".pdf",))


def check_destinations(options: Namespace) -> None:
    paths = [destination(path, REPORTS + WORKBOOK) for path in options.report or ()]
    if sheet := _sheet_path(options):
        paths.append(sheet)
    if overwritten := {path.resolve() for path in paths} & {Path(file).resolve() for file in options.files}:
        raise InputError(f"{listing(list(overwritten))} holds the data. Give the report another name.")
    if options.save is not None:
        paths.append(destination(options.save, SAVED))
    if (checkpoint := getattr(options, "checkpoint", None)) is not None:
        paths.append(destination(checkpoint))
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError(f"{listing(paths)} are not all different files. Give each a name of its own.")


def write_files(results: Sequence[Result], options: Namespace) -> None:
    results = together(results)
    if options.save:
        with step("saving"):
            content = to_bytes(*results, title=options.title, author=options.author)
        write_atomically(destination(options.save, SAVED), content)
        tell("Note", [f"Saved {options.save}. It holds patient data."])
    for path in options.report or ():
        write_report(
            results, path, subjects=options.report_subjects, title=options.title, author=options.author
        )
    if sheet := _sheet_path(options):
        from samon_core.output.report.sheet import sheet_pdf

        analysis = next(result for result in results if isinstance(result, Analysis))
        write_atomically(sheet, sheet_pdf(analysis))
        tell("Note", [f"Wrote {sheet}. It shows a few patients' scores, without their identifiers."])
