"""What each command does. Results go to standard output, and all else to standard error."""

import inspect
import json
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import TYPE_CHECKING, Any

from samon_core.data.read import read_trial
from samon_core.data.trial import Trial

if TYPE_CHECKING:
    from samon_core.inference.settings import Settings
    from samon_core.workers import Progress


def _given(options: Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(options, name, None)) is not None}


def _tell(kind: str, messages: Iterable[str]) -> None:
    for message in messages:
        print(f"{kind}: {message}", file=sys.stderr)


def _print_json(content: dict[str, Any]) -> None:
    print(json.dumps(content, allow_nan=False))


def _read(options: Namespace) -> Trial:
    trial = read_trial(options.files, **_given(options, inspect.signature(read_trial).parameters))
    _tell("Note", trial.notes)
    return trial


def _settings(options: Namespace) -> "Settings":
    from samon_core.inference.opinions import Exclusion, Opinion
    from samon_core.inference.settings import Settings, alpha_grid
    from samon_core.model.bias import BiasFunction

    given = _given(options, [setting.name for setting in fields(Settings)])
    if isinstance(grid := options.alpha, slice):
        given["alpha"] = alpha_grid(grid.start, grid.stop, grid.step)
    if options.bias_points:
        given["bias"] = BiasFunction.from_points(options.bias_points)
    given["exclusions"] = [Exclusion(*text.partition("=")[::2]) for text in options.exclude or ()]
    ranges: dict[str, dict[str, Any]] = {}
    for name, arm, numbers in options.judgements or ():
        ranges.setdefault(name, {})[arm] = numbers
    return Settings(**given, opinions=tuple(Opinion(name, by_arm) for name, by_arm in ranges.items()))


@contextmanager
def _progress_bar(total: int, unit: str) -> Iterator["Progress"]:
    from tqdm import tqdm

    # A log file gets a line now and then, not ten a second.
    pause = 0.1 if sys.stderr.isatty() else 5.0
    with tqdm(total=total, unit=f" {unit}", disable=not total, mininterval=pause) as bar:
        yield lambda done, _: bar.update(done - bar.n)


def check(options: Namespace) -> int:
    from samon_core.output import account_table, json_results, tables

    trial = _read(options)
    _tell("Warning", trial.warnings)
    if options.json:
        _print_json(json_results.check_json(trial))
    else:
        print(tables.visits(trial).to_text())
        if trial.account:
            print(f"\n{account_table.account_table(trial.account).to_text()}")
    return 0


def analyze(options: Namespace) -> int:
    from samon_core.inference import analysis, warm_up
    from samon_core.output import json_results, plain_text

    settings = _settings(options)
    trial = _read(options)
    if not warm_up.is_compiled():
        _tell("Note", [warm_up.COMPILING])
        warm_up.warm_up()
    with _progress_bar(settings.bootstrap, "draws") as progress:
        result = analysis.analyze(trial, settings, workers=options.workers, progress=progress)
    _tell("Note", result.notes)
    _tell("Warning", result.warnings)
    if options.json:
        _print_json(json_results.analysis_json(result))
    else:
        print(plain_text.analysis_text(result))
    return 0


COMMANDS: dict[str, Callable[[Namespace], int]] = {"check": check, "analyze": analyze}
