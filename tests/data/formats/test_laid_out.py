"""Sheets laid out for the eye: blocks, merged cells and two header rows."""

import io
import zipfile
from itertools import groupby
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import xlwt

from samon_core import InputError, read_trial
from samon_core.data.choice import NeedsChoice
from samon_core.data.formats.table import Source
from tests.support.layouts import Made
from tests.support.saving import as_ods, as_text, as_xlsx, as_zip, table

EXPORTS = Path(__file__).parents[1] / "reading" / "exports"
MADE = Made()
WEEKS = ["Woche 0", "Woche 2", "Woche 6", "Woche 10"]
WIDE = MADE.wide(WEEKS).sort_values("group")


def rows(frame):
    return [list(frame.columns), *frame.astype(object).where(frame.notna(), None).values.tolist()]


def as_sheet(lines):
    return as_xlsx({"Daten": lines})


def as_padded_text(lines):
    width = max(map(len, lines))
    return as_text([[*line, *[None] * (width - len(line))] for line in lines], ";")


def source(content):
    return Source("studie", content.encode() if isinstance(content, str) else content)


def kinds(notices):
    return [notice.kind for notice in notices]


@pytest.mark.parametrize(
    ("file", "sheet"),
    [("c14_sheets.xlsx", ["Placebo", "Active"]), ("c15_blocks.xlsx", None), ("c22_cells.xlsx", None)],
)
def test_the_reported_files_give_their_trial(file, sheet):
    trial = read_trial(EXPORTS / file, sheet=sheet)
    seen = {arm.label: arm.seen.sum(axis=0).tolist() for arm in trial.arms}
    assert seen == {"Placebo": [14, 11, 11, 9], "Active": [14, 12, 11, 9]}


HEADER, *_ = rows(WIDE.drop(columns="group"))
FIRST, SECOND = (rows(part.drop(columns="group"))[1:] for _, part in WIDE.groupby("group"))
BLOCKS = {
    "headers": [["Studie 7"], ["Placebo"], HEADER, *FIRST, [], ["Verum"], HEADER, *SECOND],
    "one header": [HEADER, ["Placebo"], *FIRST, ["Verum"], *SECOND],
    "title": [["Studie 7"], HEADER, [], ["Placebo"], *FIRST, [], ["Verum"], *SECOND, [], ["Quelle: Zentrum"]],
    "above": [["Placebo"], HEADER, *FIRST, [], ["Verum"], *SECOND],
    "headers below": [HEADER, ["Placebo"], *FIRST, ["Verum"], HEADER, *SECOND],
    "two cells": [["Gruppe:", "Placebo"], HEADER, *FIRST, ["Gruppe:", "Verum"], HEADER, *SECOND],
}


@pytest.mark.parametrize("save", [as_sheet, as_text, as_padded_text])
@pytest.mark.parametrize("way", BLOCKS)
def test_blocks_are_arms(save, way):
    trial = read_trial(source(save(BLOCKS[way])))
    MADE.assert_is(trial)
    assert (trial.control.endswith("Placebo"), kinds(trial.warnings)) == (True, ["block-headings"])


def test_blocks_with_no_control_among_them_are_asked_about():
    with pytest.raises(NeedsChoice) as asked:
        read_trial(source(as_sheet([HEADER, ["Links"], *FIRST, ["Rechts"], *SECOND])))
    assert (asked.value.option, asked.value.candidates) == ("arm", ("heading",))


@pytest.mark.parametrize("names", [["P1", "P2", "P3", "P4"], ["Abel", "Berg", "Cruz", "Dahl"]])
def test_a_subject_with_no_values_is_no_heading(names):
    lines = [["id", "v0", "v1"], [names[0]], [names[1], 5, 6], [names[2]], [names[3], 7, 8]]
    assert table(as_sheet([["Trial"], *lines])).frame["id"].tolist() == names


def test_a_title_on_every_page_is_no_block():
    found = table(as_sheet([["Studie"], HEADER, *FIRST, ["Studie"], HEADER, *SECOND]))
    assert found.columns == tuple(HEADER)


def merged_xlsx(lines, areas):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for line in lines:
        book.active.append(line)
    for top, bottom, place in areas:
        book.active.merge_cells(None, top + 1, place + 1, bottom + 1, place + 1)
    book.save(stream)
    return stream.getvalue()


