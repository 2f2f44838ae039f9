"""Turn the chosen files and choices into the open trial. If that fails, the open trial stays."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from pages.state import replacing, saving
from pages.state.workspace import Upload, Workspace, use, workspace
from samon_core.data.choice import NeedsChoice
from samon_core.data.formats.table import Source
from samon_core.data.reading.build import finish
from samon_core.data.reading.draft import Draft, Mapping
from samon_core.data.reading.guess_long import COMMON_BASELINE
from samon_core.data.reading.read import digests, read_tables
from samon_core.errors import InputError
from samon_core.workers import aside

_FILE_OPTIONS = {"sheet", "encoding", "decimal"}
# Choices that lose their meaning when another is changed.
_DEPENDENTS = {
    "arm": ("control",),
    "visit": ("visit_order", "windows"),
    "windows": ("visit_order",),
    "outcome": ("baseline", "changes", "event"),
}


def _taken(files: Sequence[Any]) -> tuple[Source, ...]:
    workspace().refused = None
    return tuple(Source(file.name, file.getvalue()) for file in files)


def _is_unreadable(upload: Upload) -> bool:
    """Whether no choice of the user's could make a trial of these files."""
    return not upload.tables and not isinstance(upload.problem, NeedsChoice)


def receive(files: Sequence[Any]) -> None:
    """Open these files as a new trial."""
    if not (sources := _taken(files)):
        return
    if saved := [source for source in sources if source.name.lower().endswith(".samon")]:
        try:
            saving.open_saved(saved[-1])
        except InputError as error:
            workspace().refused = error
        return
    new = Workspace()
    new.upload = Upload(sources)
    _open(new)
    if _is_unreadable(new.upload):
        workspace().refused = new.upload.problem
    else:
        replacing.propose(new)


def add(files: Sequence[Any]) -> None:
    """Read these files as further arms or a table of subjects. It is the same work, so its settings stay."""
    if not (sources := _taken(files)):
        return
    work = workspace()
    found = work.upload.draft.mapping if work.upload.draft else Mapping()
    mapping = replace(work.upload.mapping, subject_file=found.subject_file)
    # A table of subjects leaves an arm column, and the choice of its control, as they were.
    new = _with_files(work, sources, mapping) if found.arm else None
    if not new or not new.upload.draft or len(new.upload.draft.tables) > 1:
        new = _with_files(work, sources, replace(mapping, arm=None, control=None))
    if _is_unreadable(new.upload):
        work.refused = new.upload.problem
        return
    new.replaces = work.replaces or work
    if not new.upload.problem:
        new.finish_opening()
    use(new)


def _with_files(work: Workspace, sources: Sequence[Source], mapping: Mapping) -> Workspace:
    new, upload = work.copy(), work.upload
    new.upload = Upload(
        (*upload.sources, *sources), (), mapping, is_open=upload.is_open, outcome=upload.outcome
    )
    _open(new)
    return new


def choose(**changes: Any) -> None:
    work = workspace()
    upload, before = work.upload, work.copy()
    if "baseline" in changes:
        is_common = changes["baseline"] == COMMON_BASELINE
        changes |= {"baseline": None if is_common else changes["baseline"], "common_baseline": is_common}
    if "sheet" in changes:
        upload.mapping = Mapping(encoding=upload.mapping.encoding, decimal=upload.mapping.decimal)
        upload.is_open, work.replaces = False, work.replaces or before
    if "subject_file" in changes:
        upload.mapping = _of_the_files(upload.mapping)
    if "event" in changes:
        upload.outcome = None  # the other word's share is another outcome, with the opposite direction
    if "visits" in changes and not _shares_a_follow_up(upload, changes["visits"]):
        changes = {"changes": None, "event": None} | changes
    if {*_FILE_OPTIONS, "subject_file"} & changes.keys():
        upload.tables, upload.draft = (), None
    stale: dict[str, Any] = {name: None for option in changes for name in _DEPENDENTS.get(option, ())}
    upload.mapping = replace(upload.mapping, **stale | changes)
    _open(work, before)


def _shares_a_follow_up(upload: Upload, visits: Sequence[str]) -> bool:
    """Whether these are still the columns of the same outcome."""
    earlier = upload.draft.mapping.visits if upload.draft else None
    return bool(set(visits[1:]) & set(earlier or ()))


def _of_the_files(mapping: Mapping) -> Mapping:
    """Only the choices that turn the files into tables."""
    return Mapping(**{name: getattr(mapping, name) for name in _FILE_OPTIONS})


def declare_missing(codes: Sequence[str]) -> None:
    choose(missing=(*workspace().upload.mapping.missing, *codes))


def keep_rows(column: str, values: Sequence[str]) -> None:
    """Replace the filter on one column."""
    others = [pair for pair in workspace().upload.mapping.where if pair[0] != column]
    choose(where=(*others, *((column, value) for value in values)))


def set_shape(is_long: bool) -> None:
    """Start again in the other shape, from columns that the user will then put right."""
    upload = workspace().upload
    free = upload.draft.free_columns if upload.draft else []
    upload.mapping = replace(
        upload.mapping, visits=None, visit=None, outcome=None, baseline=None, auxiliary=(), windows=None
    )
    if is_long:
        choose(visit=(free or upload.tables[0].columns)[0])
    else:
        choose(visits=(), visit_order=None)


def start_again() -> None:
    work = workspace()
    before = work.copy()
    work.upload.mapping = _of_the_files(work.upload.mapping)
    _open(work, before)


def _open(work: Workspace, before: Workspace | None = None) -> None:
    """`before` becomes the way back if the settings have to start afresh."""
    upload = work.upload
    try:
        # Aside, since reading has no checkpoints, and this thread has the progress to show.
        upload.tables = upload.tables or aside(partial(read_tables, upload.sources, upload.mapping))
        upload.draft = aside(partial(Draft, upload.tables, upload.mapping))
        trial = replace(aside(partial(finish, upload.draft)), sources=digests(upload.sources))
    except InputError as error:
        upload.problem = error
        return
    # Another outcome has its own name and scale, so the settings start afresh.
    keep_settings = upload.is_open and upload.outcome == trial.outcome.name
    if not keep_settings:
        work.replaces = work.replaces or before
    work.open(trial, keep_settings=keep_settings)
    upload.problem, upload.is_open, upload.outcome = None, True, trial.outcome.name
    work.finish_opening()
