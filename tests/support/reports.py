"""All the words of a report or a workbook."""

import io
import json
from dataclasses import asdict

import openpyxl

from samon_core.output.report.contents import compose
from samon_core.output.report.workbook import to_workbook


def report_text(analysis, subjects=False):
    """Down to the charts' data. All three formats are written from these blocks."""
    return json.dumps(asdict(compose(analysis, subjects=subjects)), ensure_ascii=False)


def workbook_text(analysis, subjects=False):
    book = openpyxl.load_workbook(io.BytesIO(to_workbook(analysis, subjects=subjects)))
    return "\n".join(str(cell) for sheet in book for row in sheet.values for cell in row if cell is not None)
