"""Saving the open analysis, knowing whether it needs it, and opening a saved one."""

from collections.abc import Hashable
from dataclasses import replace

from pages.common import form, results
from pages.common.state import Upload, workspace
from samon_core.data.table import Source
from samon_core.errors import InputError
from samon_core.inference.results import Analysis
from samon_core.output.saved.read import NOT_AS_SAVED, from_source


def _contents() -> Hashable:
    """What a file saved now would hold, or None while the settings allow no result."""
    try:
        chosen = results.choice()
    except InputError:
        return None
    return chosen.plan.trial, chosen.plan.settings, chosen.bootstrap and chosen.bootstrap.recipe


def mark_saved() -> None:
    workspace().saved = _contents()


def has_unsaved_changes() -> bool:
    """A sample as it opens needs no saving; an upload does."""
    work = workspace()
    if work.saved is None and work.sample:
        mark_saved()
    return work.saved is None or work.saved != _contents()


def as_read(analysis: Analysis) -> Analysis:
    """A cached analysis may hold an equal trial that was read from another file; this one names the right one."""
    return replace(analysis, _plan=replace(analysis._plan, trial=workspace().trial))


def open_saved(source: Source) -> None:
    """Raises InputError, before anything is changed, if the file cannot be opened."""
    analysis, work = from_source(source).analysis, workspace()
    work.open(analysis.trial)
    work.upload, work.uploads_cleared = Upload(), work.uploads_cleared + 1
    work.form, work.cache = form.from_analysis(analysis), analysis._cache
    if analysis._bootstrap:
        work.bootstraps.append(analysis._bootstrap)
    if analysis._plan.jackknife:
        work.slow_jackknives.append(results.jackknife_purpose(analysis._plan))
    chosen = results.choice()
    if chosen.plan.interval != analysis.interval:
        work.form["interval"] = analysis.interval
    work.opening_notes = [text for text in analysis.warnings if text.startswith(NOT_AS_SAVED)]
    if chosen.plan.target.alpha != analysis._plan.target.alpha:
        work.opening_notes.append(
            f"The pages need α = 0 and at least one more value, so the grid of {source.name} was widened. A "
            "bootstrap must be run again for that grid; the command line shows the file as it was saved."
        )
    mark_saved()
