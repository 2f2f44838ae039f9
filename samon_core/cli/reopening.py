"""A saved file given to a command in place of data."""

from argparse import Namespace
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from samon_core.cli.arguments import parse
from samon_core.cli.console import announce_compiling, tell
from samon_core.cli.forecast import foretold_again
from samon_core.cli.inputs import cluster_of
from samon_core.data.reading.read import read_source
from samon_core.errors import InputError
from samon_core.options.checks import whole
from samon_core.saved.compare import differences
from samon_core.saved.corrections import corrections
from samon_core.saved.files import SAVED
from samon_core.saved.parts import PARTS, TILTING
from samon_core.saved.read import Saved, from_source
from samon_core.text import listing
from samon_core.watch import step

_WITH_A_SAVED_FILE = {
    "files", "json", "save", "report", "report_subjects", "recompute", "workers", "scheduler",
    "check_model", "comparators", "compare", "title", "author", "sheet_for_expert",
}  # fmt: skip


@dataclass(frozen=True)
class Reopened:
    parts: dict[str, Any]  # as in `Saved`
    differences: list[str] | None  # of the new results from the saved ones, with --recompute


def reopened(options: Namespace, part: str) -> Reopened | None:
    """None if the files are data. The saved title and author fill in those options, if they were left out."""
    if not any(Path(file).suffix.lower() in SAVED for file in options.files):
        if options.recompute:
            raise InputError("--recompute is for a saved analysis. Give a .samon file, or leave it out.")
        return None
    defaults = vars(parse([options.command, "FILE"]))
    extra = [name for name, value in vars(options).items() if value != defaults[name]]
    if len(options.files) > 1 or set(extra) - _WITH_A_SAVED_FILE:
        raise InputError(
            f"{listing(options.files)}: a saved analysis has its own data and settings. Give it alone, with "
            "no data or analysis option. To change it, open it in the app."
        )
    source = read_source(options.files[0])
    if part == TILTING:
        announce_compiling()
    with step("opening the saved file"):
        saved = from_source(source)
    saved.part(part)
    options.title = saved.title if options.title is None else options.title
    options.author = saved.author if options.author is None else options.author
    return _recomputed(saved, options) if options.recompute else Reopened(saved.parts, None)


def _recomputed(saved: Saved, options: Namespace) -> Reopened:
    workers = None if options.workers is None else whole("workers", options.workers, 1, 1024)
    foretold = foretold_again(saved.analysis, options) if TILTING in saved.parts else nullcontext()
    with cluster_of(options) as executor, foretold:
        aids = {"workers": workers, "executor": executor}
        parts = {name: PARTS[name].recomputed(result, **aids) for name, result in saved.parts.items()}
    pairs = [(saved.results[name], PARTS[name].as_json(result)) for name, result in parts.items()]
    if not (changed := [each for pair in pairs for each in differences(*pair)]):
        how = "equal but for rounding" if any(differences(*pair, 0) for pair in pairs) else "identical"
        tell(
            "Recomputed",
            [f"every number is {how} to that saved by samon-core {saved.software['samon-core']}."],
        )
    tell("Differs", changed)
    if changed and TILTING in parts:
        tell("Why", corrections(saved.analysis, parts[TILTING], saved.file_format))
    return Reopened(parts, changed)
