"""How soon the app answers, measured in a browser."""

import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

from benchmarks.measure import print_header, print_row, whole_process
from samon_core.data.reading.samples import SAMPLES, sample_path

_REPEATS = 5
_IN_THE_BROWSER = ("schizophrenia", "bipolar", "schizoaffective", "pain")
# From the release of the mouse button to the frame after the page's last change.
_WATCH = """() => {
    addEventListener("pointerup", () => { window.acted = performance.now(); }, true);
    const changed = () => requestAnimationFrame(() => { window.drawn = performance.now(); });
    const inMain = record => record.target.parentElement?.closest('[data-testid="stMain"]');
    new MutationObserver(records => records.some(inMain) && changed())
        .observe(document.body, {subtree: true, childList: true, characterData: true});
}"""


def _redraw_seconds(page: Any, act: Callable[[], object]) -> float:
    from tests.support.browser import settle

    act()
    page.wait_for_timeout(1200)  # asking the page whether it has settled would slow it
    settle(page, 200)
    return page.evaluate("window.drawn - window.acted") / 1000


def _move_slider(page: Any, share: float) -> None:
    track = page.get_by_test_id("stSlider").first
    track.scroll_into_view_if_needed()
    thumb = track.get_by_role("slider").first.bounding_box()
    area, height = track.bounding_box(), thumb["y"] + thumb["height"] / 2
    page.mouse.click(area["x"] + share * area["width"], height)


def _sample_times(page: Any, title: str) -> dict[str, str]:
    from tests.support import driving

    driving.go(page, driving.TITLES[0])
    driving.choose(page, "Try a sample trial", title)
    if (replace := page.get_by_role("button", name="Replace it")).count():
        _redraw_seconds(page, replace.click)
    links = page.get_by_test_id("stSidebarNav")
    visits: dict[str, list[float]] = {name: [] for name in (*driving.TITLES[1:], driving.TITLES[0])}
    for _ in range(1 + _REPEATS):
        for name, times in visits.items():
            times.append(_redraw_seconds(page, links.get_by_text(name).click))
    shown = {f"Open {name}": f"{statistics.median(t[1:]):.2f} s ({t[0]:.2f})" for name, t in visits.items()}
    for name, first in (("Treatment contrast", 0.6), ("Plausibility", 0.2)):
        driving.go(page, name)
        if name == "Plausibility":
            _redraw_seconds(page, page.get_by_text("All on one screen").click)
            _redraw_seconds(page, page.get_by_role("button", name="These ranges").click)
        moves = [partial(_move_slider, page, first + 0.06 * step) for step in range(_REPEATS)]
        median = statistics.median(_redraw_seconds(page, move) for move in moves)
        shown[f"Move a slider on {name}"] = f"{median:.2f} s"
    return shown


def _launch_seconds(chromium: Any, env: dict[str, str]) -> float:
    from tests.support.browser import new_page, running_app

    page, started = new_page(chromium), time.perf_counter()
    with running_app(env) as url:
        page.goto(url)
        page.locator(".st-key-card_figures").wait_for()
        seconds = time.perf_counter() - started
    page.close()
    return seconds


def _launches(chromium: Any) -> None:
    print_header("From the command to a result", "Time")
    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
        compiling = whole_process("analyze", sample_path("bipolar"), env={"NUMBA_CACHE_DIR": first}).seconds
        print_row(["`samon analyze`, compiling", f"{compiling:.1f} s"])
        env = {"NUMBA_CACHE_DIR": second}
        print_row(["The app's first launch, compiling", f"{_launch_seconds(chromium, env):.1f} s"])
        later = statistics.median(_launch_seconds(chromium, env) for _ in range(3))
        print_row(["A later launch", f"{later:.1f} s"])


def _cpu_seconds(app: Any) -> float:
    started = time.process_time()
    assert not app.run().exception
    return time.process_time() - started


def _step_times(sample: str) -> dict[str, list[float]]:
    """Of a consultation with one expert after another, each with another answer."""
    from streamlit.testing.v1 import AppTest

    from pages.state.workspace import Workspace
    from tests.support.app import button, controls, go
    from tests.support.places import ROOT

    app, times = AppTest.from_file(ROOT / "app.py", default_timeout=180), defaultdict(list)
    app.session_state["workspace"] = work = Workspace(sample)
    go(app, "plausibility").button(key="step6").click().run()
    for expert in range(_REPEATS):
        app.button(key="step1").click()
        while True:
            seconds = _cpu_seconds(app)
            step, arm = work.form["screen"]
            times[f"Open step {step}" + (", with a panel" if step == 6 and expert else "")].append(seconds)
            if step == 6:
                break
            if step == 2 and not expert:
                for weight in (0.5, 2.0, 0.0, -1.0):
                    app.segmented_control[-1].set_value(weight)
                    times["Weigh a reason"].append(_cpu_seconds(app))
            if step == 4:
                controls(app)[f"least:{arm}"].set_value(0.25 * expert)
                controls(app)[f"most:{arm}"].set_value(3.0 + expert)
                times["Give a range"].append(_cpu_seconds(app))
            app.button(key="next").click()
        button(app, "Add another").click().run()
    return times


def consultation() -> None:
    """Without a browser, so that the server's work alone is counted."""
    times = {sample: _step_times(sample) for sample in SAMPLES}
    print_header("Consultation, CPU time: median (longest)", *times)
    for action in sorted({action for by_action in times.values() for action in by_action}):
        cells = (by_action.get(action) for by_action in times.values())
        print_row([action, *(f"{statistics.median(t):.2f} s ({max(t):.2f})" if t else "" for t in cells)])


def report() -> None:
    from playwright.sync_api import sync_playwright

    from tests.support import browser, driving

    consultation()
    print()
    if not (path := browser.find_browser()):
        print("Skipped: no Chromium or Chrome was found.")
        return
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=browser.BROWSER_FLAGS)
        _launches(chromium)
        with browser.running_app() as url:
            page = chromium.new_page(viewport={"width": 1280, "height": 720})
            driving.visit(page, url)
            page.evaluate(_WATCH)
            times = {key: _sample_times(page, SAMPLES[key].title) for key in _IN_THE_BROWSER}
    print()
    print_header("Redraw: median (first visit)", *times)
    for action in next(iter(times.values())):
        print_row([action, *(by_action[action] for by_action in times.values())])
