"""A command, on one line or wrapped, is read as the arguments that it was made from."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from samon_core.output.export.shell import WIDTH, PowerShell, Shell

ARGUMENTS = [
    "my trial.csv",
    "--visits=" + ",".join(f"Week {number}" for number in range(40)),
    "--note=" + 'it\'s "$HOME" & `x` \\ ' * 12,
    "--plain=" + "x" * 200,
    "--lines=a\nb",
    "--wide=" + "安慰" * 50,
    "",
    *(
        "--control=Drug(10mg)",
        "--where=arm=A&B",
        "--outcome=$y[1]{2};#|<@>",
        "--alpha=-1:1:0.5",
        "--bias=0,010",
    ),
    *(
        "1e3",
        "~",
        "*",
        "--name=“so” ‘called’ – x",
        '--visits=a,"b, c",d e',
        '--x="',
        "--x=a b\\",
        '--x=a\\" b',
    ),
]


@pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell")
@pytest.mark.parametrize("write", [Shell().on_one_line, Shell().wrapped])
def test_a_posix_shell_reads_the_same_arguments(write):
    text = write(["printf", "%s\\0", *ARGUMENTS])
    printed = subprocess.run(["sh", "-c", text], capture_output=True, check=True).stdout.decode()
    assert printed.split("\0")[:-1] == ARGUMENTS


@pytest.mark.parametrize("program", ["pwsh", "powershell"])
def test_powershell_reads_the_same_arguments(program, tmp_path):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    python, shell = Path(sys.executable), PowerShell()
    (tmp_path / "echo.py").write_text("import json, sys; print(json.dumps(sys.argv[1:]))")
    cases = [ARGUMENTS, [each for each in ARGUMENTS if each and not {'"', "\\"} & set(each)]]
    writers = shell.on_one_line, shell.wrapped
    lines = [write([python.stem, "echo.py", *case]) for case in cases for write in writers]
    (tmp_path / "paste.ps1").write_text("\n".join(lines), "utf-8-sig")
    command = [program, "-NoProfile", "-ExecutionPolicy", "Bypass", "-File", "paste.ps1"]
    search_path = f"{python.parent}{os.pathsep}{os.environ['PATH']}"
    env = os.environ | {"PATH": search_path, "POWERSHELL_TELEMETRY_OPTOUT": "1"}
    printed = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, check=True).stdout
    assert list(map(json.loads, printed.splitlines())) == [case for case in cases for _ in writers]


def test_how_powershell_is_written_to():
    write = PowerShell().on_one_line
    command = ["samon", "t.csv", "--seed=1", "--bias=0,1", "--control=A&B(1)", "--outcome=$y`"]
    assert write(command) == 'samon t.csv --seed=1 "--bias=0,1" "--control=A&B(1)" "--outcome=`$y``"'
    legacy = "$PSNativeCommandArgumentPassing = 'Legacy'"
    assert write(["samon", 'a"b']) == f'& {{ {legacy}; samon "`"a`"`"b`"" }}'


@pytest.mark.parametrize("shell", [Shell(), PowerShell()])
def test_wrapped_lines_fit_on_paper(shell):
    lines = shell.wrapped(["samon", *ARGUMENTS]).split("\n")
    assert all(len(line) <= WIDTH and line == line.strip() for line in lines)
