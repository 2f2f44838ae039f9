"""OpenDocument spreadsheets, streamed: the libraries expand repeated cells before they can be counted."""

import zipfile
from collections.abc import Iterator
from functools import partial
from xml.etree.ElementTree import Element, iterparse

from samon_core.data.formats.merged import Merge
from samon_core.data.formats.sheets import Sheet, SheetRows
from samon_core.data.limits import MOST_WORKBOOK_CELLS, check_shape

_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("table", "office", "text")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_Run = tuple[int, int, list[object]]  # the first row's number, how many rows are alike, and their values


def ods_sheets(name: str, archive: zipfile.ZipFile) -> list[Sheet]:
    with archive.open("content.xml") as stream:
        return list(_sheets(name, iterparse(stream)))


def _sheets(name: str, events: Iterator[tuple[str, Element]]) -> Iterator[Sheet]:
    runs: list[_Run] = []
    merges: list[Merge] = []
    row: list[object] = []
    number, place, count, widest = 1, 0, 0, 0
    for _, element in events:
        if element.tag in (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"):
            times = int(element.get(f"{_TABLE}number-columns-repeated", 1))
            # Blank cells repeat to the edge of the sheet, so they are added only before a value.
            if (value := _value(element)) != "":
                check_shape(name, 1, place + times)
                row += [None] * (place - len(row)) + [value] * times
                if (span := int(element.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                    merges.append(Merge(number, number + span - 1, place))
            place += times
        elif element.tag == f"{_TABLE}table-row":
            times = int(element.get(f"{_TABLE}number-rows-repeated", 1))
            if row:
                count, widest = count + times, max(widest, len(row))
                check_shape(name, count, widest, MOST_WORKBOOK_CELLS)
                runs.append((number, times, row))
            number, place, row = number + times, 0, []
        elif element.tag == f"{_TABLE}table":
            yield Sheet(element.get(f"{_TABLE}name", ""), True, partial(_rows, runs), merges.copy)
            number, runs, merges = 1, [], []
        else:
            continue
        element.clear()


def _rows(runs: list[_Run]) -> SheetRows:
    return ((first + step, values) for first, times, values in runs for step in range(times))


def _value(cell: Element) -> object:
    kind = cell.get(f"{_OFFICE}value-type")
    if cell.get(_CALC_TYPE) != "error":
        if kind in ("float", "percentage", "currency"):
            return float(cell.attrib[f"{_OFFICE}value"])
        if kind == "date":
            return cell.attrib[f"{_OFFICE}date-value"].removesuffix("T00:00:00").replace("T", " ")
        if kind == "boolean":
            return cell.get(f"{_OFFICE}boolean-value") == "true"
    paragraphs = cell.findall(f"{_TEXT}p")
    if not paragraphs and kind is None:
        return cell.get(f"{_TABLE}formula", "")
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " "
    shown = "\n".join("".join(paragraph.itertext()) for paragraph in paragraphs)
    return shown or cell.get(f"{_OFFICE}string-value", "")
