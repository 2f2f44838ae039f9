"""What `samon compare` and `samon composite` share: from files, or a saved analysis, to results and files."""

from argparse import Namespace
from collections.abc import Callable
from typing import Any

from samon_core.cli.console import print_json, tell
from samon_core.cli.inputs import trial_of
from samon_core.cli.outputs import check_destinations, write_files
from samon_core.cli.reopening import reopened
from samon_core.data.trial import Trial
from samon_core.options.declared import SomeSettings, from_flags
from samon_core.saved.parts import PARTS


def run(
    options: Namespace,
    part: str,
    declared: type[SomeSettings],
    analyse: Callable[[Trial, SomeSettings, int | None], Any],
    as_text: Callable[[Any], str],
) -> int:
    check_destinations(options)
    if saved := reopened(options, part):
        parts, changed = saved.parts, saved.differences
    else:
        settings, trial = from_flags(declared, options), trial_of(options)
        tell("Note", trial.notes)
        parts, changed = {part: analyse(trial, settings, options.workers)}, None
    tell("Warning", parts[part].warnings)
    try:
        write_files(list(parts.values()), options)
    finally:  # a file that cannot be written must not lose the results
        if options.json:
            print_json(
                PARTS[part].as_json(parts[part]) | ({} if changed is None else {"differences": changed})
            )
        else:
            print(as_text(parts[part]))
    return int(bool(changed))
