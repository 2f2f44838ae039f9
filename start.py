"""Run SAMON with nothing installed but Python.

    python start.py                    open the app
    python start.py test [OPTIONS]     run the tests; the options go to pytest
    python start.py ARGUMENTS          the same as `samon ARGUMENTS`

The first run makes an environment in .venv and installs what is needed there.
"""

# This file keeps to the syntax of Python 3.6, so that an old Python gets as far as the version check.
import hashlib
import os
import platform
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

OLDEST_PYTHON = (3, 11)
NEWEST_PYTHON_FOR_INTEL_MAC = (3, 13)
ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# Written last, so that an interrupted install leaves none.
STAMP = ENVIRONMENT / "samon-installed.txt"
PIP_INSTALL = (PYTHON, "-m", "pip", "install", "--disable-pip-version-check", "--prefer-binary")
SIGNPOST = """\
# Written by start.py. Importing this gives the package in the project's folder.
import sys
from importlib import machinery, util

sys.path.append({root!a})
spec = machinery.PathFinder.find_spec(__name__, [{root!a}])
sys.modules[__name__] = util.module_from_spec(spec)
spec.loader.exec_module(sys.modules[__name__])
"""


class SetupError(Exception):
    """The message says what failed and what to do."""


def say(message: str) -> None:  # A syntax error here? SAMON needs Python 3.11 or later: try python3.
    print(message, file=sys.stderr, flush=True)


def succeeds(*command: object, quiet: bool = False) -> bool:
    # Standard output is kept clean for `--json`.
    output = subprocess.DEVNULL if quiet else 2
    return subprocess.call([str(part) for part in command], stdout=output, stderr=output) == 0


def why_unsuitable() -> "str | None":
    """What keeps the packages from installing for this Python, and which Python to use instead."""
    version, build = platform.python_version(), sysconfig.get_platform()
    if sys.version_info < OLDEST_PYTHON:
        return f"SAMON needs Python 3.11 or later, and this is {version}."
    if build == "win-arm64":
        return (
            "SAMON needs pyarrow, which is not built for this ARM64 Python. Install Python with the "
            '"Windows installer (64-bit)", which Windows 11 runs on ARM too, and run start.py with that.'
        )
    if sys.maxsize < 2**32:
        return "SAMON needs numba, which is not built for a 32-bit Python. Run start.py with a 64-bit one."
    is_intel_mac = (sys.platform, platform.machine()) == ("darwin", "x86_64")
    if is_intel_mac and sys.version_info[:2] > NEWEST_PYTHON_FOR_INTEL_MAC:
        return (
            f"SAMON needs numba, which is not built for Python {version} on an Intel Mac. "
            "Install Python 3.13, and run: python3.13 start.py"
        )
    return None


def environment_works() -> bool:
    # It may have been made by another Python than this one.
    check = "import runpy, sys; sys.exit(runpy.run_path(sys.argv[1])['why_unsuitable']())"
    try:
        return succeeds(PYTHON, "-P", "-c", check, ROOT / "start.py", quiet=True)
    except OSError:
        return False


def make_environment() -> None:
    reason = why_unsuitable()
    if reason:
        raise SetupError(f"{reason}\nPython is at https://www.python.org/downloads/")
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
    if not succeeds(*PIP_INSTALL, "--editable", f"{ROOT}{extra}"):
        raise SetupError(f"The installation failed; pip's reason is above. {remedy_for_failed_install()}")
    replace_pth_file()


def remedy_for_failed_install() -> str:
    look_up = ("--dry-run", "--ignore-installed", "--no-deps", "--retries=1", "hatchling")
    if not succeeds(*PIP_INSTALL, *look_up, quiet=True):
        return "Check the internet connection and the free disk space, and run this command again."
    return (
        "The connection works now. If the disk has 2 GB free and a second try fails too, a package may not "
        f"be built for this Python or system: delete {ENVIRONMENT}, and run start.py with Python 3.13."
    )


def replace_pth_file() -> None:
    """Point the environment to the project with a module, since pip's .pth file is not always read.

    Python 3.11 reads it in the system's code page, and so may not even start if the path has an accent
    (CPython issue 77102). Python also skips it if macOS has marked it as hidden.
    """
    for packages in ENVIRONMENT.glob("Lib/site-packages" if os.name == "nt" else "lib/*/site-packages"):
        for pth in packages.glob("*samon_core*.pth"):
            pth.unlink()
        (packages / "samon_core").mkdir(exist_ok=True)
        (packages / "samon_core/__init__.py").write_text(SIGNPOST.format(root=str(ROOT)), "ascii")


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
