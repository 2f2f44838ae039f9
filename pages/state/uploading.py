"""Turn the chosen files and choices into the open trial. If that fails, the open trial stays."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pages.state import saving
from pages.state.workspace import Upload, workspace
from samon_core.data.formats.table import Source
from samon_core.data.reading.build import finish
from samon_core.data.reading.draft import Draft, Mapping
from samon_core.data.reading.guess_long import COMMON_BASELINE
from samon_core.data.reading.read import digests, read_tables
from samon_core.errors import InputError

_FILE_OPTIONS = {"sheet", "encoding", "decimal"}
# Choices that lose their meaning when another is changed.
_DEPENDENTS = {"arm": ("control",), "visit": ("visit_order",), "outcome": ("baseline",)}


def receive(files: Sequence[Any]) -> None:
    work = workspace()
    if not files:
        if not work.upload.is_open:
            work.upload = Upload()
        return
    sources = tuple(Source(file.name, file.getvalue()) for file in files)
    if saved := [source for source in sources if source.name.lower().endswith(".samon")]:
        try:
            saving.open_saved(saved[-1])
        except InputError as error:
            work.upload = Upload(sources, problem=error)
        return
    # Adding the second arm's file to the first's continues the same piece of work.
    is_same_work = work.upload.is_open and work.upload.sources[0].name == sources[0].name and len(sources) > 1
    work.upload = Upload(sources, is_open=is_same_work, outcome=work.upload.outcome)
    _open()


def choose(**changes: Any) -> None:
    upload = workspace().upload
    if "baseline" in changes:
        is_common = changes["baseline"] == COMMON_BASELINE
        changes |= {"baseline": None if is_common else changes["baseline"], "common_baseline": is_common}
    if "sheet" in changes:
        upload.mapping = Mapping(encoding=upload.mapping.encoding, decimal=upload.mapping.decimal)
        upload.is_open = False
    if _FILE_OPTIONS & changes.keys():
        upload.tables, upload.draft = (), None
    stale: dict[str, Any] = {name: None for option in changes for name in _DEPENDENTS.get(option, ())}
    upload.mapping = replace(upload.mapping, **stale | changes)
    _open()


def keep_rows(column: str, values: Sequence[str]) -> None:
    """Replace the filter on one column."""
    others = [pair for pair in workspace().upload.mapping.where if pair[0] != column]
    choose(where=(*others, *((column, value) for value in values)))


def set_shape(is_long: bool) -> None:
    """Start again in the other shape, from columns that the user will then put right."""
    upload = workspace().upload
    free = upload.draft.free_columns if upload.draft else []
    upload.mapping = replace(
        upload.mapping, visits=None, visit=None, outcome=None, baseline=None, auxiliary=()
    )
    if is_long:
        choose(visit=(free or upload.tables[0].columns)[0])
    else:
        choose(visits=(), visit_order=None)


def start_again() -> None:
    upload = workspace().upload
    upload.mapping = Mapping(**{name: getattr(upload.mapping, name) for name in _FILE_OPTIONS})
    _open()


def _open() -> None:
    work = workspace()
    upload = work.upload
    try:
        upload.tables = upload.tables or read_tables(upload.sources, upload.mapping)
        upload.draft = Draft(upload.tables, upload.mapping)
        trial = replace(finish(upload.draft), sources=digests(upload.sources))
    except InputError as error:
        upload.problem = error
        return
    # Another outcome has its own name and scale, so the settings start afresh.
    work.open(trial, keep_settings=upload.is_open and upload.outcome == trial.outcome.name)
    upload.problem, upload.is_open, upload.outcome = None, True, trial.outcome.name
