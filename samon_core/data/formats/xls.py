"""The .xls workbooks of Excel 97 to 2003."""

import io
from functools import partial
from typing import Any

import xlrd

from samon_core.data.formats.merged import Merge
from samon_core.data.formats.sheets import Sheet, SheetRows
from samon_core.errors import InputError


def xls_sheets(name: str, content: bytes) -> list[Sheet]:
    locked = InputError(f"{name} is protected by a password. Save a copy without one.")
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise locked
    try:
        # xlrd would print its remarks among the results.
        book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise locked from None
        raise
    return [
        Sheet(sheet.name, not sheet.visibility, partial(_rows, sheet), partial(_merges, content, sheet.name))
        for sheet in book.sheets()
    ]


def _rows(sheet: Any) -> SheetRows:
    for index in range(sheet.nrows):
        yield index + 1, [_value(cell, sheet.book.datemode) for cell in sheet.row(index)]


def _merges(content: bytes, title: str) -> list[Merge]:
    """xlrd gives these only with the formats, which some programs write wrongly in a sound file."""
    try:
        book = xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            ragged_rows=True,
            formatting_info=True,
            on_demand=True,
        )
        areas = book.sheet_by_name(title).merged_cells
    except (xlrd.XLRDError, AssertionError, LookupError):
        return []
    return [Merge(top + 1, end, left) for top, end, left, _ in areas if end - top > 1]


def _value(cell: Any, epoch: int) -> object:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
    if cell.ctype == xlrd.XL_CELL_DATE:
        return xlrd.xldate_as_datetime(cell.value, epoch)
    return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
