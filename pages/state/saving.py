"""Saving the open analysis, knowing whether it needs it, and opening a saved one."""

from collections.abc import Hashable
from dataclasses import replace

from pages.state import bootstraps, opinions, reopened, replacing, results, studies
from pages.state.workspace import Workspace, use, workspace
from samon_core.analyses.tilting.results import Analysis
from samon_core.analyses.tilting.simulation.study import Study
from samon_core.data.formats.table import Source
from samon_core.errors import InputError
from samon_core.notices import kind_of
from samon_core.saved.read import Saved, from_source
from samon_core.saved.tilting import NOT_AS_SAVED
from samon_core.text import counted


def cover() -> dict[str, str]:
    """The title and the author of reports, which may be blank."""
    return {name: workspace().form.setdefault(f"report_{name}", "").strip() for name in ("title", "author")}


def contents() -> Hashable:
    """What a file saved now would hold, or None while the settings allow no result."""
    try:
        chosen = results.choice()
    except InputError:
        return None
    plan, trials = chosen.plan, tuple((study.design, study.done) for study in workspace().studies)
    runs = chosen.bootstrap and chosen.bootstrap.recipe, trials, results.comparison(plan) is not None
    return plan.trial, plan.settings, runs, tuple(cover().values())


def mark_saved(what: Hashable) -> None:
    workspace().saved = what


def held(analysis: Analysis) -> list[str]:
    """What a file of this analysis holds."""
    parts = ["the data", "the settings", "the results"]
    if analysis.opinions:
        parts.append(counted(len(analysis.opinions), "opinion"))
    if analysis.exclusions:
        parts.append(counted(len(analysis.exclusions), "exclusion"))
    if analysis.bootstrap:
        parts.append(f"a bootstrap of {counted(analysis.bootstrap.count, 'draw')}")
    if analysis.comparison:
        parts.append("the parametric models' intervals")
    if analysis.simulation:
        parts.append(f"a simulation study of {counted(analysis.simulation.trials, 'trial')}")
    return parts + [f"the report's {name}" for name, words in cover().items() if words]


def left_out(analysis: Analysis) -> list[str]:
    """What has been computed, or soon will be, and is no part of a file or a report made now."""
    notes = []
    if narrow := bootstraps.too_narrow(analysis.plan):
        notes.append(
            f"The bootstrap of {counted(narrow.count, 'draw')} is left out until it is extended to the new "
            "α. If the sidebar shows no progress, press Run bootstrap on Sensitivity curves."
        )
    elif workspace().bootstraps and not analysis.bootstrap:
        notes.append("The bootstrap is left out, since it was run with other settings than the present ones.")
    if others := studies.others(analysis.plan):
        notes.append(f"Left out, since they are for other settings than the present ones: {others}.")
    if studies.is_running(analysis.plan):
        done = counted(analysis.simulation.trials if analysis.simulation else 0, "trial")
        notes.append(f"The simulation study is still running. A file made now holds its first {done}.")
    elif results.awaits_interval(analysis.plan):
        notes.append("A job is still running. A file made now is without its intervals.")
    return notes


def has_unsaved_changes() -> bool:
    """A sample as it opens needs no saving; an upload does."""
    work = workspace()
    if work.saved is None and work.sample:
        mark_saved(contents())
    return work.saved is None or work.saved != contents()


def note_changes() -> None:
    """Record whether the open work is saved, for when it is out of sight."""
    work = workspace()
    if not work.is_opening:
        work.collect_job()
        work.is_unsaved = has_unsaved_changes()
        work.was_changed |= work.is_unsaved


def whole(analysis: Analysis) -> Analysis:
    """With all that the pages know: the files it was read from, its opinions' caveats and its runs."""
    settings = replace(analysis.settings, opinions=opinions.with_caveats(analysis))
    plan = replace(analysis.plan, trial=workspace().trial, settings=settings)
    warnings = (
        *workspace().not_as_saved,
        *analysis.warnings,
        *opinions.unfinished_notes(analysis),
        *opinions.other_visit_notes(analysis),
    )
    simulation, comparison = studies.results(analysis.plan), results.comparison(analysis.plan)
    return replace(analysis, warnings=warnings, plan=plan, simulation=simulation, comparison=comparison)


def open_saved(source: Source) -> None:
    """Raises InputError, before anything is changed, if the file cannot be opened."""
    saved, old, new = from_source(source), workspace(), Workspace()
    use(new)
    try:
        _restore(saved, source.name)
    finally:
        use(old)
    replacing.propose(new)


def _restore(saved: Saved, file_name: str) -> None:
    work, analysis = workspace(), saved.analysis
    work.open(analysis.trial)
    work.form, work.opened = reopened.form_of(analysis), analysis.estimates
    work.form.update(report_title=saved.title, report_author=saved.author)
    opinions.take_caveats_back(analysis)
    if analysis.bootstrap:
        work.bootstraps.append(analysis.bootstrap)
    if analysis.plan.jackknife:
        work.slow_jackknives.append(results.jackknife_purpose(analysis.plan))
    if simulation := analysis.simulation:
        work.studies.append(
            study := Study(
                simulation.plan,
                simulation.design.sample_size,
                simulation.design.truth,
                cache=work.cache,
                earlier=work.opened,
            )
        )
        study.truth, study.stored = simulation.truth, simulation.stored
    if analysis.comparison:
        work.finished[results.comparison_purpose(analysis.plan)] = analysis.comparison
    work.not_as_saved = [text for text in analysis.warnings if kind_of(text) == NOT_AS_SAVED]
    if plan := results.plan_if_any():
        if plan.interval != analysis.interval:
            work.form["interval"] = analysis.interval
        if plan.settings.alpha != analysis.settings.alpha:
            work.opening_notes.append(
                f"The pages need α = 0 and one more value, so the grid of {file_name} was widened. A "
                "bootstrap follows it. A study is for the saved grid alone; the command line shows that."
            )
    mark_saved(contents())
