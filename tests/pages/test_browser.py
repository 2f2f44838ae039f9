"""The app as a user meets it, in a real browser."""

import re

import numpy as np
import pytest

from samon_core import BiasFunction, analyze, load_sample, read_trial
from samon_core.output.sentences import card
from samon_core.text import plain_number
from tests.support import driving as user
from tests.support import long_trials, uploads
from tests.support.browser import new_page, running_app, settle
from tests.support.places import ROOT


@pytest.fixture(scope="module")
def url(browser):
    # Under this layer, two threads in one parallel kernel would abort the server.
    with running_app({"NUMBA_THREADING_LAYER": "workqueue"}) as address:
        yield address


@pytest.fixture
def open_tab(browser, url):
    tabs = []

    def open_at(path=""):
        tabs.append(new_page(browser))
        user.visit(tabs[-1], url + path)
        return tabs[-1]

    yield open_at
    seen = [(tab.outside_requests, user.faults(tab)) for tab in tabs]
    for tab in tabs:
        tab.close()
    assert seen == [([], [])] * len(tabs)


def file(name, table):
    return {"name": name, "mimeType": "text/csv", "buffer": uploads.csv(table)}


def run_bootstrap(page):
    page.get_by_role("button", name="Run bootstrap").click()


def wait_for_bootstrap(page):
    page.get_by_test_id("stSidebarUserContent").get_by_text("boot-").wait_for()
    settle(page)


def plain(text):
    return " ".join(text.split())


def the_card(page):
    return plain(page.locator(".st-key-card").inner_text().replace("\u2060", ""))


def assert_card_shows(page, analysis):
    figures = card.figures(analysis, "Active", 0)
    for part in (figures.estimate, figures.interval, figures.p_value, figures.finding):
        assert plain(part) in the_card(page)


def first_sample(a=4, b=7):
    return analyze(load_sample("schizophrenia"), bias=BiasFunction(30, 210, a, b), alpha="auto")


# First in the file, while the server is still fresh.
def test_a_deep_link_opens_a_contour_plot_that_reads_clicks(open_tab):
    page = open_tab("/treatment_contrast")
    assert "Schizophrenia" in user.sidebar(page)
    user.click_contour(page, 0.25, 0.75)
    clicked, grid = user.reading(page), first_sample().alpha
    found = re.search(r"α = (\S+) in Placebo and (\S+) in", clicked.replace("−", "-"))
    expected = [grid[0] + share * np.ptp(grid) for share in (0.25, 0.75)]
    assert [*map(float, found.groups())] == pytest.approx(expected, abs=np.ptp(grid) / 30)  # a cell
    assert re.search(r"p [=<] 0\.\d+", clicked)
    page.get_by_role("slider").first.press("ArrowRight")
    following = plain_number(grid[grid > float(found[1])][0])
    page.locator(".st-key-reading", has_text=f"α = {following} in Placebo").wait_for()
    settle(page)
    user.click_contour(page, 0.25, 0.75)
    assert user.reading(page) == clicked


def test_an_upload_and_its_settings_reach_every_page_as_plain_text(open_tab):
    page, outcome = open_tab(), "<i>pain</i> :+1:"
    user.upload(page, file("mine.csv", uploads.frame(["Placebo", *uploads.ODD_LABELS])))
    user.fill(page, "Outcome's name", outcome)
    user.set_bias(page, 0, 100, 2, 3)
    for title in reversed(user.TITLES):
        user.go(page, title)
        assert not user.faults(page)
        assert ("Beta(2, 3) on 0 to 100" in user.sidebar(page)) == (title != "Plausibility")
        assert outcome in user.main(page)
        assert all(label in user.main(page) for label in uploads.ODD_LABELS)
        marked_up = page.get_by_test_id("stMain").locator("b, i, em, code, .katex, p a")
        assert marked_up.count() == 0
    assert all(label in user.lead(page) for label in uploads.ODD_LABELS)
    assert user.box(page, "Outcome's name").input_value() == outcome
    user.go(page, "Sensitivity curves")
    user.unfold(page, "Change the bias function")
    assert [user.box(page, label).input_value() for label in ("To", "Shape b")] == ["100", "3"]


def test_the_panss_trial_gives_the_published_figures(public, open_tab):
    page = open_tab()
    user.upload(page, public / "panss_placebo.txt", public / "panss_risperidone.txt")
    user.set_bias(page, 30, 210, 4, 7)
    assert "83.28 in panss_placebo" in user.lead(page)
    user.go(page, "Treatment contrast")
    border = page.locator("[class*=st-key-chart-contour] .mark-line path[stroke-width='3']").first
    wald = user.reading(page), border.get_attribute("d")
    user.fill(page, "Draws", 60)
    run_bootstrap(page)
    wait_for_bootstrap(page)
    assert "−12.05" in the_card(page)
    assert user.reading(page) != wald[0]
    assert border.get_attribute("d") != wald[1]


