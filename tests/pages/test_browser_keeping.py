"""A tab's work outlasts a reload and a lost connection, and is never replaced or lost silently."""

import re
from contextlib import ExitStack

import pytest

from tests.support import driving as user
from tests.support import uploads
from tests.support.browser import free_port, new_page, running_app, settle

_RECORD_SOCKETS = """window.sockets = [];
window.WebSocket = class extends WebSocket {
    constructor(...given) { super(...given); window.sockets.push(this); }
};"""
# A page learns by a timer that a job has ended, so with these the test says when it does.
_PAUSE_TIMERS = """window.paused = true;
const repeat = window.setInterval.bind(window);
window.setInterval = (tick, ms) => repeat(() => window.paused || tick(), ms);"""
_WIDGET_SCRIPTS = re.compile(r"/(TextInput|NumberInput|Selectbox)\.[^/]*\.js$")


class Server(ExitStack):
    def __init__(self):
        super().__init__()
        self.port = free_port()

    def restart(self):
        self.close()
        # Streamlit forgets a disconnected session at once, as it does after a laptop's sleep.
        forgetful = {"STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "0"}
        self.url = self.enter_context(running_app(forgetful, port=self.port))


@pytest.fixture(scope="module")
def server(browser):
    with Server() as running:
        running.restart()
        yield running


@pytest.fixture
def page(browser, server):
    """A tab with an unsaved trial. `page.warnings` lists the browser's own questions."""
    with new_page(browser) as tab:
        tab.warnings = []
        tab.on("dialog", lambda dialog: tab.warnings.append(dialog.type) or dialog.accept())
        tab.add_init_script(_RECORD_SOCKETS)
        tab.goto(server.url)  # with no wait for the sample's model check
        user.upload(tab, {"name": "mine.csv", "mimeType": "text/csv", "buffer": uploads.csv(uploads.frame())})
        user.fill(tab, "Outcome's name", "Itch")
        yield tab
        assert (tab.outside_requests, user.faults(tab)) == ([], [])


def press(page, name):
    page.get_by_role("button", name=name).click()
    settle(page, 300)


def test_work_and_its_job_outlast_a_reload_and_a_dropped_connection(page):
    user.go(page, "Treatment contrast")
    before = user.lead(page)
    user.fill(page, "Draws", 20000)
    page.get_by_role("button", name="Run bootstrap").click()
    cancel = page.get_by_role("button", name="Cancel")
    cancel.wait_for()
    page.reload()
    page.locator(".st-key-lead").wait_for()
    assert user.lead(page) == before
    assert page.warnings == ["beforeunload"]
    assert cancel.bounding_box()["y"] < 600
    cancel.click()
    cancel.wait_for(state="detached")

    page.evaluate("window.sockets.forEach(socket => socket.close())")
    page.wait_for_function("window.sockets.at(-1).readyState === WebSocket.OPEN")
    settle(page)
    user.go(page, "Data check")
    assert user.box(page, "Outcome's name").input_value() == "Itch"


def end_the_model_check(page):
    pending = page.get_by_text("The model is being checked")
    pending.wait_for()
    page.evaluate("window.paused = false")
    pending.wait_for(state="detached")


def test_half_typed_text_outlasts_the_end_of_the_model_check(browser, server):
    content = uploads.csv(uploads.frame(n=400))  # too large for the page to wait for its check
    with new_page(browser) as page:
        page.add_init_script(_PAUSE_TIMERS)
        page.goto(server.url)
        user.upload(page, {"name": "mine.csv", "mimeType": "text/csv", "buffer": content})
        user.box(page, "Outcome's name").fill("Itch at nig")
        end_the_model_check(page)
        settle(page)
        assert user.box(page, "Outcome's name").input_value() == "Itch at nig"


def test_settings_outlast_a_browser_that_builds_their_boxes_only_after_a_redraw(browser, server):
    with new_page(browser) as page:
        held = []
        page.route(_WIDGET_SCRIPTS, lambda route: held.append(route))
        page.add_init_script(_PAUSE_TIMERS)
        page.goto(server.url)
        end_the_model_check(page)
        assert held
        for route in held:
            route.continue_()
        settle(page)
        user.fill(page, "Highest possible", 200)  # which also reports what the other boxes hold
        boxes = ("Outcome's name", "Lowest possible", "Highest possible")
        assert [user.box(page, label).input_value() for label in boxes] == ["PANSS", "30", "200"]
        assert "Mean PANSS" in user.main(page)
        assert "Risperidone is better than Placebo" in user.main(page)


def test_unsaved_work_is_replaced_only_on_request_and_no_other_tab_sees_it(page):
    key = page.evaluate("sessionStorage.getItem('samon-work')")
    assert page.evaluate("Object.values(sessionStorage)") == [key]
    assert key not in str((page.url, page.context.storage_state()))
    with page.expect_popup() as opened:
        page.evaluate("window.open(location.href, '', 'noopener')")
    opened.value.locator(".st-key-lead").wait_for()
    assert "Schizophrenia" in user.sidebar(opened.value)
    opened.value.close()
    with page.expect_popup() as opened:
        page.evaluate("void window.open(location.href)")  # copies sessionStorage, as "Duplicate tab" does
    opened.value.get_by_text("This work is open in another tab").wait_for()
    opened.value.close()

    page.bring_to_front()
    user.choose(page, "Try a sample trial", "Bipolar")
    assert "not saved" in user.lead(page)
    press(page, "Replace it")
    assert "Bipolar" in user.sidebar(page)
    press(page, "Return to")
    assert user.box(page, "Outcome's name").input_value() == "Itch"


def test_a_restarted_server_says_that_the_work_has_gone(page, server):
    server.restart()
    page.get_by_text("The work that was open in this tab has gone").wait_for()
    page.reload()
    page.get_by_text("The work that was open in this tab has gone").wait_for()
    assert page.warnings == []
    page.get_by_role("button", name="Start again").click()
    page.get_by_test_id("stSidebarUserContent").get_by_text("Schizophrenia").wait_for()
