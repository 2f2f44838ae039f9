"""What a reviewer looks for first: the card, contents, estimand, tipping point, p-values and command."""

import io
import os
import re
import subprocess
from dataclasses import replace

import docx
import numpy as np
import openpyxl
import pypdf
import pytest

from samon_core import Exclusion, InputError, alpha_grid, analyze, read_trial
from samon_core.analyses.tilting.judgement.border import Border
from samon_core.analyses.tilting.judgement.donors import FEW_DONORS
from samon_core.analyses.tilting.results import Analysis
from samon_core.data.formats.table import Source
from samon_core.output.document import pdf, web, word
from samon_core.output.document.blocks import Code, Contents, Figure, Heading
from samon_core.output.export import reproduce
from samon_core.output.numbers import Digits
from samon_core.output.report.contents import compose
from samon_core.output.report.tilting.estimand import attributes
from samon_core.output.report.tilting.result_card import card_rows
from samon_core.output.report.tilting.workbook import all_tables
from samon_core.output.report.workbook import to_workbook
from samon_core.output.sentences.card import p_value, result_card
from samon_core.output.tables import result_tables, tipping_table, two_way
from tests.support.trials import frame_of, make_arm, trial_of

REASON = "It's a \"duplicate\" of an earlier entry, found when the site's own log was checked again, " * 2


@pytest.fixture(scope="module")
def analysis():
    frame = frame_of(make_arm(1), make_arm(2) - 4, make_arm(3)).assign(flag="Y")
    frame.loc[4, "week0"], frame.loc[[5, 6], "flag"] = np.nan, "N"
    source = Source("my trial.csv", frame.to_csv(index=False).encode())
    trial = read_trial(source, arm="arm", subject="id", where="flag=Y")
    options = {"alpha": "auto", "interval": "wald-if", "estimand": "adjusted", "plausible_gap": (0, 2)}
    return analyze(trial, exclusions=[Exclusion("S03", REASON.strip())], **options)


@pytest.fixture(scope="module")
def report(analysis):
    """With only its first figure, since drawing is slow."""
    whole = compose(analysis, subjects=True, title="A study", author="A unit")
    later = [block for block in whole.blocks if isinstance(block, Figure)][1:]
    return replace(whole, blocks=tuple(block for block in whole.blocks if block not in later))


@pytest.fixture(scope="module")
def pages(report):
    return [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(pdf.write(report))).pages]


def squeezed(text):
    return re.sub(r"\s", "", text)


def headings(report):
    return [block.text for block in report.blocks if isinstance(block, Heading)]


def test_page_one_has_the_pages_card(analysis, pages):
    card = result_card(analysis)
    words = [card.estimand, card.population, card.model, card.assumption, card.interval]
    for result in card.results:
        words += [result.name, str(result.figures), result.tipping_point, result.with_everybody]
    assert [each for each in words if squeezed(each) not in squeezed(pages[0])] == []


def test_the_tipping_plot_is_within_two_pages_with_three_arms(pages):
    assert re.search(r"Figure1\.Thedifferencein.*foreverypairofα", squeezed("".join(pages[:2])))


def test_the_pdfs_contents_give_each_headings_page(report, pages):
    for text in headings(report):
        (number,) = re.findall(rf"{re.escape(text)} ?[. ]{{3,}}(\d+)", "\n".join(pages[:2]))
        assert text in map(str.strip, pages[int(number) - 1].splitlines())


def test_links_lead_to_every_heading_and_word_has_no_field_to_update(report):
    report = replace(report, blocks=[b for b in report.blocks if isinstance(b, Heading | Contents)])
    page, document = web.write(report).decode(), docx.Document(io.BytesIO(word.write(report))).element
    assert re.findall('href="#(.*?)">(.*?)<', page) == re.findall('<h2 id="(.*?)">(.*?)<', page)
    anchors = document.xpath("//w:hyperlink/@w:anchor")
    assert anchors == document.xpath("//w:bookmarkStart/@w:name")
    assert len(set(anchors)) == len(headings(report))
    assert not document.xpath("//w:fldChar | //w:fldSimple")


@pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell")
def test_the_command_can_be_pasted_from_the_pdf_and_from_word(analysis, report, pages):
    only = replace(report, blocks=[block for block in report.blocks if isinstance(block, Code)][-1:])
    in_word = docx.Document(io.BytesIO(word.write(only))).paragraphs[-1].text
    in_pdf = re.search(r"^samon analyze(.*\\\n)+.*", "\n".join(pages), re.M)[0]
    for text in (in_pdf, in_word):
        script = f"samon() {{ printf '%s\\0' \"$@\"; }}\n{text}"
        printed = subprocess.run(["sh", "-c", script], capture_output=True, check=True).stdout.decode()
        assert printed.split("\0")[:-1] == reproduce.arguments(analysis)


