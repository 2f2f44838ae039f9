"""`samon analyze`, of a trial's files or of a saved analysis."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from samon_core.analyses.side_by_side import settings_like
from samon_core.analyses.tilting import analysis
from samon_core.analyses.tilting.planning.inputs import checked_inputs
from samon_core.analyses.tilting.planning.plan import make_plan
from samon_core.analyses.tilting.results import Analysis
from samon_core.cli.compare import compared
from samon_core.cli.console import announce_compiling, print_json, tell
from samon_core.cli.forecast import foretold
from samon_core.cli.inputs import cluster_of, settings_of, trial_of
from samon_core.cli.outputs import check_destinations, write_files
from samon_core.cli.reopening import reopened
from samon_core.errors import InputError
from samon_core.output.checks import comparators, model_checks
from samon_core.output.export import conventional, plain_text
from samon_core.output.export.json_results import analysis_json
from samon_core.output.numbers import few_indices
from samon_core.saved.parts import CONVENTIONAL, TILTING


def _fresh(options: Namespace) -> Analysis:
    settings, trial = settings_of(options), trial_of(options)
    tell("Note", trial.notes)
    with cluster_of(options) as executor:
        announce_compiling()
        with foretold(make_plan(*checked_inputs(trial, settings, {}, options.workers)), options):
            return analysis.analyze(trial, settings, workers=options.workers, executor=executor)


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


def _write_files(parts: dict[str, Any], options: Namespace) -> None:
    write_files(list((parts | {TILTING: _with_comparators(parts[TILTING], options)}).values()), options)


def _compared(parts: dict[str, Any], options: Namespace) -> tuple[dict[str, Any], str]:
    """The conventional analyses' JSON and text. They are added to the parts, unless those hold them."""
    own = parts[TILTING]
    if CONVENTIONAL not in parts:
        parts[CONVENTIONAL] = compared(own.trial, settings_like(own.settings), options.workers)
    tell("Warning", [text for text in parts[CONVENTIONAL].warnings if text not in own.warnings])
    return conventional.as_json(parts[CONVENTIONAL]), conventional.as_text(parts[CONVENTIONAL])


def analyze(options: Namespace) -> int:
    check_destinations(options)
    saved = reopened(options, TILTING)
    parts, changed = (saved.parts, saved.differences) if saved else ({TILTING: _fresh(options)}, None)
    result = parts[TILTING]
    tell("Note", result.notes)
    tell("Warning", result.warnings)
    document = analysis_json(result) if options.json else {}
    if changed is not None:
        document["differences"] = changed
    texts = [] if options.json else [plain_text.analysis_text(result)]
    try:
        try:
            if options.compare:
                document[CONVENTIONAL], text = _compared(parts, options)
                texts.append(text)
        except Exception:  # the files are written even where those methods do not apply; not after Ctrl-C
            _write_files(parts, options)
            raise
        _write_files(parts, options)
        for name, part, text in _model_checks(result, options):
            document[name] = part
            texts.append(text)
    finally:  # a file that cannot be written, or a check that cannot be made, must not lose the results
        if options.json:
            print_json(document)
        else:
            print("\n\n".join(texts))
    return int(bool(changed))
