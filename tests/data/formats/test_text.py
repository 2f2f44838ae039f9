"""Delimited text, however it was saved, gives the clean file's cells or a message that names the cause."""

import gzip
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from samon_core.data.choice import NeedsChoice
from samon_core.errors import InputError
from tests.support.saving import LONG, WIDE, as_text, cells, frame_of, table


def padded(text, rows):
    return text + "," * (len(rows[0]) - 1) + "\n"


def numbered(rows):
    return [[str(number), *row] for number, row in enumerate(rows[1:], 1)]


WAYS = {
    "semicolons and decimal commas": lambda rows: as_text(rows, ";", ","),
    "tabs and decimal commas": lambda rows: as_text(rows, "\t", ","),
    "quoted decimal commas": lambda rows: as_text(rows, ",", ",", quote='"'),
    "spaces": lambda rows: as_text(rows, "  ", ".", "NA", '"'),
    "bars": lambda rows: as_text(rows, "|"),
    "sep line": lambda rows: "sep=;\r\n" + as_text(rows, ";", ","),
    "old Mac lines": lambda rows: as_text(rows).replace("\n", "\r"),
    "doubled line ends": lambda rows: as_text(rows).replace("\n", "\r\r\n"),
    "Ctrl-Z": lambda rows: as_text(rows) + "\x1a",
    "title": lambda rows: "Trial 12\nExported on Monday, by the data centre\n\n" + as_text(rows),
    "padded title": lambda rows: padded("Trial 12", rows) + padded("", rows) + as_text(rows),
    "title with commas": lambda rows: "Trial 12, phase 3, final\n" + as_text(rows, ";", ","),
    "title with values": lambda rows: "Study,12\nSubjects,4\n" + as_text(rows),
    "comments": lambda rows: "# a, b, c, d, e, f\n" + as_text(rows) + "# the end\n",
    "footnotes": lambda rows: as_text(rows) + "\nSource: the data centre, 2 May\n(4 rows affected)\n",
    "empty rows": lambda rows: as_text(rows[:2]) + padded("", rows) + as_text(rows[2:]) + padded("", rows),
    "empty columns": lambda rows: as_text([[None, row[0], None, *row[1:], None] for row in rows]),
    "rows end in a comma": lambda rows: as_text([rows[0], *([*row, None] for row in rows[1:])]),
    "header ends in a comma": lambda rows: as_text([[*rows[0], None], *rows[1:]]),
    "header repeated": lambda rows: as_text([*rows[:3], rows[0], *rows[3:]]),
    "write.csv": lambda rows: as_text([["", *rows[0]], *numbered(rows)], missing="NA", quote='"'),
    "write.table": lambda rows: as_text([rows[0], *numbered(rows)], "\t", missing="NA", quote='"'),
    "unseen characters": lambda rows: as_text(rows).replace("placebo", "\xa0place\u200bbo ", 1),
    "decomposed accents": lambda rows: unicodedata.normalize("NFD", as_text(rows)),
    "guarded text": lambda rows: as_text(rows).replace("S01", '="S01"'),
    "units": lambda rows: as_text([rows[0], [*[None] * (len(rows[0]) - 1), "(points)"], *rows[1:]]),
    "full-width digits": lambda rows: as_text(rows).replace("41.5", "４１．５"),
    "gzip": lambda rows: gzip.compress(as_text(rows).encode()),
}
ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
shapes = pytest.mark.parametrize("rows", [WIDE, LONG], ids=["wide", "long"])


@shapes
@pytest.mark.parametrize("way", WAYS)
def test_ways_of_saving_give_the_clean_cells(rows, way):
    assert cells(table(WAYS[way](rows)).frame) == cells(frame_of(rows))


@shapes
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_encodings_give_the_clean_cells(rows, encoding):
    saved = as_text(rows, ";", ",").replace("\n", "\r\n").encode(encoding)
    assert cells(table(saved).frame) == cells(frame_of(rows))


@pytest.mark.parametrize(
    ("encoding", "label"),
    [("cp1251", "Плацебо и обычное лечение"), ("cp1252", "Größe")],
)
def test_a_code_page_is_guessed_aloud_and_can_be_set(encoding, label):
    saved = as_text(WIDE).replace("médoc", label).encode(encoding)
    assert table(saved).frame["arm"][1] == label
    assert "--encoding" in table(saved).warnings[0]
    stated = table(saved, encoding=encoding)
    assert (stated.frame["arm"][1], stated.warnings) == (label, ())


def test_an_unclear_code_page_is_asked_about():
    saved = as_text(WIDE).replace("médoc", "プラセボを投与した群").encode("cp932")
    with pytest.raises(NeedsChoice, match="--encoding") as asked:
        table(saved)
    assert (asked.value.option, "cp932" in asked.value.candidates) == ("encoding", True)
    assert table(saved, encoding="cp932").frame["arm"][1] == "プラセボを投与した群"


