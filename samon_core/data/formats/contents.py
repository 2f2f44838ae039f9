"""What every format's reader is given, and what it returns."""

import codecs
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from samon_core.arrays import Ints
from samon_core.data.choice import NeedsChoice
from samon_core.data.limits import KEEP_LESS
from samon_core.errors import InputError
from samon_core.notices import Notice
from samon_core.text import listing

ValueLabels = dict[str, dict[Any, str]]
ROW_NAMES = "row names"


@dataclass(frozen=True)
class Request:
    """The file's name, and what the user has said of it."""

    name: str
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(
                Notice(
                    "unknown-decimal-mark",
                    "The decimal mark is given as {mark}. Set {--decimal} to '.' or ','.",
                    mark=repr(self.decimal),
                )
            )
        try:
            if self.encoding:
                "a".encode(codecs.lookup(self.encoding).name)
        except (LookupError, ValueError):
            raise InputError(
                Notice(
                    "unknown-encoding",
                    "The encoding {encoding} is not known. Set {--encoding} to a name such as utf-8, cp1252, "
                    "cp1250 or shift_jis.",
                    encoding=repr(self.encoding),
                )
            ) from None


@dataclass(frozen=True, eq=False)
class Contents:
    """The makings of a Table. Without `lines`, rows are counted from 1."""

    frame: pd.DataFrame
    lines: Ints | None = None
    line_word: str = "row"
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()
    value_labels: ValueLabels = field(default_factory=dict)
    sheet: str = ""

    def remarked(self, notes: Sequence[str] = (), warnings: Sequence[str] = ()) -> "Contents":
        """The same contents, with more notes and warnings."""
        return replace(self, notes=(*self.notes, *notes), warnings=(*self.warnings, *warnings))


def choose_sheet(
    request: Request, names: Sequence[str], plausible: Sequence[str], noun: str
) -> tuple[str, tuple[str, ...]]:
    """The sheet that was asked for or the only plausible one, and a note if others were passed over."""
    name, asked = request.name, request.sheet
    if asked is not None:
        alike = [other for other in names if other.strip().casefold() == asked.strip().casefold()]
        if asked in names or len(alike) == 1:
            return asked if asked in names else alike[0], ()
        message = Notice(
            "unknown-sheet",
            "{file} has no {noun} {asked}. Set {--sheet} to one of {names}.",
            file=name,
            noun=noun,
            asked=repr(asked),
            names=listing(names),
        )
        raise NeedsChoice(message, "sheet", names)
    candidates = plausible or names
    if len(candidates) > 1:
        message = Notice(
            "which-sheet",
            "{file} has more than one {noun}. Set {--sheet} to one of {names}. Give several if each "
            "holds an arm, or if one lists the subjects.",
            file=name,
            noun=noun,
            names=listing(candidates),
        )
        raise NeedsChoice(message, "sheet", candidates)
    others = [other for other in names if other != candidates[0]]
    note = Notice(
        "chosen-sheet",
        "{file}: read the {noun} {chosen}, and not {others}. {--sheet} chooses another.",
        file=name,
        noun=noun,
        chosen=candidates[0],
        others=listing(others),
    )
    return candidates[0], (note,) if others else ()


def damaged(name: str, kind: str) -> InputError:
    return InputError(
        f"{name} cannot be read as {kind}: it is cut short, damaged or of another kind. Save the data as "
        "CSV, or copy or export the file again."
    )


@contextmanager
def reading(name: str, kind: str) -> Iterator[None]:
    """Turn a library's failure into an InputError. Damaged bytes can raise an exception of any class."""
    try:
        yield
    except (InputError, ImportError):
        raise
    except MemoryError:
        raise InputError(f"{name} does not fit in this computer's memory. {KEEP_LESS}") from None
    except Exception as error:
        raise damaged(name, kind) from error
