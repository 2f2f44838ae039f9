"""What the kinds of workbook have in common."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from samon_core.data.formats.merged import Merge

SheetRows = Iterator[tuple[int, Sequence[object]]]


class Sheet(NamedTuple):
    name: str
    visible: bool
    rows: Callable[[], SheetRows]  # each row's number and values, read as they are asked for
    merges: Callable[[], list[Merge]]  # the cells that are merged downwards
