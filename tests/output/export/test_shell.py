"""A wrapped command is read as the arguments that it was made from."""

import os
import subprocess

import pytest

from samon_core.output.export import shell

ARGUMENTS = [
    "my trial.csv",
    "--visits=" + ",".join(f"Week {number}" for number in range(40)),
    "--note=" + 'it\'s "$HOME" & `x` \\ ' * 12,
    "--plain=" + "x" * 200,
    "--lines=a\nb",
    "--wide=" + "安慰" * 50,
    "",
]


@pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell")
def test_the_shell_reads_the_same_arguments():
    text = shell.wrapped(["printf", "%s\\0", *ARGUMENTS], shell.POSIX)
    printed = subprocess.run(["sh", "-c", text], capture_output=True, check=True).stdout.decode()
    assert printed.split("\0")[:-1] == ARGUMENTS
    assert all(len(line) <= shell.WIDTH and line == line.strip() for line in text.split("\n"))


def test_for_command_prompt_carets_stand_outside_quotes_and_before_none():
    lines = shell.wrapped(["samon", *ARGUMENTS], shell.CMD).split("\n")
    assert all(line.endswith("^") for line in lines[:-1])
    assert all(line.count('"') % 2 == 0 and line[0] != '"' and len(line) <= shell.WIDTH + 3 for line in lines)
    assert shell.wrapped(["samon", '--a=b "c" & d\\'], shell.CMD) == 'samon --a=b" ""c"" & d\\\\"'
