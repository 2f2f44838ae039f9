"""A command for the system's shell: on one line, or on short lines that it reads as one.

No line relies on its indentation, which copying from a PDF loses.
"""

import os
import re
import shlex
import sys
import unicodedata
from collections.abc import Iterator, Sequence

WIDTH = 88  # letters; what a report's page holds, with some to spare
_ROOM_FOR_JOINTS = 3
# PowerShell gives a meaning to commas, colons and leading digits too.
_PLAIN_FOR_POWERSHELL = re.compile(r"[a-z][\w.-]*|--[a-z][a-z-]*(=[\w-]+)?", re.ASCII | re.IGNORECASE)
_POWERSHELL_ESCAPES = str.maketrans(
    {sign: f"`{sign}" for sign in '`$"“”„'} | {"\n": "`n", "\r": "`r", "\t": "`t"}
)
_LOST_BY_POWERSHELL_5 = re.compile(r'"|\\\Z|\A\Z')


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


class Shell:
    """A POSIX shell. Another one overrides what it spells differently."""

    name = "a terminal"
    _continuation = "\\"

    def on_one_line(self, command: Sequence[str]) -> str:
        return self._written(command, sys.maxsize)

    def wrapped(self, command: Sequence[str]) -> str:
        return self._written(command, WIDTH)

    def _quoted(self, text: str) -> str:
        return shlex.quote(text)

    def _rejoined(self, pieces: Sequence[str]) -> str:
        """One argument, with a line for each piece."""
        return "\\\n".join(map(self._quoted, pieces))

    def _pieces(self, argument: str, width: int) -> Iterator[str]:
        """An argument in parts that fit on a line once they are quoted."""
        start = 0
        if _width(self._quoted(argument)) > width - _ROOM_FOR_JOINTS:
            for end in range(1, len(argument)):
                if _width(self._quoted(argument[start : end + 1])) > width - _ROOM_FOR_JOINTS:
                    yield argument[start:end]
                    start = end
        yield argument[start:]

    def _written(self, command: Sequence[str], width: int) -> str:
        text = command[0]
        for argument in command[1:]:
            quoted = self._rejoined(list(self._pieces(argument, width)))
            line = text.rpartition("\n")[2] + quoted.partition("\n")[0]
            text += " " if _width(line) <= width - _ROOM_FOR_JOINTS else f" {self._continuation}\n"
            text += quoted
        return text


class PowerShell(Shell):
    """Versions 5.1, which comes with Windows, and 7. Double quotes let Command Prompt read most lines too."""

    name = "PowerShell"
    _continuation = "`"

    def _quoted(self, text: str) -> str:
        return f'"{text.translate(_POWERSHELL_ESCAPES)}"'

    def _rejoined(self, pieces: Sequence[str]) -> str:
        if len(pieces) > 1:
            return "(" + " +\n".join(map(self._quoted, pieces)) + ")"
        return pieces[0] if _PLAIN_FOR_POWERSHELL.fullmatch(pieces[0]) else self._quoted(pieces[0])

    def _written(self, command: Sequence[str], width: int) -> str:
        program, *arguments = command
        passed = [_for_powershell_5(argument) for argument in arguments]
        text = super()._written([program, *passed], width)
        if passed == arguments:
            return text
        # Version 7 is told to pass them as 5.1 does, for this command alone.
        opening = "& { $PSNativeCommandArgumentPassing = 'Legacy';"
        return f"{opening} {text} }}" if width > WIDTH else f"{opening}\n{text}\n}}"


def _for_powershell_5(argument: str) -> str:
    """It hands a program its arguments unescaped, so some need the quoting of a Windows command line."""
    if not _LOST_BY_POWERSHELL_5.search(argument):
        return argument
    # A quote is doubled where it can be, since PowerShell counts them to tell whether a space is quoted.
    inside = re.sub(r'(\\*)"', lambda found: found[1] * 2 + ('\\"' if found[1] else '""'), argument)
    return '"' + re.sub(r"\\+\Z", r"\g<0>\g<0>", inside) + '"'


def of_this_system() -> Shell:
    return PowerShell() if os.name == "nt" else Shell()
