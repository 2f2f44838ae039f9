"""Workbooks: the right sheet, the clean file's cells, and nothing odd taken for a blank."""

import datetime
import io
import zipfile

import openpyxl
import pytest

from samon_core.data.choice import NeedsChoice
from samon_core.errors import InputError
from tests.support.saving import LONG, WIDE, as_ods, as_text, as_xls, as_xlsx, as_zip, cells, frame_of, table

kinds = pytest.mark.parametrize("save", [as_xlsx, as_xls, as_ods])
NOTES = [["About this file"], ["Column", "Meaning"], ["v0", "baseline"]]
WAYS = {
    "clean": lambda rows: rows,
    "title": lambda rows: [["Trial 12"], ["Exported", datetime.date(2024, 5, 2)], [], *rows],
    "moved": lambda rows: [[], [], *([None, None, *row] for row in rows)],
    "gaps": lambda rows: [[row[0], None, *row[1:]] if row else row for row in [*rows[:2], [], *rows[2:]]],
    "footers": lambda rows: [*rows, ["Total", None, None, 99], [], ["Source: the data centre"]],
    "as text": lambda rows: [line.split(";") for line in as_text(rows, ";").splitlines()],
    "as text with commas": lambda rows: [line.split(";") for line in as_text(rows, ";", ",").splitlines()],
}


@kinds
@pytest.mark.parametrize("rows", [WIDE, LONG], ids=["wide", "long"])
@pytest.mark.parametrize("way", WAYS)
def test_ways_of_saving_give_the_clean_cells(save, rows, way):
    assert cells(table(save({"Data": WAYS[way](rows)})).frame) == cells(frame_of(rows))


@kinds
def test_the_only_sheet_of_data_is_read_with_its_row_numbers(save):
    found = table(save({"Notes": NOTES, "Data": [["Trial 12"], [], *WIDE], "Blank": []}), "trial.xlsx")
    assert (found.sheets, found.place([0])) == (("Notes", "Data", "Blank"), "trial.xlsx, row 4")
    assert "read the sheet Data, and not Notes and Blank" in found.notes[0]


@kinds
def test_one_of_several_sheets_must_be_chosen(save):
    book = save({"Notes": NOTES, "Wide": WIDE, "Long": LONG})
    with pytest.raises(NeedsChoice, match="--sheet") as asked:
        table(book)
    assert (asked.value.option, asked.value.candidates) == ("sheet", ("Wide", "Long"))
    assert table(book, sheet="long").columns == tuple(LONG[0])
    with pytest.raises(NeedsChoice, match="no sheet 'Other'"):
        table(book, sheet="Other")


def test_a_hidden_sheet_is_passed_over():
    assert table(as_xlsx({"Wide": WIDE, "Old": LONG}, hidden=["Old"])).columns == tuple(WIDE[0])


@kinds
def test_errors_and_dates_stay_text(save):
    found = table(save({"Data": [["id", "v0"], [1, "#DIV/0!"], [2, datetime.date(2024, 5, 2)]]}))
    assert found.frame["v0"].tolist() == ["#DIV/0!", "2024-05-02"]


@kinds
def test_a_true_number_is_never_respelt(save):
    found = table(save({"Data": [["id", "v0"], [1, 1.234], [2, "6,5"]]}), decimal=",")
    assert cells(found.frame)["v0"] == [1.234, 6.5]


def test_a_formula_that_was_never_worked_out_is_neither_blank_nor_zero():
    rows = [["id", "v0", "v1"], [1, 0, "=B2+1"]]
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(stream)
    for content in (stream.getvalue(), as_xlsx({"Data": rows})):
        assert table(content).frame.iloc[0].tolist() == ["1", "0", "=B2+1"]


def test_a_wrong_stated_size_loses_no_rows():
    archive = zipfile.ZipFile(io.BytesIO(as_xlsx({"Data": WIDE})))
    parts = {name: archive.read(name).replace(b'ref="A1:E5"', b'ref="A1:B2"') for name in archive.namelist()}
    assert cells(table(as_zip(parts)).frame) == cells(frame_of(WIDE))


def test_text_with_a_workbooks_ending_is_read_as_text():
    assert cells(table(as_text(WIDE, "\t"), "export.xls").frame) == cells(frame_of(WIDE))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (as_zip({"word/document.xml": ""}), "not a workbook"),
        (as_zip({"xl/workbook.bin": ""}), "Save it as .xlsx"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
    ],
    ids=["document", "binary", "locked"],
)
def test_foreign_files_are_named(content, message):
    with pytest.raises(InputError, match=message):
        table(content, "trial.xlsx")
