"""`samon analyze`, of a trial's files or of a saved analysis."""

from argparse import Namespace
from pathlib import Path

from samon_core.cli.arguments import parse
from samon_core.cli.console import announce_compiling, print_json, progress_bar, tell
from samon_core.cli.inputs import settings_of, trial_of
from samon_core.data.read import read_source
from samon_core.errors import InputError
from samon_core.inference import analysis
from samon_core.inference.results import Analysis
from samon_core.inference.settings import whole
from samon_core.output import files, plain_text
from samon_core.output.json_results import analysis_json
from samon_core.output.saved.compare import differences, recomputed
from samon_core.output.saved.read import from_source
from samon_core.text import listing

_WITH_A_SAVED_FILE = {"files", "json", "save", "report", "report_subjects", "recompute", "workers"}


def _fresh(options: Namespace) -> Analysis:
    if options.recompute:
        raise InputError("--recompute is for a saved analysis. Give a .samon file, or leave it out.")
    settings, trial = settings_of(options), trial_of(options)
    tell("Note", trial.notes)
    announce_compiling()
    with progress_bar(settings.bootstrap, "draws") as progress:
        return analysis.analyze(trial, settings, workers=options.workers, progress=progress)


def _reopened(options: Namespace) -> tuple[Analysis, list[str] | None]:
    """With `--recompute`, also how the new results differ from the saved ones."""
    defaults = vars(parse(["analyze", "FILE"]))
    extra = [name for name, value in vars(options).items() if value != defaults[name]]
    if len(options.files) > 1 or set(extra) - _WITH_A_SAVED_FILE:
        raise InputError(
            f"{listing(options.files)}: a saved analysis has its own data and settings. Give it alone, with "
            "only --json, --report, --save, --recompute or --workers. To change it, open it in the app."
        )
    source = read_source(options.files[0])
    announce_compiling()
    saved = from_source(source)
    if not options.recompute:
        return saved.analysis, None
    workers = None if options.workers is None else whole("workers", options.workers, 1, 1024)
    with progress_bar(saved.analysis.settings.bootstrap, "draws") as progress:
        result = recomputed(saved.analysis, workers=workers, progress=progress)
    fresh, maker = analysis_json(result), f"samon-core {saved.software['samon-core']}"
    if not (changed := differences(saved.results, fresh)):
        how = "equal but for rounding" if differences(saved.results, fresh, 0) else "identical"
        tell("Recomputed", [f"every number is {how} to that saved by {maker}."])
    tell("Differs", changed)
    return result, changed


def _check_destinations(options: Namespace) -> None:
    paths = [files.destination(path, files.REPORTS + files.WORKBOOK) for path in options.report or ()]
    if overwritten := {path.resolve() for path in paths} & {Path(file).resolve() for file in options.files}:
        raise InputError(f"{listing(list(overwritten))} holds the data. Give the report another name.")
    if options.save:
        files.destination(options.save, files.SAVED)


def analyze(options: Namespace) -> int:
    _check_destinations(options)
    is_saved = any(Path(file).suffix.lower() in files.SAVED for file in options.files)
    result, changed = _reopened(options) if is_saved else (_fresh(options), None)
    tell("Note", result.notes)
    tell("Warning", result.warnings)
    try:
        if options.save:
            files.save_analysis(result, options.save)
            tell("Note", [f"Saved {options.save}. It holds patient data."])
        for path in options.report or ():
            files.write_report(result, path, subjects=options.report_subjects)
    finally:  # a file that cannot be written must not lose the results
        if options.json:
            print_json(analysis_json(result) | ({} if changed is None else {"differences": changed}))
        else:
            print(plain_text.analysis_text(result))
    return int(bool(changed))
