"""A command as short lines that the system's shell reads as one.

No line relies on its indentation, which copying from a PDF loses.
"""

import os
import re
import shlex
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass

WIDTH = 88  # letters; what a report's page holds, with some to spare
_PLAIN_FOR_CMD = r"[\w@+=:,./-]"


@dataclass(frozen=True)
class Shell:
    name: str
    continuation: str
    quote: Callable[[str], str]
    can_start_a_line: Callable[[str], bool]


def _quoted_for_cmd(text: str) -> str:
    """Quotes open as late as they can. Within them one is doubled, and nothing can stand for a new line."""
    rest = re.sub(rf"^{_PLAIN_FOR_CMD}*", "", text)
    if text and not rest:
        return text
    inside = re.sub(r'(\\*)("|\Z)', r"\1\1\2\2", re.sub(r"[\r\n]+", " ", rest))
    return f'{text.removesuffix(rest)}"{inside}"'


POSIX = Shell("a terminal", "\\", shlex.quote, lambda text: True)
# A caret escapes the first letter of the next line too, so that must not be a quote.
CMD = Shell("Command Prompt", "^", _quoted_for_cmd, lambda text: bool(re.match(_PLAIN_FOR_CMD, text)))


def of_this_system() -> Shell:
    return CMD if os.name == "nt" else POSIX


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def _pieces(argument: str, shell: Shell) -> Iterator[str]:
    """An argument that is too long for a line, in parts that fit once they are quoted."""
    start = end = 0
    for at in range(1, len(argument) + 1):
        if end > start and _width(shell.quote(argument[start:at])) > WIDTH - 2:
            yield argument[start:end]
            start = end
        if at < len(argument) and shell.can_start_a_line(argument[at]):
            end = at
    yield argument[start:]


def wrapped(command: list[str], shell: Shell) -> str:
    lines = [shell.quote(command[0])]
    for argument in command[1:]:
        first, *rest = map(shell.quote, _pieces(argument, shell))
        lines[-1] += " "
        if _width(lines[-1] + first) > WIDTH - 2 and shell.can_start_a_line(argument):
            lines.append("")
        lines[-1] += first
        lines += rest
    return f"{shell.continuation}\n".join(lines)
