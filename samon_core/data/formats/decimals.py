"""Numbers written with a decimal comma or with marks between the thousands."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from samon_core.data.cells import is_missing
from samon_core.data.choice import NeedsChoice
from samon_core.data.formats.contents import Contents, Request
from samon_core.notices import Notice, Private

_GAPS = " '’\u202f\u2009"


def _spelling(decimal: str, thousands: str) -> str:
    whole = f"([0-9]+|[1-9][0-9]{{0,2}}([{thousands}{_GAPS}][0-9]{{3}})+)"
    return f"[-+−]?({whole}([{decimal}][0-9]*)?|[{decimal}][0-9]+)([eE][-+]?[0-9]+)?"


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}
_OTHER = {".": ",", ",": "."}


@dataclass(frozen=True, eq=False)
class _Marked:
    """A column's distinct numbers that hold a mark, and which decimal marks each can be read with."""

    place: int
    cells: pd.Series
    fits: dict[str, pd.Series]

    def only(self, mark: str) -> pd.Series:
        return self.cells[self.fits[mark] & ~self.fits[_OTHER[mark]]]

    def either(self, holding: str) -> pd.Series:
        """Cells such as 1,234, which is a thousand times larger read one way than the other."""
        return self.cells[self.fits["."] & self.fits[","] & self.cells.str.contains(holding, regex=False)]


def with_decimal_points(
    found: Contents, request: Request, *, delimiter: str = "", text: Collection[str] | None = None
) -> Contents:
    """Respell the numbers in text columns. In a sheet, `text` has the cells that were not true numbers."""
    columns = [
        marked
        for place, (_, column) in enumerate(found.frame.items())
        if isinstance(column.dtype, pd.StringDtype) and (marked := _marked(place, column, text))
    ]
    shown = {mark for mark in _SPELLINGS for column in columns if len(column.only(mark))}
    grouped = any(column.only(",").str.contains(".", regex=False).any() for column in columns)
    frame, example = found.frame.copy(deep=False), None
    for column in columns:
        mark = request.decimal or _infer(column, shown, grouped, delimiter)
        if mark is None:
            raise _question(found, request.name, column)
        respelt = _respelt(column.cells[column.fits[mark]], mark)
        if not request.decimal:
            respelt |= _respelt(column.only(_OTHER[mark]), _OTHER[mark])
        if respelt:
            codes, distinct = pd.factorize(frame.iloc[:, column.place])
            new = pd.array([respelt.get(cell, cell) for cell in distinct.tolist()], dtype="str")
            frame.isetitem(column.place, new.take(codes, allow_fill=True))
            example = example or next(iter(respelt.items()))
    if example is None:
        return found
    note = Notice(
        "decimal-marks",
        "{file}: numbers such as {written} were read as {read}.",
        file=request.name,
        written=Private(example[0]),
        read=Private(example[1]),
    )
    return replace(found, frame=frame).remarked([note])


def _marked(place: int, column: pd.Series, text: Collection[str] | None) -> _Marked | None:
    cells = pd.Series(column.dropna().unique())
    fits = {mark: cells.str.fullmatch(spelling) for mark, spelling in _SPELLINGS.items()}
    numeric = fits["."] | fits[","]
    marked = numeric & cells.str.contains(f"[.,{_GAPS}]")
    if text is not None:
        marked &= cells.isin(text)
    if not marked.any():
        return None
    # Remarks and lists are left as they are.
    if sum(not is_missing(cell) for cell in cells[~numeric].tolist()) > max(3, numeric.sum()):
        return None
    return _Marked(place, cells[marked], {mark: fit[marked] for mark, fit in fits.items()})


def _infer(column: _Marked, shown: set[str], grouped: bool, delimiter: str) -> str | None:
    """The mark to read the column's doubtful cells with, or None if the file does not settle it."""
    own = {mark for mark in _SPELLINGS if len(column.only(mark))}
    evidence = own or shown
    if len(column.either(",")):
        if evidence == {"."}:
            # Where commas do not part the cells, 1,234 beside 6.5 may as well be a slip of the hand.
            proven = delimiter == "," or column.only(".").str.contains(",", regex=False).any()
            return "." if proven else None
        settled = evidence == {","} and (own or delimiter != ",")
        return "," if settled and (grouped or not len(column.either("."))) else None
    if not len(column.either(".")) or evidence == {"."}:
        return "."
    if not evidence:
        return None if delimiter == ";" else "."
    if evidence == {","} and grouped:
        return ","
    return "." if delimiter == "," and not own else None


def _respelt(cells: pd.Series, mark: str) -> dict[str, str]:
    new = cells.str.replace(f"[{_OTHER[mark]}{_GAPS}]", "", regex=True).str.replace(",", ".")
    changed = new != cells
    return dict(zip(cells[changed].tolist(), new[changed].tolist(), strict=True))


def _question(found: Contents, name: str, column: _Marked) -> NeedsChoice:
    cell = pd.concat([column.either(","), column.either(".")]).iloc[0]
    row = int(np.argmax(found.frame.iloc[:, column.place] == cell))
    line = row + 1 if found.lines is None else found.lines[row]
    return NeedsChoice(
        Notice(
            "which-decimal-mark",
            "{file}, {line_word} {line}, column {column} holds {cell}, where the mark may come before "
            "decimals or between thousands. Set {--decimal} to the file's decimal mark, '.' or ','.",
            file=name,
            line_word=found.line_word,
            line=str(line),
            column=str(found.frame.columns[column.place]),
            cell=Private(cell),
        ),
        "decimal",
        (".", ","),
    )
