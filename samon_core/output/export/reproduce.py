"""The command, and the Python, that give an analysis's numbers again."""

import csv
import io
import os
import shlex
import subprocess
from collections.abc import Iterable, Iterator
from dataclasses import astuple, fields, replace
from typing import Any

from samon_core.analyses.tilting.planning.settings import Settings, alpha_grid
from samon_core.analyses.tilting.results import Analysis
from samon_core.analyses.tilting.simulation.results import Simulation
from samon_core.errors import InputError

_HIDDEN_SUBJECT = "SUBJECT"
_REPEATED = ("missing", "where")


def _data_options(analysis: Analysis) -> dict[str, Any]:
    trial, outcome = analysis.trial, analysis.trial.outcome
    described = {"outcome_name": outcome.name, "limits": outcome.limits, "better": outcome.better}
    options = dict(trial.options) | {"control": trial.control} | described
    return {name: value for name, value in options.items() if value is not None}


def _changed_settings(analysis: Analysis) -> dict[str, Any]:
    """Those that are not the default, and those that a reader will want to see in any case."""
    defaults, names = Settings(), [setting.name for setting in fields(Settings)]
    given = {name: getattr(analysis.settings, name) for name in names}
    changed = {name: value for name, value in given.items() if value != getattr(defaults, name)}
    stated = {
        "bias": analysis.bias,
        "alpha": given["alpha"],
        "interval": analysis.interval,
        "seed": given["seed"],
    }
    return stated | changed


def as_grid(alpha: tuple[float, ...]) -> tuple[float, float, float] | None:
    """The ends and the step that give exactly these α, if any do."""
    if len(alpha) < 2:
        return None
    grid = alpha[0], alpha[-1], float(f"{alpha[1] - alpha[0]:.10g}")
    try:
        return grid if alpha_grid(*grid) == alpha else None
    except InputError:
        return None


def _number(value: object) -> str:
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)


def _joined(items: Iterable[object], separator: str = ",") -> str:
    """An item that holds the separator is quoted, as in a CSV file."""
    line = io.StringIO()
    csv.writer(line, delimiter=separator, lineterminator="\r\n").writerow(map(_number, items))
    return line.getvalue()[:-2]


def _flags(name: str, value: Any, analysis: Analysis, subjects: bool) -> Iterator[tuple[str, str | None]]:
    if name == "bias" and value.points:
        yield "bias-points", ",".join(_joined(point, ":") for point in value.points)
    elif name == "bias":
        yield name, _joined(astuple(value)[:4])
    elif name == "alpha" and (grid := as_grid(value)):
        yield name, _joined(grid, ":")
    elif name == "arm_bandwidths":
        yield from (("arm-bandwidths", f"{label}={_joined(pair)}") for label, pair in value)
    elif name == "exclusions":
        for each in analysis.exclusions:
            who = f"{each.arm}:{each.subject if subjects else _HIDDEN_SUBJECT}"
            yield "exclude", _joined([who, each.reason], "=")
    elif name == "opinions":
        for opinion in sorted(value, key=lambda each: each != analysis.opinion):
            for label, judgement in opinion.ranges:
                yield "opinion", f"{_joined([opinion.name, label], ':')}={_joined(astuple(judgement))}"
            if opinion.note:
                yield "opinion-note", _joined([opinion.name, opinion.note], "=")
    elif name in _REPEATED:
        yield from ((name, "=".join(item) if name == "where" else item) for item in value)
    elif name != "opinion":  # the one in use is put first instead
        text = None if value is True else _joined(value) if isinstance(value, tuple) else _number(value)
        yield "round" if name == "round_to" else name.replace("_", "-"), text


def _file_names(analysis: Analysis) -> list[str]:
    return [name for name, _ in analysis.trial.sources] or ["FILE"]


def arguments(analysis: Analysis, *, subjects: bool = True) -> list[str]:
    files = [f"./{name}" if name.startswith("-") else name for name in _file_names(analysis)]
    options = _data_options(analysis) | _changed_settings(analysis)
    if "opinion" in options and options.pop("plausible_gap", None):  # which would be taken first
        options["opinions"] = analysis.opinions
    flags = [flag for name, value in options.items() for flag in _flags(name, value, analysis, subjects)]
    return ["analyze", *files, *(f"--{flag}" if text is None else f"--{flag}={text}" for flag, text in flags)]


def study_arguments(analysis: Analysis, simulation: Simulation, *, subjects: bool = True) -> list[str]:
    # The analysis's own trial and exclusions, since a report withholds identifiers from those.
    settings = replace(simulation.plan.settings, exclusions=analysis.settings.exclusions)
    plan, size = (
        replace(simulation.plan, trial=analysis.trial, settings=settings),
        simulation.design.sample_size,
    )
    shared = arguments(replace(analysis, plan=plan), subjects=subjects)[1:]
    return [
        "simulate",
        *shared,
        f"--trials={simulation.trials}",
        *([f"--sample-size={size}"] if size else []),
    ]


def command_line(analysis: Analysis, *, subjects: bool = True) -> str:
    """Quoted for this system's shell, to run in the folder that holds the data. A study adds a line."""
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    commands = [arguments(analysis, subjects=subjects)]
    if analysis.simulation:
        commands.append(study_arguments(analysis, analysis.simulation, subjects=subjects))
    return "\n".join(join(["samon", *command]) for command in commands)


def _expression(name: str, value: Any) -> str:
    if name == "bias":
        return (
            f"samon.BiasFunction.from_points({list(value.points)})"
            if value.points
            else repr(astuple(value)[:4])
        )
    if name == "alpha" and (grid := as_grid(value)):
        return f"samon.alpha_grid{grid}"
    if name == "exclusions":
        items = [f"samon.Exclusion{astuple(each)!r}" for each in value]
    elif name == "opinions":
        ranges = [{label: astuple(judgement) for label, judgement in each.ranges} for each in value]
        items = [f"samon.Opinion{(each.name, r, each.note)!r}" for each, r in zip(value, ranges, strict=True)]
    else:
        return repr(value)
    return "[\n" + "".join(f"        {item},\n" for item in items) + "    ]"


def python_snippet(analysis: Analysis) -> str:
    def call(function: str, first: str, options: dict[str, Any]) -> str:
        lines = [first, *(f"{name}={_expression(name, value)}" for name, value in options.items())]
        return f"samon.{function}(\n" + "".join(f"    {line},\n" for line in lines) + ")"

    study = ""
    if simulation := analysis.simulation:
        design, interval = simulation.design, simulation.plan.interval
        options = {"trials": simulation.trials, "sample_size": design.sample_size, "bootstrap": design.draws}
        study = f"study = {call('simulate', 'trial, result.settings', options | {'interval': interval})}\n"
        study += "print(study.summary())\n"
    return (
        "import samon_core as samon\n\n"
        f"trial = {call('read_trial', repr(_file_names(analysis)), _data_options(analysis))}\n"
        f"result = {call('analyze', 'trial', _changed_settings(analysis))}\n"
        f"print(result.summary())\n{study}"
    )