def test_an_exclusion_that_reverses_the_conclusion_is_a_caution_and_is_in_the_workbook():
    control, active = make_arm(1, leaving=0), make_arm(1, leaving=0) + 8
    active[0, -1] = -150
    trial = trial_of(control, active)
    exclusions = [Exclusion(trial.arms[1].subjects[0], "An outlier")]
    found = analyze(trial, alpha=0, interval="wald-if", exclusions=exclusions)
    (row,) = (row for row in card_rows(found) if row.text.startswith("With all 60"))
    assert row.tone == "caution"
    assert "The conclusion differs: there is no clear difference" in row.text
    assert (row.name, row.text) in openpyxl.load_workbook(io.BytesIO(to_workbook(found)))["Contents"].values


def test_a_model_that_cannot_be_checked_is_a_caution(analysis, monkeypatch):
    def refuse(self):
        raise InputError("Too few.")

    monkeypatch.setattr(Analysis, "check_model", refuse)
    (row,) = (row for row in card_rows(analysis) if row.name == "Checks")
    assert (row.text, row.tone) == ("The model could not be checked. Too few.", "caution")


def test_the_estimand_has_the_population_that_was_used(analysis):
    rows = {row.name: row.text for row in attributes(analysis)}
    assert rows["Population"].startswith("The 86 patients analysed: 26 in placebo")
    for said in ("flag is Y", "of the 90 in the data: 2 (", "1 (No baseline value)", "1 (excluded by"):
        assert said in rows["Population"]
    assert "hypothetical strategy" in rows["Intercurrent events"]
    assert "difference in baseline-adjusted mean" in rows["Population-level summary"]


@pytest.mark.parametrize(
    ("grid", "chosen"),
    [
        (alpha_grid(-10, 10, 0.5), [-10, -6, -3, 0, 3, 6, 10]),
        (alpha_grid(0, 30, 1), [0, 5, 10, 15, 20, 25, 30]),
        ([3, 1, 2], [1, 2, 3]),
    ],
)
def test_round_values_of_alpha_are_chosen(grid, chosen):
    assert np.array(grid)[two_way.round_selection(np.array(grid))].tolist() == chosen


def test_the_two_way_table_has_the_control_down_and_marks_what_is_significant(analysis):
    frame, shown = two_way.table(analysis, "low").frame, two_way.round_selection(analysis.alpha)
    digits, control, low = Digits.of_estimates(analysis), analysis.arms["placebo"], analysis.arms["low"]
    cells = frame.iloc[:, 2:].to_numpy()
    for place, row in enumerate(shown):
        assert list(cells[2 * place]) == [digits(low.estimate[at] - control.estimate[row]) for at in shown]
        for cell, at in zip(cells[2 * place + 1], shown, strict=True):
            mark = "*" if analysis.p_values("low")[row, at] < 0.05 else ""
            assert cell == p_value(analysis, "low", row, at) + mark
    move = low.noncompleter_gap[-1] - low.noncompleter_gap[analysis.index_of(0)]
    assert frame.columns[-1].endswith(f"(+{digits.coarser()(move)})")
    assert all_tables(analysis)["Difference 1"].frame["p"].tolist() == [*analysis.p_values("low").ravel()]


def test_the_two_way_table_marks_an_alpha_that_rests_on_few_patients(analysis):
    donors = analysis.arms["low"].effective_donors[two_way.round_selection(analysis.alpha)]
    marked = ["†" in heading for heading in two_way.table(analysis, "low").frame.columns[2:]]
    assert marked == list(donors < FEW_DONORS)
    assert any(marked)
    assert "† The arm's leavers" in two_way.key(analysis, "low")


def test_the_tipping_table_says_how_far_was_looked_and_only_what_holds_beyond(analysis, monkeypatch):
    row, point = tipping_table.whole(analysis).frame.iloc[0], analysis.tipping_point("low")
    expected = analysis.arms["low"].noncompleter_gap[analysis.index_of(0)]
    assert row["Move, active"] == pytest.approx(row["Gap, active"] - expected)
    assert (row["Searched, control, from"], row["Searched, control, to"]) == analysis.arms["placebo"].reach
    patch = Border(frozenset({point.side_beyond, analysis.benchmark_side("low")}), 0.5, np.inf)
    monkeypatch.setattr(Analysis, "border", lambda self, active: patch)
    for table in (tipping_table.whole(analysis), tipping_table.for_reading(analysis)):
        assert table.frame["Beyond it"][0].endswith("only in a patch; this may be the bootstrap's noise")


def test_an_adjusted_completers_mean_is_named_so(analysis):
    assert "Completers' adjusted mean" in result_tables.beside_benchmark(analysis).frame
