"""`samon compare`, of a trial's files or of a saved analysis."""

from argparse import Namespace

from samon_core.analyses.conventional import analysis
from samon_core.analyses.conventional.results import ConventionalAnalysis
from samon_core.analyses.conventional.settings import ComparisonSettings
from samon_core.cli.console import print_json, progress_bar, tell
from samon_core.cli.inputs import trial_of
from samon_core.cli.outputs import check_destinations, write_files
from samon_core.cli.reopening import reopened
from samon_core.data.trial import Trial
from samon_core.options.declared import from_flags
from samon_core.output.export import conventional
from samon_core.saved.parts import CONVENTIONAL


def compared(trial: Trial, settings: ComparisonSettings, workers: int | None) -> ConventionalAnalysis:
    with progress_bar(None, "parts of the jackknife") as progress:
        return analysis.compare(trial, workers=workers, progress=progress, **vars(settings))


def compare(options: Namespace) -> int:
    check_destinations(options)
    if saved := reopened(options, CONVENTIONAL):
        parts, changed = saved.parts, saved.differences
    else:
        settings, trial = from_flags(ComparisonSettings, options), trial_of(options)
        tell("Note", trial.notes)
        parts, changed = {CONVENTIONAL: compared(trial, settings, options.workers)}, None
    result = parts[CONVENTIONAL]
    tell("Warning", result.warnings)
    try:
        write_files(list(parts.values()), options)
    finally:  # a file that cannot be written must not lose the results
        if options.json:
            print_json(conventional.as_json(result) | ({} if changed is None else {"differences": changed}))
        else:
            print(conventional.as_text(result))
    return int(bool(changed))
