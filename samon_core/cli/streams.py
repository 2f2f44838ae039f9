"""Standard output and error, made safe from a full disk, a closed pipe and an old code page."""

import io
import locale
import os
import re
import sys
import unicodedata
from codecs import lookup
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO, cast

# Even those that a code page has, since Windows writes a pipe in one code page and reads it in another.
_SIGNS = str.maketrans(
    dict.fromkeys("−–—", "-")
    | dict.fromkeys("“”", '"')
    | dict.fromkeys("‘’′", "'")
    | dict.fromkeys("·●", "*")
    | {"×": "x", "±": "+/-", "≤": "<=", "≥": ">=", "≈": "~", "²": "^2", "∞": "infinity", "…": "..."}
    | {"←": "<-", "→": "->", "†": "+", "○": "o", "◇": "<>", "\N{NO-BREAK SPACE}": " "}
)
# One in a Greek word is the user's, and no symbol.
_GREEK_SYMBOL = re.compile(r"(?<![Ά-ώ])[α-ω](?![Ά-ώ])")
_PADDING_AND_CELL = re.compile(r"( *)((?:[^ ]| (?! ))*)")
_BETWEEN_COLUMNS = 2


def _in_ascii(text: str) -> str:
    return _GREEK_SYMBOL.sub(lambda found: unicodedata.name(found[0]).split()[-1].lower(), text).translate(
        _SIGNS
    )


def spelled_out(text: str) -> str:
    """With symbols in ASCII. What a table's cell gains in width is taken from the padding, if it can be."""
    lines = []
    for line in text.split("\n"):
        parts: list[str] = []
        excess = 0
        for padding, cell in _PADDING_AND_CELL.findall(line):
            spelled = _in_ascii(cell)
            excess += len(spelled) - len(cell)
            taken = min(excess, max(len(padding) - (_BETWEEN_COLUMNS if parts else 0), 0))
            excess -= taken
            parts += padding[taken:], spelled
        lines.append("".join(parts))
    return "\n".join(lines)


class Guarded:
    """A text stream that notes a failure to write, and lets the work go on to its files."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream or io.StringIO()  # there is none if the caller closed it
        self._encoding = lookup(getattr(stream, "encoding", None) or "utf-8").name
        self.failure: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        shown = text if self._encoding.startswith("utf") or text.isascii() else spelled_out(text)
        with self._noting_failure():
            self._stream.write(str.encode(shown, self._encoding, "backslashreplace").decode(self._encoding))
        return len(text)

    def flush(self) -> None:
        with self._noting_failure():
            self._stream.flush()

    @contextmanager
    def _noting_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.failure = self.failure or error
            # Otherwise Python would try again as it exits, and complain.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


def keep_to_the_code_page(stream: TextIO | None) -> None:
    """For Windows, whose shells read a pipe in a code page although Python 3.15 writes it in UTF-8."""
    is_chosen = {"PYTHONUTF8", "PYTHONIOENCODING"} & set(os.environ)
    if isinstance(stream, io.TextIOWrapper) and not stream.isatty() and not is_chosen:
        stream.reconfigure(encoding=locale.getencoding())


@contextmanager
def guarded() -> Iterator[Guarded]:
    """Guard both streams, and give standard output."""
    if os.name == "nt":
        keep_to_the_code_page(sys.__stdout__)
        keep_to_the_code_page(sys.__stderr__)
    output, errors = Guarded(sys.stdout), Guarded(sys.stderr)
    with redirect_stdout(cast(TextIO, output)), redirect_stderr(cast(TextIO, errors)):
        try:
            yield output
        finally:
            output.flush()
            errors.flush()