def test_lines_are_those_of_the_file_and_what_was_left_out_is_told():
    found = table('sep=,\nMy trial\n\nid,note,v0\n1,"two\nlines",5\n,,\n2,,6\n\nSigned: the statistician\n')
    assert found.lines.tolist() == [5, 8]
    assert "line 2 ('My trial'): above" in found.notes[0]
    assert "line 10 ('Signed: the statistician'): below" in found.notes[1]
    assert found.warnings == ("trial.csv, line 7: empty, and left out.",)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("90,,\n80,70,60\n", 2),
        ("S1,placebo,,\nS2,drug,7,8\n", 2),
        ("S1,placebo,NA,NA\nS2,drug,7,8\n", 2),
        ("My trial\n90 80 70\n60 50 40\n", 2),
        (",v0,v1\nAlice,5,6\nBob,7,8\n", 2),
        ("#,v0,v1\n1,5,6\n2,7,8\n", 2),
        ("id,v0,v1\nS1,5,6\nS2,,\n", 2),
        ("id,v0,v1\nAnn,5,6\nMax,7,8\n", 2),
        ("v0,v1,v2\n1,2,3\n4,,\n", 2),
        ("My trial\nsubject,0,4,8\nsubject1,5,6,7\n", 1),
    ],
)
def test_no_subject_is_taken_for_a_title_header_or_footer(text, rows):
    assert len(table(text).frame) == rows


@pytest.mark.parametrize(
    ("text", "rows", "warning"),
    [
        ("id,v0,v1\n1,5,6\n2,7,8\nMean,6,7\nSD,1,1\n", 2, "lines 4 and 5 ('Mean 6 7'): taken for a summary"),
        ("v0,v1\n" + "5,6\n" * 9 + "\n45,54\n", 10, "line 12 ('45 54'): set apart"),
        ("id,v0,v1\n7,1,2,3\n8,4,5,6\n", 2, "one name short"),
        ("Alice,50,40\nBob,30,20\n", 1, "read as the names of the columns"),
    ],
)
def test_doubtful_rows_are_warned_of(text, rows, warning):
    found = table(text)
    assert len(found.frame) == rows
    assert warning in found.warnings[0]


def test_row_names_that_say_something_are_kept():
    assert cells(table('"v0" "v1"\n"a" 1 2\n"b" 3 4\n').frame)["row names"] == ["a", "b"]


def test_a_blank_visit_keeps_its_place_without_a_header():
    assert cells(table("5,,7\n6,,8\n").frame) == {"V1": [5, 6], "V2": [None, None], "V3": [7, 8]}


@pytest.mark.parametrize(
    ("text", "decimal", "numbers"),
    [
        ("a;b\n1;1,234\n2;6,5\n", None, [1.234, 6.5]),
        ("a;b\n1,5;1,234\n2;7\n", None, [1.234, 7]),
        ("a;b\n1;1.234,5\n2;2.000\n", None, [1234.5, 2000]),
        ("a;b\n1;1\u202f234,5\n2;−0,5\n", None, [1234.5, -0.5]),
        ('a,b\n1,"1,234"\n2,6.5\n', None, [1234, 6.5]),
        ('a,b\n"1,2",1.234\n2,7\n', None, [1.234, 7]),
        ("a;b\n1;6.5\n2;7,5\n", None, [6.5, 7.5]),
        ("a b\n1,5 2,5\n2,0 3,5\n", None, [2.5, 3.5]),
        ("a;b\n1;1,234\n2;7\n", ",", [1.234, 7]),
        ("a;b\n1;1,234\n2;7\n", ".", [1234, 7]),
        ("a;b\n1;1.234\n2;7\n", ",", [1234, 7]),
    ],
)
def test_decimal_and_thousands_marks(text, decimal, numbers):
    assert cells(table(text, decimal=decimal).frame)["b"] == numbers


@pytest.mark.parametrize("column", ["1,234\n2;7", "1.234\n2;7", "1.234\n2;6,5", "1,234\n2;6.5"])
def test_a_mark_that_could_be_either_is_asked_about(column):
    with pytest.raises(NeedsChoice, match=r"line 2, column b holds 1.234.*--decimal") as asked:
        table(f"a;b\n1;{column}\n")
    assert (asked.value.option, asked.value.candidates) == ("decimal", (".", ","))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("id,v0,v1\n1,4,5,\n2,3,4\n", {}, "line 2 has 4 cells, but line 1 has 3"),
        ("id,v0,v1\n1,2,3\n2,3", {}, "line 3 has 2 cells"),
        ("arm,v0\nmédoc,1\n".encode() + "médoc,2\n".encode("cp1252"), {}, "partly in UTF-8"),
        ("arm,v0\nmédoc,2\n".encode("cp1252"), {"encoding": "utf-8"}, "line 2 is not valid utf-8"),
        ("a,b\n1,2\n".encode("utf-16")[:-1], {}, "not valid utf-16"),
        ("a,b\n1,2\n", {"encoding": "zip"}, "Set --encoding"),
        ("a,b\n1,2\n", {"decimal": ";"}, "Set --decimal"),
        ("%PDF-1.7\n", {}, "is a PDF document"),
        ("<html><table>", {}, "is a web page"),
    ],
)
def test_refusals_name_the_cause(content, options, message):
    with pytest.raises(InputError, match=message):
        table(content, **options)


@given(st.lists(st.lists(st.none() | st.integers(-9999, 9999), min_size=3, max_size=3), max_size=8))
def test_every_value_survives_a_decimal_comma(hundredths):
    values = [[None if cell is None else cell / 100 for cell in row] for row in [[150, 2, 3], *hundredths]]
    rows = [["id", "a", "b", "c"], *([f"S{number}", *row] for number, row in enumerate(values))]
    assert cells(table(as_text(rows, ";", ",")).frame) == cells(frame_of(rows))
