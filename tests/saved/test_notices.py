"""Notices keep their fields in a saved file, and those of format 1 get theirs back."""

import json
import re

import pytest

from pages.widgets.messages import on_a_page
from samon_core import open_analysis
from samon_core.notices import Notice, Option, Private, Typed, joined, kind_of
from samon_core.output.report.tilting.privacy import without_identifiers
from samon_core.saved.format_1_notices import notice_from_sentence
from samon_core.saved.notices import notice_document, notice_from
from tests.support.places import ROOT
from tests.support.untidy import IDENTIFIER


def test_a_notice_comes_back_whole():
    inner = Notice("inner", "{who}, {--visit-order}", who=Private("7 and 1 more", ("7", "8")))
    notice = Notice("outer", "{a}{b}{c}{d}", a=inner, b=Typed("{x}"), c=Option("round_to", "--round"), d="d")
    again = notice_from(json.loads(json.dumps(notice_document(notice))))
    assert (again, again.kind, again.template) == (notice, notice.kind, notice.template)
    assert list(again.marked()) == list(notice.marked())
    assert type(notice_from(notice_document("Plain {text}"))) is str


def described(template, **fields):
    return {"kind": "k", "template": template, "fields": fields}


def nested(template, depth):
    return described(template, a=nested(template, depth - 1)) if depth else "a"


@pytest.mark.parametrize(
    "document",
    [
        None,
        ["text"],
        {"typed": "only a field"},
        {"kind": "k", "template": "no fields"},
        {"kind": 1, "template": "", "fields": {}},
        described("{absent}"),
        described("{a}", a=3),
        described("{a}", a={"private": "7", "subjects": [7]}),
        nested("{a}", 50),
        nested("{a}{a}", 3),
    ],
)
def test_a_damaged_notice_is_refused(document):
    with pytest.raises(ValueError, match="notice"):
        notice_from(document)


# As format 1 holds them, with «» around what is private, and then the subjects that those words name.
SENTENCES = [
    ("missed-visits", "A: 2 subjects missed a visit and came back: «1 (V1, V2) and 2 (V1)».", "1 2"),
    ("no-baseline", "A: left out 3 subjects with no baseline value (V0): «5, 6 and 7».", "5 6 7"),
    ("baselines-differ", "start differs from the value at V0 for 1 subject: «9». start was used.", "9"),
    (
        "shared-identifiers",
        "Identifiers found in more than one file were read as different subjects: «16, 17 and 3 more».",
        "16 17",
    ),
    (
        "suspect-code",
        "999 is far from the other values and may be a code for a missing one, but was read as a score "
        "1 time: «6 (V3)». If it is a code, declare it with --missing.",
        "6",
    ),
    ("filtered", "who is not «1 or 40»", "1 40"),
    ("other", "PARAMCD is not SCORE", ""),
    (
        "rows-set-aside",
        "Of 60 rows, these were set aside. SITE is not 3: 1 row. SUBJID is not «1 or 40»: 57 rows and "
        "57 subjects. No outcome value: 1 row.",
        "1 40",
    ),
    (
        "guessed-encoding",
        "t.csv is not in UTF-8, and was read in the code page cp1252, which gives «'Müller'». "
        "If that is misspelt, set --encoding.",
        "",
    ),
    ("decimal-marks", "t.csv: numbers such as «52,0» were read as «52.0».", ""),
    ("title-rows", "t.csv, lines 1 and 2 («'Listing (44)'»): above the table, and left out.", ""),
    ("footnote-rows", "t.csv, line 65 («'Note: 12 was late'»): below the table, and left out.", ""),
    ("summary-rows", "t.xlsx (sheet A), row 64 («'Mean 31'»): taken for a summary, and left out.", ""),
    (
        "rows-set-apart",
        "t.csv, line 62 («'60 low 45.0'»): set apart by a blank line, but read as data. Remove any totals "
        "or means.",
        "",
    ),
]


@pytest.mark.parametrize(("kind", "marked", "subjects"), SENTENCES)
def test_a_sentence_of_format_1_gets_back_its_marks(kind, marked, subjects):
    sentence = re.sub("[«»]", "", marked)
    found = notice_from_sentence(sentence, ["who"])
    assert (found, kind_of(found)) == (sentence, kind)
    found = joined([notice_from(notice_document(found))])
    assert (
        found.worded(lambda field: f"«{field.text}»" if isinstance(field, Private) else field.text) == marked
    )
    assert found.subjects == tuple(subjects.split())


def test_a_sentence_of_format_1_names_controls_on_a_page():
    found = notice_from_sentence("The subjects seem to be sorted: A by V0. So it goes. Use --shuffle-folds.")
    assert kind_of(found) == "sorted-file"
    assert on_a_page(found).endswith("So it goes. Shuffle the folds on Data check.")
    found = notice_from_sentence("t.xlsx: read the sheet A, and not B. --sheet chooses another.")
    assert on_a_page(found).endswith("“Sheet” chooses another.")


def test_a_file_of_format_1_withholds_its_identifiers():
    analysis = open_analysis(ROOT / "tests/release/format-1-opinions.samon")
    assert "7003" in [name for text in analysis.trial.warnings for name in text.subjects]
    found = without_identifiers(analysis)
    assert "High dose: left out 1 subject with no baseline value (Baseline): [withheld]." in found.warnings
    assert not re.search(IDENTIFIER, " ".join([*found.warnings, *found.notes, *found.trial.notes]))
