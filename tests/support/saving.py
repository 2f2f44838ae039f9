"""One small trial, and the ways in which other programs save it."""

import io
import zipfile
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
import xlsxwriter
import xlwt

from samon_core.data.cells import labels_in, numbers_in
from samon_core.data.formats.table import Source, read_table

WIDE = [
    ["id", "arm", "v0", "v1", "v2"],
    ["S01", "placebo", 41.5, 0, 52.25],
    ["S02", "médoc", 38, None, None],
    ["S03", "placebo", 6.1, -3.5, None],
    ["S04", "médoc", 44, 40.75, 39],
]
LONG = [
    ["id", "arm", "visit", "score"],
    *([*row[:2], f"Week {week}", row[2 + week]] for row in WIDE[1:] for week in range(3)),
]


def frame_of(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


def table(content, name="trial.csv", **options):
    return read_table(Source(name, content.encode() if isinstance(content, str) else content), **options)


def cells(frame):
    """Each column as the analysis would see it: as numbers if it can be, or else as labels."""
    found = {}
    for name, column in frame.items():
        numbers, unreadable = numbers_in(column)
        values = labels_in(column) if unreadable.any() else np.where(np.isnan(numbers), None, numbers)
        found[name] = values.tolist()
    return found


def as_text(rows, delimiter=",", decimal=".", missing="", quote=""):
    def spelt(cell):
        if cell is None:
            return missing
        return quote + (cell if isinstance(cell, str) else str(cell).replace(".", decimal)) + quote

    return "".join(delimiter.join(map(spelt, row)) + "\n" for row in rows)


def as_xlsx(sheets, hidden=()):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                for place, cell in enumerate(row):
                    if cell == "#DIV/0!":
                        sheet.write_formula(number, place, "=1/0", None, cell)
                    else:
                        sheet.write(number, place, cell)
            if name in hidden:
                sheet.hide()
    return stream.getvalue()


def as_xls(sheets):
    book, stream = xlwt.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for place, cell in enumerate(row):
                if cell == "#DIV/0!":
                    sheet.row(number).set_cell_error(place, cell)
                else:
                    style = xlwt.easyxf(num_format_str="yyyy-mm-dd" if hasattr(cell, "year") else "General")
                    sheet.write(number, place, cell, style)
    book.save(stream)
    return stream.getvalue()


def as_ods(sheets, repeats=1):
    def written(cell):
        if cell is None:
            return "<t:table-cell/>"
        if isinstance(cell, str):
            return f'<t:table-cell o:value-type="string"><x:p>{escape(cell)}</x:p></t:table-cell>'
        if hasattr(cell, "year"):
            return f'<t:table-cell o:value-type="date" o:date-value="{cell}"/>'
        return f'<t:table-cell o:value-type="float" o:value="{cell}"/>'

    edge = '<t:table-cell t:number-columns-repeated="16000"/>'
    start = f'<t:table-row t:number-rows-repeated="{repeats}">'
    tables = "".join(
        f'<t:table t:name="{name}">'
        + "".join(f"{start}{''.join(map(written, row))}{edge}</t:table-row>" for row in rows)
        + f'<t:table-row t:number-rows-repeated="1048000">{edge}</t:table-row></t:table>'
        for name, rows in sheets.items()
    )
    spaces = " ".join(
        f'xmlns:{short}="urn:oasis:names:tc:opendocument:xmlns:{part}:1.0"'
        for short, part in {"o": "office", "t": "table", "x": "text"}.items()
    )
    body = f"<o:body><o:spreadsheet>{tables}</o:spreadsheet></o:body>"
    content = f"<o:document-content {spaces}>{body}</o:document-content>"
    return as_zip({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})


def as_zip(parts):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return stream.getvalue()


def written_by(write, folder, frame, **options):
    """The bytes from a writer that needs a path."""
    write(frame, folder / "written", **options)
    return (folder / "written").read_bytes()
