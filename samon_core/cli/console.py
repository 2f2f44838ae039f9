"""Results go to standard output, and all else to standard error."""

import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from samon_core.workers import Progress

_UNNOTICED = 2.0  # seconds


def tell(kind: str, messages: Iterable[str]) -> None:
    for message in messages:
        print(f"{kind}: {message}", file=sys.stderr)


def print_json(content: dict[str, Any]) -> None:
    print(json.dumps(content, allow_nan=False))


def announce_compiling() -> None:
    from samon_core.analyses.tilting import warm_up

    if not warm_up.is_compiled():
        tell("Note", [warm_up.COMPILING])
        warm_up.warm_up()


@contextmanager
def progress_bar(total: int | None, unit: str) -> Iterator[Progress]:
    """None is shown for a total of 0. With an unknown total, it appears only if the work takes a while."""
    from tqdm import tqdm

    # A log file gets a line now and then, not ten a second.
    pause = 0.1 if sys.stderr.isatty() else 5.0
    delay = _UNNOTICED if total is None else 0
    with tqdm(total=total, unit=f" {unit}", disable=total == 0, mininterval=pause, delay=delay) as bar:

        def show(done: int, total: int) -> None:
            if not bar.disable and (total != bar.total or done < bar.n):  # the next part of the work
                bar.total, bar.n, bar.last_print_n = total, 0, 0
            bar.update(done - bar.n)

        yield show
