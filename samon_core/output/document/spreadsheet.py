"""Rows of cells as an .xlsx file: numbers to their last digit, and text that is never a formula."""

import io
import math
import zipfile
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.drawing.spreadsheet_drawing import SpreadsheetDrawing
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet._writer import WorksheetWriter
from openpyxl.writer.excel import ExcelWriter

from samon_core.output.document.blocks import printable

_NARROWEST, _WIDEST = 13, 50  # letters


class _InMemory(ExcelWriter):
    """openpyxl would pass each sheet, and the patient data in it, through a temporary file."""

    def write_worksheet(self, ws: Any) -> None:
        writer = WorksheetWriter(ws, io.BytesIO())
        writer.write()
        ws._drawing, ws._rels = SpreadsheetDrawing(), writer._rels
        self._archive.writestr(ws.path[1:], writer.read())
        self.manifest.append(ws)


def _fill(cell: Any, value: Any) -> None:
    if isinstance(value, Real) and math.isfinite(value):
        # Given as a number, it would be cut to 16 digits.
        cell.value, cell.data_type = repr(float(value) + 0.0).removesuffix(".0"), "n"
    elif not pd.isna(value):
        cell.value, cell.data_type = printable(str(value)), "s"
        cell.quotePrefix = True  # so that it stays text after an edit, too


class Spreadsheet:
    def __init__(self, title: str = "", author: str = "") -> None:
        self._book = Workbook()
        self._book.remove(self._book.active)
        self._book.properties.title = printable(title) or None
        self._book.properties.creator = printable(author) or None

    def _sheet(self, name: str, rows: Iterable[Sequence[Any]], widths: Iterable[float]) -> Any:
        sheet = self._book.create_sheet(name)
        for number, row in enumerate(rows, 1):
            for place, value in enumerate(row, 1):
                _fill(sheet.cell(number, place), value)
        for place, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(place)].width = width
        return sheet

    def add_table(self, name: str, frame: pd.DataFrame) -> None:
        """With its header in the first row, where programs look for it."""
        rows = [tuple(frame.columns), *frame.itertuples(index=False)]
        longest = (
            max(len(c) for c in cells if isinstance(c, str)) for cells in zip(*rows[:200], strict=True)
        )
        sheet = self._sheet(name, rows, (min(max(letters + 3, _NARROWEST), _WIDEST) for letters in longest))
        sheet.freeze_panes = "A2"
        for cell in sheet[1]:
            cell.font = Font(name="Calibri", size=11, bold=True)

    def add_lists(self, name: str, lists: dict[str, list[tuple[str, Any]]]) -> None:
        """Names beside their values, under headings."""
        rows = [row for heading, pairs in lists.items() if pairs for row in ((heading,), *pairs, ())]
        sheet = self._sheet(name, rows, (28, 110))
        for row, cells in zip(rows, sheet.iter_rows(), strict=False):
            cells[0].font = Font(name="Calibri", size=11, bold=len(row) == 1)
            for cell in cells:
                cell.alignment = Alignment(horizontal="left", vertical="top", wrap_text=len(row) > 1)

    def to_bytes(self) -> bytes:
        file = io.BytesIO()
        _InMemory(self._book, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED)).save()
        return file.getvalue()
