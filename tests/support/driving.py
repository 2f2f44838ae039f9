"""What a user does on the pages, in a real browser."""

from tests.support.browser import settle

TITLES = (
    "Data check", "Bandwidths", "Goodness of fit", "Sensitivity curves", "Treatment contrast", "Plausibility",
)  # fmt: skip
_QUIET_MS = 300


def visit(page, url):
    page.goto(url)
    page.locator(".st-key-lead").wait_for()
    settle(page)


def go(page, title):
    page.get_by_test_id("stSidebarNav").get_by_text(title).click()
    page.get_by_test_id("stSidebarNav").locator('[aria-current="page"]', has_text=title).wait_for()
    settle(page, _QUIET_MS)


def upload(page, *paths):
    uploader = page.locator("input[type=file]").first.element_handle()
    uploader.set_input_files(paths)
    # The app puts an empty uploader in the place of one whose files it has read.
    page.wait_for_function("uploader => !uploader.isConnected", arg=uploader)
    settle(page, _QUIET_MS)


def box(page, label):
    return page.get_by_label(label, exact=True).and_(page.locator("input"))


def fill(page, label, value):
    box(page, label).fill(str(value))
    box(page, label).press("Enter")
    settle(page, _QUIET_MS)


def unfold(page, title):
    summary = page.locator("summary", has_text=title)
    if not summary.evaluate("summary => summary.parentElement.open"):
        summary.click()
        settle(page, _QUIET_MS)


def set_bias(page, lower, upper, a, b):
    go(page, "Sensitivity curves")
    unfold(page, "Change the bias function")
    for label, value in {"From": lower, "To": upper, "Shape a": a, "Shape b": b}.items():
        fill(page, label, value)


def click_contour(page, across, up):
    """`across` and `up` are shares of the plotting area, from its lower left corner."""
    cells = page.locator("[class*=st-key-chart-contour] svg.marks .mark-rect.role-mark").last
    cells.scroll_into_view_if_needed()
    area = cells.bounding_box()
    page.mouse.click(area["x"] + across * area["width"], area["y"] + (1 - up) * area["height"])
    settle(page)


def _text(locator):
    return locator.inner_text().replace("\u2060", "")


def lead(page):
    return _text(page.locator(".st-key-lead"))


def reading(page):
    return _text(page.locator(".st-key-reading"))


def main(page):
    return _text(page.get_by_test_id("stMain"))


def sidebar(page):
    return _text(page.get_by_test_id("stSidebarUserContent"))


def faults(page):
    return page.get_by_test_id("stException").all_inner_texts()


def choose(page, label, option):
    field = page.get_by_test_id("stSelectbox").filter(has_text=label).locator("input")
    field.scroll_into_view_if_needed()
    settle(page, _QUIET_MS)  # scrolling, or a run that is under way, would close the list
    field.click()
    page.get_by_role("option", name=option).click()
    settle(page, _QUIET_MS)