def test_two_tabs_bootstrap_at_once_and_each_gets_its_own_result(open_tab):
    # The same names throughout, so that only the data tell the trials apart.
    tables, draws = [uploads.frame(seed=seed) for seed in (1, 2)], 200
    pages = [open_tab() for _ in tables]
    for page, table in zip(pages, tables, strict=True):
        user.upload(page, file("trial.csv", table))
        user.go(page, "Treatment contrast")
        user.fill(page, "Draws", draws)
    for page in pages:
        page.get_by_role("button", name="Run bootstrap").dispatch_event("click")  # no wait, so they overlap
    for page, table in zip(pages, tables, strict=True):
        wait_for_bootstrap(page)
        assert_card_shows(page, analyze(table, bootstrap=draws))


def test_a_chart_can_be_downloaded_while_a_bootstrap_runs(open_tab):
    page = open_tab("/sensitivity_curves")
    user.fill(page, "Draws", 20000)
    run_bootstrap(page)
    page.get_by_role("button", name="Cancel").wait_for()
    settle(page, 100)
    with page.expect_download() as download:
        page.get_by_role("button", name="SVG").first.click()
    assert "Had everybody stayed" in download.value.path().read_text(encoding="utf-8")
    page.get_by_role("button", name="Cancel").click()
    page.get_by_role("button", name="Cancel").wait_for(state="detached")
    assert "wald-jk" in user.sidebar(page)


def test_an_adam_file_goes_from_upload_to_contrast_with_one_choice(open_tab):
    page = open_tab()
    user.upload(page, file("adqs.csv", long_trials.adam()))
    user.choose(page, "Keep only rows with", "PAIN (Pain score)")
    assert "Imputed (DTYPE is LOCF)" in user.main(page)
    user.go(page, "Treatment contrast")
    expected = analyze(read_trial(long_trials.wide(), outcome_name="Pain score"))
    assert_card_shows(page, expected)


def test_the_grid_follows_a_preset_and_finds_its_tipping_point(open_tab):
    page = open_tab("/sensitivity_curves")
    user.unfold(page, "Change the bias function")
    page.get_by_role("button", name="At high scores").click()
    page.get_by_test_id("stSidebarUserContent").get_by_text("Beta(3, 1)").wait_for()
    user.go(page, "Treatment contrast")
    assert "The nearest tipping point is where" in user.main(page)
    assert plain(card.result_card(first_sample(3, 1)).results[0].tipping_point) in the_card(page)
    for part in (".st-key-card", "[class*=st-key-chart-contour]"):
        box = page.locator(part).first.bounding_box()
        assert box["y"] + box["height"] <= 720


def test_a_consultation_reaches_a_verdict_and_the_sliders_stay_where_they_are(open_tab):
    page = open_tab("/plausibility")
    page.get_by_text("All on one screen").click()
    settle(page)
    assert "No verdict yet" in user.lead(page)
    handles = page.get_by_role("slider")
    sliders = page.get_by_test_id("stSlider").all()
    heights = [slider.bounding_box()["y"] for slider in sliders]
    handles.nth(0).press("ArrowLeft")
    settle(page, 900)
    assert handles.nth(0).evaluate("handle => handle === document.activeElement")  # ready for the next press
    handles.nth(3).press("End")
    settle(page, 900)
    page.locator(".st-key-lead", has_text="It depends").wait_for()
    assert "can reach only" in user.main(page)
    assert [slider.bounding_box()["y"] for slider in sliders] == pytest.approx(heights, abs=2)
    user.go(page, "Treatment contrast")
    assert "Opinion 1: The conclusion that Risperidone is better" in user.main(page)


def test_exports_go_from_upload_to_contrast(open_tab):
    exports = ROOT / "tests/data/reading/exports"
    for names in (["c16_redcap_arms.csv"], ["c19_adqs.csv", "c19_adsl.csv"]):
        files, page = [exports / name for name in names], open_tab()
        user.upload(page, files[0])
        if files[1:]:
            page.locator(".st-key-add_subjects input[type=file]").set_input_files(files[1:])
            page.get_by_text("Table of patients", exact=True).wait_for()
        user.go(page, "Treatment contrast")
        analysis = analyze(read_trial(files), alpha="auto")
        (active,) = analysis.contrasts
        figures = card.figures(analysis, active, 0)
        page.locator(".st-key-card", has_text=figures.estimate).wait_for()
        assert plain(figures.interval) in the_card(page)
