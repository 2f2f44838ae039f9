"""`samon simulate`."""

import signal
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from samon_core.analyses.tilting.analysis import analyze
from samon_core.analyses.tilting.planning.inputs import checked_inputs
from samon_core.analyses.tilting.planning.plan import make_plan
from samon_core.analyses.tilting.planning.prepare import prepare
from samon_core.analyses.tilting.simulation.study import Study, study_plan
from samon_core.cache import Cache
from samon_core.cli.console import announce_compiling, print_json, tell
from samon_core.cli.forecast import foretold, name_quicker_ways
from samon_core.cli.inputs import cluster_of, settings_of, trial_of
from samon_core.cli.outputs import check_destinations, write_files
from samon_core.cluster import Executor
from samon_core.disk import destination
from samon_core.output.checks import simulation
from samon_core.output.export.json_results import FORMAT
from samon_core.output.numbers import duration
from samon_core.saved import checkpoint
from samon_core.text import counted
from samon_core.workers import wall_seconds

_QUICKER = ("fewer --trials, --bootstrap draws or values of --alpha", "--scheduler ADDRESS, to use a cluster")


@contextmanager
def _terminated_as_by_ctrl_c() -> Iterator[None]:
    """A queue's time limit then leaves a checkpoint."""
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def _warn(message: str) -> None:
    tell("Warning", [message])


def _run(study: Study, options: Namespace, executor: Executor | None) -> None:
    path = options.checkpoint and destination(options.checkpoint)
    if path:
        checkpoint.resume(path, study)
        tell("Note", [f"{path} holds {counted(study.done, 'trial')} already."] * (study.done > 0))
    remaining = max(study.design.checked_count(options.trials) - study.done, 0)
    if remaining and executor is None:
        seconds = wall_seconds(remaining * study.design.seconds_a_trial(), options.workers)
        tell("Note", [f"{counted(remaining, 'trial')} will take about {duration(seconds)}."])
        name_quicker_ways(seconds, _QUICKER)
    keeping = checkpoint.kept_in(path, study, _warn) if path else nullcontext(lambda: None)
    with _terminated_as_by_ctrl_c(), keeping as keep:
        study.run(options.trials, workers=options.workers, executor=executor, progress=lambda *_: keep())


def simulate(options: Namespace) -> int:
    check_destinations(options)
    trial, settings = checked_inputs(trial_of(options), settings_of(options), {}, options.workers)
    tell("Note", trial.notes)
    with cluster_of(options) as executor:
        announce_compiling()
        cache = Cache.for_arms(len(trial.arms))
        study = Study(
            study_plan(trial, settings, cache=cache), options.sample_size, options.truth, cache=cache
        )
        if options.save or options.report:
            prepare(trial, settings, cache=cache)  # a mistaken opinion should not wait for the study's end
        _run(study, options, executor)
        result = study.results(options.trials)
        tell("Warning", result.warnings)
        try:
            if options.save or options.report:
                with foretold(make_plan(trial, settings), options):
                    analysis = analyze(trial, settings, workers=options.workers, executor=executor)
                write_files([analysis.with_simulation(result)], options)
        finally:  # a file that cannot be written must not lose the results
            if options.json:
                print_json({"format": FORMAT, **simulation.as_json(result)})
            else:
                print(simulation.as_text(result))
    return 0
