"""An analysis outlives its browser tab and its server."""

import html
import re
import unicodedata

import docx
import pypdf

from tests.support import driving as user
from tests.support.browser import new_page, running_app, settle
from tests.support.command import run

PAGES = ("Sensitivity curves", "Treatment contrast", "Plausibility", "Influential patients")


def press(page, name):
    page.get_by_role("button", name=name).click()
    settle(page)


def download(page, name, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name=name).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    settle(page)
    return path


def what_the_pages_say(page):
    said = {}
    for title in PAGES:
        user.go(page, title)
        if title == "Plausibility":
            page.get_by_text("All on one screen").click()
            settle(page)
        page.get_by_text("The model is being checked").wait_for(state="detached")
        settle(page)
        said[title] = user.main(page)
        said[f"{title}: answer"] = user.lead(page)
        said[f"{title}: figures"] = page.locator(".st-key-card_figures").inner_text()
    return said


def letters(text):
    return re.sub(r"\s", "", unicodedata.normalize("NFKC", text))


def consult(page):
    user.go(page, "Influential patients")
    user.box(page, "Reason for excluding this patient from every result").fill("Wrong diagnosis")
    press(page, "Exclude")
    user.go(page, "Plausibility")
    press(page, "4 Your range")
    for _ in range(2):
        user.fill(page, "At best, points worse", 10)
        user.fill(page, "At worst, points worse", 15)
        press(page, "Next")
    press(page, "6 Verdict")
    user.fill(page, "Whose opinion is this?", "Cautious")
    press(page, "Add another opinion")
    press(page, "4 Your range")
    page.locator("[class*=st-key-chart-scale]").click()
    settle(page)
    assert "Now give the other end" in user.main(page)
    user.fill(page, "At worst, points worse", 16)
    user.go(page, "Treatment contrast")
    user.fill(page, "Draws", 50)
    page.get_by_role("button", name="Run bootstrap").click()
    page.get_by_test_id("stSidebarUserContent").get_by_text("boot-jk-sym").wait_for()


def test_a_saved_analysis_reopens_on_a_new_server_and_its_reports_agree_with_the_pages(browser, tmp_path):
    with running_app() as url, new_page(browser) as page:
        user.visit(page, url)
        consult(page)
        before = what_the_pages_say(page)
        assert "Not saved" in user.sidebar(page)
        user.go(page, "Save and report")
        saved = download(page, "Save the analysis", tmp_path)
        assert "Not saved" not in user.sidebar(page)
    assert all(text in before["Plausibility"] for text in ("Cautious", "Opinion 1", "after excluding 1"))

    with running_app() as url, new_page(browser) as page:
        user.visit(page, url)
        user.upload(page, saved)
        assert what_the_pages_say(page) == before
        assert "from 50 draws" in user.sidebar(page)
        user.go(page, "Save and report")
        pdf, word, web = (download(page, f"{kind} report", tmp_path) for kind in ("PDF", "Word", "HTML"))
        assert (page.outside_requests, user.faults(page)) == ([], [])

    reports = (
        "".join(sheet.extract_text() for sheet in pypdf.PdfReader(pdf).pages),
        "".join(docx.Document(word).element.xpath("//w:t/text()")),
        html.unescape(re.sub(r"<[^>]*>", "", web.read_text("utf-8"))),
    )
    figures = re.findall(r"−?\d+\.\d\d\b", before["Treatment contrast: figures"])[:3]
    assert len(figures) == 3  # the estimate and its limits
    tipping = before["Treatment contrast"].partition("Tipping point.")[2].strip().splitlines()[0]
    for report in reports:
        for sentence in (
            *figures,
            tipping,
            *before["Sensitivity curves: answer"].splitlines(),
            "Wrong diagnosis",
        ):
            assert letters(sentence) in letters(report)
    again = run("analyze", saved, "--recompute")
    assert "every number is identical" in again.err
    in_full = re.search(r"The nearest tipping point is where.*", before["Treatment contrast"])[0]
    assert letters(in_full) in letters(again.out)
    assert all(number in again.out for number in figures)
