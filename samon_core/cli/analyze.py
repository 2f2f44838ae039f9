"""`samon analyze`, of a trial's files or of a saved analysis."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from samon_core.analyses.tilting import analysis
from samon_core.analyses.tilting.results import Analysis
from samon_core.cli.arguments import parse
from samon_core.cli.console import announce_compiling, print_json, progress_bar, tell
from samon_core.cli.inputs import cluster_of, settings_of, trial_of
from samon_core.cli.outputs import check_destinations, write_files
from samon_core.data.reading.read import read_source
from samon_core.errors import InputError
from samon_core.options.checks import whole
from samon_core.output.checks import comparators, model_checks
from samon_core.output.export import plain_text
from samon_core.output.export.json_results import analysis_json
from samon_core.output.numbers import few_indices
from samon_core.saved import files
from samon_core.saved.compare import differences, recomputed
from samon_core.saved.read import from_source
from samon_core.text import listing

_WITH_A_SAVED_FILE = {
    "files", "json", "save", "report", "report_subjects", "recompute", "workers", "scheduler",
    "check_model", "comparators", "title", "author", "sheet_for_expert",
}  # fmt: skip


def _fresh(options: Namespace) -> Analysis:
    if options.recompute:
        raise InputError("--recompute is for a saved analysis. Give a .samon file, or leave it out.")
    settings, trial = settings_of(options), trial_of(options)
    tell("Note", trial.notes)
    with cluster_of(options) as executor:
        announce_compiling()
        with progress_bar(settings.bootstrap, "draws") as progress:
            aids = {"workers": options.workers, "executor": executor, "progress": progress}
            return analysis.analyze(trial, settings, **aids)


def _reopened(options: Namespace) -> tuple[Analysis, list[str] | None]:
    """With `--recompute`, also how the new results differ from the saved ones.

    The saved title and author fill in those options, if they were left out.
    """
    defaults = vars(parse(["analyze", "FILE"]))
    extra = [name for name, value in vars(options).items() if value != defaults[name]]
    if len(options.files) > 1 or set(extra) - _WITH_A_SAVED_FILE:
        raise InputError(
            f"{listing(options.files)}: a saved analysis has its own data and settings. Give it alone, with "
            "no data or analysis option. To change it, open it in the app."
        )
    source = read_source(options.files[0])
    announce_compiling()
    saved = from_source(source)
    options.title = saved.title if options.title is None else options.title
    options.author = saved.author if options.author is None else options.author
    if not options.recompute:
        return saved.analysis, None
    workers = None if options.workers is None else whole("workers", options.workers, 1, 1024)
    study = saved.analysis.simulation
    runs = saved.analysis.settings.bootstrap or (study.trials if study else 0)
    with cluster_of(options) as executor, progress_bar(runs, "runs") as progress:
        result = recomputed(saved.analysis, workers=workers, executor=executor, progress=progress)
    fresh, maker = analysis_json(result), f"samon-core {saved.software['samon-core']}"
    if not (changed := differences(saved.results["tilting"], fresh)):
        how = "equal but for rounding" if differences(saved.results["tilting"], fresh, 0) else "identical"
        tell("Recomputed", [f"every number is {how} to that saved by {maker}."])
    tell("Differs", changed)
    return result, changed


def _model_checks(result: Analysis, options: Namespace) -> Iterator[tuple[str, dict[str, Any], str]]:
    """Those that were asked for: each one's name in the JSON, its JSON and its text."""
    if options.check_model:
        check, trial = result.check_model(workers=options.workers), result.trial
        text = "\n".join(
            [*model_checks.sentences(trial, check), "", model_checks.summary_table(check).to_text()]
        )
        yield "model_check", model_checks.model_check_json(trial, check), text
    if options.comparators is not None:
        comparison = result.comparators(options.comparators, workers=options.workers)
        tell("Warning", comparators.warnings(result.trial, comparison))
        table = comparators.curve_table(result, comparison)
        few = table.frame[table.frame["α"].isin(result.alpha[few_indices(result.alpha)])]
        text = replace(table, frame=few).to_text()
        yield "comparators", comparators.comparison_json(result.trial, comparison, result.level), text


def _with_comparators(result: Analysis, options: Namespace) -> Analysis:
    with suppress(InputError):  # the files are written all the same, and the check then says why
        return result.with_comparators(options.comparators or 0, workers=options.workers)
    return result


def analyze(options: Namespace) -> int:
    check_destinations(options)
    is_saved = any(Path(file).suffix.lower() in files.SAVED for file in options.files)
    result, changed = _reopened(options) if is_saved else (_fresh(options), None)
    tell("Note", result.notes)
    tell("Warning", result.warnings)
    document = analysis_json(result) if options.json else {}
    if changed is not None:
        document["differences"] = changed
    texts = [] if options.json else [plain_text.analysis_text(result)]
    try:
        write_files(_with_comparators(result, options), options)
        for name, part, text in _model_checks(result, options):
            document[name] = part
            texts.append(text)
    finally:  # a file that cannot be written, or a check that cannot be made, must not lose the results
        if options.json:
            print_json(document)
        else:
            print("\n\n".join(texts))
    return int(bool(changed))
