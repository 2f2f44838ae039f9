"""The simulation study that the settings now call for, and the job that runs it."""

from dataclasses import replace

from pages.state import form
from pages.state.jobs import Job
from pages.state.workspace import workspace
from samon_core.analyses.tilting.planning.plan import Plan
from samon_core.analyses.tilting.planning.prepare import prepare
from samon_core.analyses.tilting.simulation.design import Design, study_settings
from samon_core.analyses.tilting.simulation.results import Simulation
from samon_core.analyses.tilting.simulation.study import Study
from samon_core.errors import InputError
from samon_core.output.checks.simulation import description
from samon_core.workers import Progress, available_cores

_KEPT_BYTES = 256 * 2**20


def _plan(analysed: Plan) -> Plan:
    work = workspace()
    settings = study_settings(analysed.settings, work.form["study_draws"], form.study_jackknife(work.form))
    return work.cache(prepare, analysed.trial, settings, work.opened, cache=work.cache)


def design(analysed: Plan) -> Design:
    """Raises InputError where the study's own settings make no sense."""
    work = workspace()
    truth = form.study_truth(analysed.trial, work.form)
    return work.cache(Design.of, _plan(analysed), work.form["study_size"], truth)


def _design_if_any(analysed: Plan) -> Design | None:
    try:
        return design(analysed)
    except InputError:
        return None


def held(analysed: Plan) -> Study | None:
    wanted = _design_if_any(analysed)
    return next((study for study in workspace().studies if study.design == wanted), None)


def _results(study: Study, trials: int, plan: Plan) -> Simulation:
    """The plan has the present margin and outcome's name, which change no trial."""
    return replace(study.results(trials), plan=plan)


def results(analysed: Plan) -> Simulation | None:
    """Of the trials that are done."""
    study = held(analysed)
    if study is None or study.done < 2:
        return None
    return workspace().cache(_results, study, study.done, _plan(analysed))


def others(analysed: Plan) -> str:
    """The studies that are kept, but are for other settings."""
    current = held(analysed)
    kept = [study for study in workspace().studies if study is not current and study.done > 1]
    return "; ".join(description(study.results()) for study in kept)


def is_running(analysed: Plan) -> bool:
    job = workspace().job
    return job is not None and job.purpose == _design_if_any(analysed)


def seconds_left(analysed: Plan) -> float:
    study, wanted = held(analysed), design(analysed)
    remaining = wanted.checked_count(workspace().form["study_trials"]) - (study.done if study else 0)
    return max(remaining, 0) * wanted.seconds_a_trial() / available_cores()


def start(analysed: Plan) -> None:
    work = workspace()
    try:
        seconds, earlier, wanted = seconds_left(analysed), held(analysed), design(analysed)
    except InputError:
        return  # a setting was spoilt in the same click; the page says how
    # A new object, since a cancelled job may still be adding to the earlier one.
    study = Study(_plan(analysed), wanted.sample_size, wanted.truth, cache=work.cache, earlier=work.opened)
    trials = work.form["study_trials"]
    if earlier:
        study.stored = earlier.stored
        work.studies.remove(earlier)
    work.studies.append(study)
    while sum(each.stored.nbytes for each in work.studies) > _KEPT_BYTES and len(work.studies) > 1:
        work.studies.popleft()

    def run(progress: Progress) -> None:
        study.run(trials, progress=progress)

    work.start_job(Job("The simulation study", study.design, seconds, run, _design_if_any))
