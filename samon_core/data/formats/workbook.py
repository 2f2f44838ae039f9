"""Workbooks: choose the sheet, and turn its cells into text."""

import datetime
import io
import math
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import pyarrow as pa

from samon_core.data.cells import number_in
from samon_core.data.formats.contents import Contents, Request, choose_sheet
from samon_core.data.formats.decimals import with_decimal_points
from samon_core.data.formats.grid import NumberedRow, grid_of, trimmed
from samon_core.data.formats.layout import find_table
from samon_core.data.formats.sheets import Sheet
from samon_core.data.formats.strict import as_transitional, is_strict
from samon_core.data.limits import MOST_FILE_BYTES, MOST_WORKBOOK_CELLS, check_shape, check_unpacked_size
from samon_core.errors import InputError

_ROWS_GLANCED_AT = 100
_MOST_SHARED_BYTES = 100 * 2**20


def read_workbook(content: bytes, request: Request) -> Contents:
    name = request.name
    with warnings.catch_warnings():
        # These concern styles and extensions, which hold no data.
        warnings.filterwarnings("ignore", module="openpyxl")
        sheets = {sheet.name: sheet for sheet in _sheets(name, content)}
        must_guess = len(sheets) > 1 and not request.sheet
        with_data = [sheet for sheet in sheets.values() if must_guess and _holds_data(name, sheet)]
        plausible = [sheet for sheet in with_data if sheet.visible] or with_data
        chosen, notes = choose_sheet(request, list(sheets), [sheet.name for sheet in plausible], "sheet")
        text: set[str] = set()
        grid = grid_of(name, _text_rows(name, sheets[chosen], text), MOST_WORKBOOK_CELLS)
    title = f"{name} (sheet {chosen})" if len(sheets) > 1 else name
    found = find_table(title, grid, "row", merges=sheets[chosen].merges())
    found = replace(found, notes=notes + found.notes, sheets=tuple(sheets), sheet=chosen)
    return with_decimal_points(found, request, text=trimmed(pa.array(text, pa.string())).to_pylist())


def _sheets(name: str, content: bytes) -> list[Sheet]:
    if not content.startswith(b"PK"):
        from samon_core.data.formats.xls import xls_sheets

        return xls_sheets(name, content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    # zipfile never unpacks more than a part's stated size.
    sizes = {part.filename: part.file_size for part in archive.infolist()}
    check_unpacked_size(name, sum(sizes.values()), MOST_FILE_BYTES)
    if "xl/workbook.xml" in sizes:
        from samon_core.data.formats.xlsx import xlsx_sheets

        # Sheets are streamed, but the shared strings and the styles are held whole.
        held = [size for part, size in sizes.items() if part.endswith(".xml") and "worksheets/" not in part]
        check_unpacked_size(name, sum(held), _MOST_SHARED_BYTES)
        if is_strict(archive):
            content = as_transitional(archive)
            archive = zipfile.ZipFile(io.BytesIO(content))
        return xlsx_sheets(content, archive)
    if "mimetype" in sizes and b"opendocument.spreadsheet" in archive.read("mimetype"):
        from samon_core.data.formats.ods import ods_sheets

        return ods_sheets(name, archive)
    if "xl/workbook.bin" in sizes:
        raise InputError(f"{name} is a binary workbook (.xlsb), which cannot be read. Save it as .xlsx.")
    raise InputError(
        f"{name} is a zip archive or a document, not a workbook. Unpack it and choose the data file, or "
        "save the data as CSV."
    )


def _holds_data(name: str, sheet: Sheet) -> bool:
    """Whether the sheet starts like a table with numbers in it, as against notes or a cover."""
    rows = [row for _, row in islice(_text_rows(name, sheet, set()), _ROWS_GLANCED_AT)]
    wide = [row for row in rows if len(row) - row.count("") > 1]
    numbers = (number_in(cell.strip().replace(",", ".")) for row in wide for cell in row)
    return len(wide) > 1 and not all(map(math.isnan, numbers))


def _text_rows(name: str, sheet: Sheet, text: set[str]) -> Iterator[NumberedRow]:
    """The rows that hold something. Cells typed as text are added to `text`."""
    characters = visited = 0
    for number, values in sheet.rows():
        row = ["" if value is None else _text(value) for value in values]
        # One long string can be shared by any number of cells.
        characters, visited = characters + sum(map(len, row)), visited + len(row)
        check_unpacked_size(name, characters, MOST_FILE_BYTES // 2)
        check_shape(name, number, 0)
        if visited > MOST_WORKBOOK_CELLS:
            check_shape(name, number, math.ceil(visited / number), MOST_WORKBOOK_CELLS)
        if any(row):
            text.update(value for value in values if isinstance(value, str))
            while not row[-1]:
                row.pop()
            yield number, row


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)