def emptied(lines, areas):
    lines = [list(line) for line in lines]
    for top, bottom, place in areas:
        for line in lines[top + 1 : bottom + 1]:
            line[place] = None
    return lines


def merged_xls(lines, areas):
    book, stream = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Daten")
    for number, line in enumerate(emptied(lines, areas)):
        for place, cell in enumerate(line):
            if cell is not None:
                sheet.write(number, place, cell)
    for top, bottom, place in areas:
        sheet.merge(top, bottom, place, place)
    book.save(stream)
    return stream.getvalue()


def merged_ods(lines, areas):
    archive = zipfile.ZipFile(io.BytesIO(as_ods({"Daten": emptied(lines, areas)})))
    parts = {name: archive.read(name).decode() for name in archive.namelist()}
    grid = [line.split("<t:table-cell") for line in parts["content.xml"].split("</t:table-row>")]
    for top, bottom, place in areas:
        grid[top][place + 1] = f' t:number-rows-spanned="{bottom - top + 1}"{grid[top][place + 1]}'
    content = "</t:table-row>".join(map("<t:table-cell".join, grid))
    return as_zip(parts | {"content.xml": content})


def runs(lines, place):
    groups = [list(run) for _, run in groupby(range(len(lines)), lambda number: lines[number][place])]
    return [(run[0], run[-1], place) for run in groups if len(run) > 1]


merging = pytest.mark.parametrize("save", [merged_xlsx, merged_xls, merged_ods])


@merging
def test_merged_arms_and_identifiers_hold_for_their_rows(save):
    wide, long = rows(WIDE), rows(MADE.long())
    for lines, areas in [(wide, runs(wide, 1)), (long, runs(long, 0) + runs(long, 1))]:
        trial = read_trial(source(save(lines, areas)))
        MADE.assert_is(trial)
        assert trial.warnings == ()


@merging
def test_a_merged_outcome_is_never_copied_in_silence(save):
    lines = [["id", "v0", "v1"], *([number, 20 + number, 30 + number] for number in range(1, 7))]
    lines[6][2] = None
    found = table(save(lines, [(1, 2, 1), (3, 4, 2)]))
    assert found.frame["v0"].tolist() == ["21", "21", "23", "24", "25", "26"]
    assert found.frame["v1"].tolist() == ["31", "32", "33", "", "35", ""]
    assert kinds(found.warnings) == ["merged-values", "merged-and-left"]
    assert kinds(table(save(lines, [(1, 6, 2)])).warnings) == ["merged-values"]


@merging
def test_a_name_may_span_both_header_rows(save):
    lines = [["patient", "group", "MADRS"], [None, None, *WEEKS], *rows(WIDE)[1:]]
    MADE.assert_is(read_trial(source(save(lines, [(0, 1, 0), (0, 1, 1)]))))


@pytest.mark.parametrize("save", [as_sheet, as_padded_text])
@pytest.mark.parametrize(
    ("upper", "start"),
    [
        ([None, None, "MADRS", None, None, None, "Schlaf"], ["patient", "group"]),
        (["patient", "group", "MADRS", None, None, None, "Schlaf"], [None, None]),
        (["patient", "group", *["MADRS"] * 4, *["Schlaf"] * 4, "Alter"], [None, None]),
    ],
)
def test_two_header_rows_name_two_series(save, upper, start):
    body = [[*line, *(value and value + 100 for value in line[2:]), 50] for line in rows(WIDE)[1:]]
    file = source(save([upper, [*start, *WEEKS, *WEEKS, "Alter" if len(upper) < 9 else None], *body]))
    with pytest.raises(NeedsChoice, match=r"MADRS Woche 0.*Schlaf Woche 0"):
        read_trial(file)
    for name, values in {"MADRS": MADE.values, "Schlaf": np.add(MADE.values, 100)}.items():
        MADE.assert_is(read_trial(file, visits=[f"{name} {week}" for week in WEEKS]), values)
    assert table(file.content).columns[-1] == "Alter"


def test_groups_that_do_not_start_at_their_first_column_are_not_guessed_at():
    lines = [[None, None, "A", None, "B"], ["id", "v0", "v1", "v0", "v1"], [1, 2, 3, 4, 5], [2, 3, 4, 5, 6]]
    with pytest.raises(InputError, match="more than one column named"):
        table(as_sheet(lines))
