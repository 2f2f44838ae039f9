"""Run SAMON with nothing installed but Python.

    python start.py                    open the app
    python start.py test [OPTIONS]     run the tests; the options go to pytest
    python start.py ARGUMENTS          the same as `samon ARGUMENTS`

The first run makes an environment in .venv and installs what is needed there.
"""

# This file keeps to the syntax of Python 3.6, so that an old Python gets as far as the version check.
import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

OLDEST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# Written last, so that an interrupted install leaves none.
STAMP = ENVIRONMENT / "samon-installed.txt"


class SetupError(Exception):
    """The message says what failed and what to do."""


def say(message: str) -> None:  # A syntax error here? SAMON needs Python 3.11 or later: try python3.
    print(message, file=sys.stderr, flush=True)


def succeeds(*command: object, quiet: bool = False) -> bool:
    # Standard output is kept clean for `--json`.
    output = subprocess.DEVNULL if quiet else 2
    return subprocess.call([str(part) for part in command], stdout=output, stderr=output) == 0


def environment_works() -> bool:
    check = f"import sys; sys.exit(sys.version_info < {OLDEST_PYTHON})"
    try:
        return succeeds(PYTHON, "-c", check, quiet=True)
    except OSError:
        return False


def make_environment() -> None:
    say(f"Making a Python environment in {ENVIRONMENT}")
    if not succeeds(sys.executable, "-m", "venv", "--clear", ENVIRONMENT):
        raise SetupError(
            f"Could not make {ENVIRONMENT}. Check that you may write to this folder. "
            "On Debian or Ubuntu, first run: sudo apt install python3-venv"
        )


def install(extra: str) -> None:
    say("Installing SAMON and the packages it needs. This takes a few minutes the first time.")
    has_pip = succeeds(PYTHON, "-m", "pip", "--version", quiet=True)
    if not has_pip and not succeeds(PYTHON, "-m", "ensurepip"):
        make_environment()
    pip = (PYTHON, "-m", "pip", "install", "--disable-pip-version-check")
    if not succeeds(*pip, "--editable", f"{ROOT}{extra}"):
        raise SetupError(
            "The installation failed; pip's reason is above. Check the internet connection and the free "
            f"disk space, and run this command again. If it still fails, delete {ENVIRONMENT} first."
        )


def prepare(for_tests: bool) -> None:
    """Make and fill the environment, unless that was done for this pyproject.toml in this folder."""
    if not environment_works():
        make_environment()
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    extra = "[dev]" if for_tests else ""
    if STAMP.exists():
        if STAMP.read_text() in (digest + extra, digest + "[dev]"):
            return
        STAMP.unlink()
    install(extra)
    STAMP.write_text(digest + extra)


def hand_over(arguments: "list[str]") -> int:
    """Run the environment's Python, which from here on answers Ctrl-C itself."""
    # -P: a file in the working folder must not stand in for a package.
    command = [str(PYTHON), "-P", *arguments]
    if os.name != "nt":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def main(arguments: "list[str]") -> int:
    if sys.version_info < OLDEST_PYTHON:
        found = sys.version.split()[0]
        say(f"SAMON needs Python 3.11 or later, and this is {found}. See https://www.python.org/downloads/")
        return 1
    for_tests = arguments[:1] == ["test"]
    try:
        prepare(for_tests)
        if for_tests:
            os.chdir(ROOT)
            return hand_over(["-m", "pytest", *arguments[1:]])
        return hand_over(["-m", "samon_core", *arguments])
    except SetupError as error:
        say(str(error))
    except OSError as error:
        say(f"Could not start: {error}. Check that {ROOT} is a complete copy that you may write to.")
    except KeyboardInterrupt:
        say("\nStopped. Run the same command again to carry on.")
        return 130
    return 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
