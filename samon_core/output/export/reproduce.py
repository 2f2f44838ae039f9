"""The command, and the Python, that give an analysis's numbers again."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from samon_core.analyses.tilting.planning.settings import Settings
from samon_core.analyses.tilting.results import Analysis
from samon_core.analyses.tilting.simulation.results import Simulation
from samon_core.analyses.together import Result
from samon_core.data.trial import Trial
from samon_core.options.declared import changed
from samon_core.options.syntax import argument
from samon_core.output.export import shell

_HIDDEN_SUBJECT = "SUBJECT"


def _data_options(trial: Trial) -> dict[str, Any]:
    outcome = trial.outcome
    described = {"outcome_name": outcome.name, "limits": outcome.limits, "better": outcome.better}
    options = dict(trial.options) | {"control": trial.control} | described
    return {name: value for name, value in options.items() if value is not None}


def _stated_settings(analysis: Analysis) -> dict[str, Any]:
    """Those that a reader will want to see in any case, and those that are not the default."""
    settings = analysis.settings
    always = {
        "bias": analysis.bias,
        "alpha": settings.alpha,
        "interval": analysis.interval,
        "seed": settings.seed,
    }
    return always | changed(settings)


def _data_arguments(trial: Trial) -> list[str]:
    found = [f"./{name}" if name.startswith("-") else name for name in _file_names(trial)]
    for name, value in _data_options(trial).items():
        flag = f"--{name.replace('_', '-')}"
        if name == "where":
            found += [argument(flag, "=".join(condition)) for condition in value]
        elif name in ("missing", "auxiliary") or (name == "sheet" and not isinstance(value, str)):
            found += [argument(flag, each) for each in value]
        elif value is False:
            found.append(f"--no-{name}")
        else:
            found.append(argument(flag, value))
    return found


def _exclusions(result: Result, subjects: bool) -> dict[str, Any]:
    shown = [each if subjects else replace(each, subject=_HIDDEN_SUBJECT) for each in result.exclusions]
    return {"exclusions": shown} if shown else {}


def _setting_arguments(analysis: Analysis, subjects: bool) -> list[str]:
    values = _stated_settings(analysis) | _exclusions(analysis, subjects)
    # No flag names the opinion in use: it is the first, so a range for all arms must become one of them.
    if values.pop("opinion", None):
        values.pop("plausible_gap", None)
        values["opinions"] = sorted(analysis.opinions, key=lambda each: each != analysis.opinion)
    return [each for name, value in values.items() for each in Settings.declared[name].arguments(value)]


def _file_names(trial: Trial) -> list[str]:
    subject_file = dict(trial.options).get("subject_file")
    return [name for name, _ in trial.sources if name != subject_file] or ["FILE"]


def arguments(analysis: Analysis, *, subjects: bool = True) -> list[str]:
    """What follows `samon` to give this analysis. Unless `subjects`, those excluded are not named."""
    return ["analyze", *_data_arguments(analysis.trial), *_setting_arguments(analysis, subjects)]


def sibling_command(command: str, result: Result, *, subjects: bool = True) -> list[str]:
    """The whole command that gives another analysis's result, with the settings that are not the default."""
    values, declared = changed(result.settings) | _exclusions(result, subjects), result.settings.declared
    settings = [each for name, value in values.items() for each in declared[name].arguments(value)]
    return ["samon", command, *_data_arguments(result.trial), *settings]


def study_arguments(analysis: Analysis, simulation: Simulation, *, subjects: bool = True) -> list[str]:
    """What follows `samon` to give this simulation study."""
    # The analysis's own trial, exclusions and weights, since a report withholds words from those.
    settings = replace(
        simulation.plan.settings,
        exclusions=analysis.settings.exclusions,
        reason_weights=analysis.settings.reason_weights,
    )
    plan, size = (
        replace(simulation.plan, trial=analysis.trial, settings=settings),
        simulation.design.sample_size,
    )
    shared = arguments(replace(analysis, plan=plan), subjects=subjects)[1:]
    own = {"trials": simulation.trials, "sample-size": size, "truth": _other_truth(simulation)}
    return ["simulate", *shared, *(f"--{flag}={value}" for flag, value in own.items() if value)]


def _other_truth(simulation: Simulation) -> str | None:
    return None if simulation.design.truth == simulation.plan.settings.model else simulation.design.truth


def commands(analysis: Analysis, *, subjects: bool = True) -> list[list[str]]:
    """The analysis's, and its study's if it has one."""
    found = [arguments(analysis, subjects=subjects)]
    if analysis.simulation:
        found.append(study_arguments(analysis, analysis.simulation, subjects=subjects))
    return [["samon", *command] for command in found]


def on_lines(commands: Sequence[list[str]]) -> str:
    """Quoted for this system's shell, to run in the folder that holds the data."""
    return "\n".join(map(shell.of_this_system().on_one_line, commands))


def for_a_page(commands: Sequence[list[str]]) -> str:
    """The same, on lines that are short enough for paper."""
    return "\n".join(map(shell.of_this_system().wrapped, commands))


def command_line(analysis: Analysis, *, subjects: bool = True) -> str:
    return on_lines(commands(analysis, subjects=subjects))


def _expression(name: str, value: Any) -> str:
    return Settings.declared[name].kind.to_python(value) if name in Settings.declared else repr(value)


def python_snippet(analysis: Analysis) -> str:
    """A script to run in the folder that holds the data."""

    def call(function: str, first: str, options: dict[str, Any]) -> str:
        lines = [first, *(f"{name}={_expression(name, value)}" for name, value in options.items())]
        return f"samon.{function}(\n" + "".join(f"    {line},\n" for line in lines) + ")"

    study = ""
    if simulation := analysis.simulation:
        design, interval = simulation.design, simulation.plan.interval
        options: dict[str, Any] = {
            "trials": simulation.trials,
            "sample_size": design.sample_size,
            "bootstrap": design.draws,
        }
        if truth := _other_truth(simulation):
            options["truth"] = truth
        study = f"study = {call('simulate', 'trial, result.settings', options | {'interval': interval})}\n"
        study += "print(study.summary())\n"
    return (
        "import samon_core as samon\n\n"
        f"trial = {call('read_trial', repr(_file_names(analysis.trial)), _data_options(analysis.trial))}\n"
        f"result = {call('analyze', 'trial', _stated_settings(analysis))}\n"
        f"print(result.summary())\n{study}"
    )
