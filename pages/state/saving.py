"""Saving the open analysis, knowing whether it needs it, and opening a saved one."""

from collections.abc import Hashable
from dataclasses import replace

from pages.state import bootstraps, compared, deaths, opinions, reopened, replacing, results, studies
from pages.state.workspace import Workspace, use, workspace
from samon_core.analyses.conventional.results import ConventionalAnalysis
from samon_core.analyses.tilting.results import Analysis
from samon_core.analyses.tilting.simulation.study import Study
from samon_core.analyses.together import Result
from samon_core.data.formats.table import Source
from samon_core.errors import InputError
from samon_core.notices import kind_of
from samon_core.saved.compare import NOT_AS_SAVED
from samon_core.saved.parts import COMPOSITE, CONVENTIONAL, TILTING
from samon_core.saved.read import Saved, from_source
from samon_core.text import counted
from samon_core.watch import Cancelled


def cover() -> dict[str, str]:
    """The title and the author of reports, which may be blank."""
    return {name: workspace().form.setdefault(f"report_{name}", "").strip() for name in ("title", "author")}


def contents() -> Hashable:
    """What a file saved now would hold, or None while the settings allow no result."""
    try:
        chosen = results.choice()
    except (InputError, Cancelled):
        return None
    plan, trials = chosen.plan, tuple((study.design, study.done) for study in workspace().studies)
    runs = chosen.bootstrap and chosen.bootstrap.recipe, trials, results.comparison(plan) is not None
    # That bootstrap starts by itself, and the same settings give it again, so it is no change of the user's.
    others = *compared.choices().values(), *(workspace().form[name] for name in deaths.OWN)
    return plan.trial, plan.settings, runs, others, tuple(cover().values())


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
    if deaths.if_any():
        parts.append("the analysis of death and missing scores")
    if compared.if_ready(analysis.plan):
        parts.append("the other methods' results")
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
    if (of_deaths := deaths.if_any()) and of_deaths.draws is None:
        notes.append("“Death and scores” has no intervals until its page has run its bootstrap.")
    if compared.is_pending(analysis.plan):
        notes.append("MMRM and reference-based imputation are left out until Other methods has run them.")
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


def with_the_others(analysis: Analysis) -> list[Result]:
    """A `whole` analysis, and the trial's other analyses that are ready."""
    return [analysis, *filter(None, [compared.if_ready(analysis.plan), deaths.if_any()])]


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
    work = workspace()
    work.open(saved.trial)
    if TILTING in saved.parts:
        _restore_tilting(saved.analysis, file_name)
    if CONVENTIONAL in saved.parts:
        _restore_conventional(saved.parts[CONVENTIONAL], is_alone=TILTING not in saved.parts)
    if of_deaths := saved.parts.get(COMPOSITE):
        work.form |= deaths.form_of(of_deaths, is_alone=len(saved.parts) == 1)
        if of_deaths.draws:
            work.keep_finished(of_deaths.plan.recipe, of_deaths.draws)
    work.form.update(report_title=saved.title, report_author=saved.author)
    warnings = [text for part in saved.parts.values() for text in part.warnings]
    work.not_as_saved = [text for text in warnings if kind_of(text) == NOT_AS_SAVED]
    mark_saved(contents())


def _restore_conventional(result: ConventionalAnalysis, *, is_alone: bool) -> None:
    work = workspace()
    if is_alone:
        work.form |= reopened.question_of(result)
    work.form.update(covariance=result.settings.covariance, delta=dict(result.settings.delta))
    work.keep_finished(result.spec, result.fits)


def _restore_tilting(analysis: Analysis, file_name: str) -> None:
    work = workspace()
    work.form, work.opened = reopened.form_of(analysis), analysis.estimates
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
    if plan := results.plan_if_any():
        if plan.interval != analysis.interval:
            work.form["interval"] = analysis.interval
        if plan.settings.alpha != analysis.settings.alpha:
            work.opening_notes.append(
                f"The pages need α = 0 and one more value, so the grid of {file_name} was widened. A "
                "bootstrap follows it. A study is for the saved grid alone; the command line shows that."
            )
