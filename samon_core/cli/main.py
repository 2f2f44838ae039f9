"""The `samon` command."""

import errno
import logging
import os
import sys
from collections.abc import Sequence

from samon_core.cli.arguments import parse
from samon_core.cli.streams import guarded
from samon_core.errors import InputError
from samon_core.preload import import_for_good

BAD_INPUT, INTERRUPTED = 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Without `arguments` it is the whole program, and takes the process's own."""
    if arguments is not None:
        return _with_streams_guarded(arguments)
    # After a matrix product, NumPy's idle threads would spin for a while on the workers' cores.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
    status = _with_streams_guarded(sys.argv[1:])
    if status == INTERRUPTED:
        os._exit(status)  # Python would wait for any kernel that is still running
    logging.disable()  # the app's unfinished jobs fail as Python shuts down, which is no fault
    return status


def _with_streams_guarded(arguments: Sequence[str]) -> int:
    with guarded() as output:
        try:
            status = _run(arguments)
        except SystemExit:  # after --help, say
            output.flush()
            if output.failure is None:
                raise
            status = 1
        output.flush()
        if output.failure is None:
            return status
        # After a broken pipe, which Windows calls invalid, the reader (such as `head`) has all it wants.
        if output.failure.errno not in (errno.EPIPE, errno.EINVAL):
            reason = output.failure.strerror
            print(f"samon: the output is cut short: {reason}. Send it to another place.", file=sys.stderr)
        return status or 1


def _run(arguments: Sequence[str]) -> int:
    try:
        options = parse(arguments)
        if options.command is None:
            from samon_core.cli.serve import serve

            return serve(options.port, not options.no_browser)
        from samon_core.cli.status_line import status_line

        # Each command has a module of its own, so that it loads only what it needs.
        with status_line():
            module = import_for_good(f"samon_core.cli.{options.command}")
            return getattr(module, options.command)(options)
    except InputError as error:
        print(f"samon: {error}", file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print("samon: out of memory. Take fewer draws, workers or values of α.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("samon: stopped.", file=sys.stderr)
        return INTERRUPTED
