"""Excel's .xlsx and .xlsm. openpyxl streams the rows, and keeps an error such as #DIV/0! from being blank."""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import openpyxl
from openpyxl.utils import column_index_from_string

from samon_core.data.formats.merged import Merge
from samon_core.data.formats.sheets import Sheet, SheetRows

# Programs other than spreadsheets store no result with a formula, or 0, and leave the sum to Excel.
_WITHOUT_RESULT = re.compile(rb"</(\w+:)?f>\s*(</|<(\w+:)?v( ?/>|>0?</))")
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d+):[A-Z]{1,3}(\d+)["']""")


def xlsx_sheets(content: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    @cache
    def book(results: bool) -> Any:
        return openpyxl.load_workbook(
            io.BytesIO(content), read_only=True, data_only=results, keep_links=False
        )

    def cells(title: str, results: bool) -> Any:
        sheet = book(results)[title]
        sheet.reset_dimensions()  # a wrong stated size would cut the table short
        return sheet.iter_rows()

    def rows(title: str) -> SheetRows:
        if not doubtful:
            return enumerate(([cell.value for cell in row] for row in cells(title, True)), 1)
        pairs = zip(cells(title, True), cells(title, False), strict=True)
        return enumerate(([*map(partial(_value, stale), *pair)] for pair in pairs), 1)

    doubtful = any(_may_lack_results(archive, part) for part in archive.namelist() if "worksheets/" in part)
    stale = bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")))
    return [
        Sheet(
            sheet.title,
            sheet.sheet_state == "visible",
            partial(rows, sheet.title),
            partial(_merges, archive, sheet._worksheet_path),
        )
        for sheet in book(True).worksheets
    ]


def _pieces(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """They overlap, so that no tag is lost between two."""
    with archive.open(part) as stream:
        last = b""
        while piece := stream.read(2**20):
            yield last + piece
            last = piece[-100:]


def _may_lack_results(archive: zipfile.ZipFile, part: str) -> bool:
    return any(map(_WITHOUT_RESULT.search, _pieces(archive, part)))


def _merges(archive: zipfile.ZipFile, part: str) -> list[Merge]:
    """openpyxl does not give these when it streams."""
    found = {match for piece in _pieces(archive, part) for match in _MERGED.findall(piece)}
    return [
        Merge(int(first), int(last), column_index_from_string(column.decode()) - 1)
        for column, first, last in found
        if first != last
    ]


def _value(stale: bool, result: Any, written: Any) -> object:
    """A cell's value, or its formula if that was never worked out, so that it is not taken for missing."""
    unknown = result.data_type == "n" and (result.value is None or (stale and result.value == 0))
    return getattr(written.value, "text", written.value) if unknown else result.value
