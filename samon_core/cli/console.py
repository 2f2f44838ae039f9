"""Results go to standard output, and all else to standard error."""

import json
import sys
from collections.abc import Iterable
from typing import Any

from samon_core.watch import step
from samon_core.workers import aside


def tell(kind: str, messages: Iterable[str]) -> None:
    for message in messages:
        print(f"{kind}: {message}", file=sys.stderr)


def print_json(content: dict[str, Any]) -> None:
    print(json.dumps(content, allow_nan=False))


def announce_compiling() -> None:
    from samon_core.analyses.tilting import warm_up

    if not warm_up.is_compiled():
        tell("Note", [warm_up.COMPILING])
        with step("preparing the calculations"):
            aside(warm_up.warm_up)  # numba can swallow a Ctrl-C that comes while it compiles
