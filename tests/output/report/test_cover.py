"""A title and an author head every kind of report, as literal text, and are kept in the saved file."""

import html
import io
import re

import docx
import openpyxl
import pypdf
import pytest

from samon_core import InputError, analyze, read_trial
from samon_core.data.formats.table import Source
from samon_core.output.report.contents import compose
from samon_core.output.report.files import render
from samon_core.output.report.workbook import to_workbook
from samon_core.saved.read import from_source
from samon_core.saved.write import to_bytes
from tests.support.command import run_json
from tests.support.trials import frame_of, make_arm

COVER = {"title": '=Study <b>"1"</b> #x & *y*', "author": 'Trials "unit" <i> @z'}


@pytest.fixture(scope="module")
def analysis():
    return analyze(read_trial(frame_of(make_arm(1)), arm="arm", subject="id"), alpha=0, interval="wald-if")


def from_pdf(analysis):
    file = pypdf.PdfReader(io.BytesIO(render(analysis, "pdf", **COVER)))
    lines = file.pages[0].extract_text().splitlines()
    return [file.metadata.title, file.metadata.author], [lines[0], lines[2]]


def from_word(analysis):
    file = docx.Document(io.BytesIO(render(analysis, "docx", **COVER)))
    about = file.core_properties
    return [about.title, about.author], [file.paragraphs[0].text, file.paragraphs[2].text]


def from_html(analysis):
    page = render(analysis, "html", **COVER).decode()
    places = ("<title>([^<]*)", 'name="author" content="([^"]*)', "<h1>([^<]*)", '"byline">([^<]*)')
    found = [html.unescape(re.findall(place, page)[-1]) for place in places]
    return found[:2], found[2:]


def from_workbook(analysis):
    book = openpyxl.load_workbook(io.BytesIO(to_workbook(analysis, **COVER)))
    cells = [book["Contents"][name] for name in ("B2", "B3")]
    assert [cell.data_type for cell in cells] == ["s", "s"]
    return [book.properties.title, book.properties.creator], [cell.value for cell in cells]


@pytest.mark.parametrize("read", [from_pdf, from_word, from_html, from_workbook])
def test_both_are_shown_and_are_the_files_properties(analysis, read):
    properties, shown = read(analysis)
    assert properties == shown == list(COVER.values())


def test_a_blank_title_is_none(analysis):
    assert compose(analysis, title=" \n", author="") == compose(analysis)


def test_identifiers_are_withheld(analysis):
    assert compose(analysis, title="Without S03").title == "Without [withheld]"
    assert compose(analysis, title="Without S03", subjects=True).title == "Without S03"
    book = openpyxl.load_workbook(io.BytesIO(to_workbook(analysis, author="S03's doctor")))
    assert book.properties.creator == "[withheld]'s doctor"


def test_what_is_not_text_is_refused(analysis):
    with pytest.raises(InputError, match="must be text"):
        compose(analysis, title=301)


def test_a_saved_file_keeps_them_unless_the_command_gives_others(analysis, tmp_path):
    first, second, report = (tmp_path / name for name in ("a.samon", "b.samon", "c.xlsx"))
    first.write_bytes(to_bytes(analysis, **COVER))
    run_json("analyze", str(first), "--author=Another", f"--save={second}", f"--report={report}")
    saved, about = (
        from_source(Source("b.samon", second.read_bytes())),
        openpyxl.load_workbook(report).properties,
    )
    assert (saved.title, saved.author) == (about.title, about.creator) == (COVER["title"], "Another")
    assert from_source(Source("d.samon", to_bytes(analysis))).title == ""
