"""The `samon` command."""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from samon_core.cli.arguments import parse
from samon_core.errors import InputError

BAD_INPUT, INTERRUPTED = 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    for output in (sys.stdout, sys.stderr):
        # A console or pipe in a legacy code page cannot write α.
        if isinstance(output, io.TextIOWrapper) and output.encoding.lower() != "utf-8":
            output.reconfigure(encoding="utf-8")
    options = parse(sys.argv[1:] if arguments is None else arguments)
    try:
        if options.command is None:
            from samon_core.cli.serve import serve

            return serve(options.port, not options.no_browser)
        # Each command has a module of its own, so that it loads only what it needs.
        status = getattr(import_module(f"samon_core.cli.{options.command}"), options.command)(options)
        sys.stdout.flush()
        return status
    except InputError as error:
        print(f"samon: {error}", file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print("samon: out of memory. Take fewer draws, workers or values of α.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("samon: stopped.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has all it wants. Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
