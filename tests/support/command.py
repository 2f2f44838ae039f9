"""The command line, run in this process."""

import contextlib
import io
import json
from typing import NamedTuple

from samon_core.cli.main import main


class Finished(NamedTuple):
    status: int
    out: str
    err: str


def run(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
    return Finished(status, out.getvalue(), err.getvalue())


def _refuse_constant(name):
    raise AssertionError(f"{name} is not strict JSON")


def run_json(*arguments):
    finished = run(*arguments, "--json")
    assert finished.status == 0, finished.err
    return json.loads(finished.out, parse_constant=_refuse_constant)
