"""The app on a real server, and a real browser to look at it."""

import http.client
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager
from urllib.parse import urlsplit

from tests.support.places import ROOT

LOOPBACK = "127.0.0.1"
# Only a guard against hanging: a first page may have to wait for the kernels to compile.
PATIENCE_SECONDS = 180
BROWSER_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]

_SETTLED = """(quiet) => {
    const app = document.querySelector('[data-testid="stApp"]');
    const charts = [...document.querySelectorAll('[data-testid="stVegaLiteChart"]')];
    const busy = app?.dataset.testConnectionState !== "CONNECTED"
        || app.dataset.testScriptState !== "notRunning"
        || document.querySelector(
            '[data-stale="true"], [data-testid="stSkeleton"], [data-testid="stAppSkeleton"]')
        || charts.some(chart => chart.checkVisibility() && !chart.querySelector("canvas, svg.marks"));
    if (busy || window.idleSince === null) window.idleSince = performance.now();
    return !busy && performance.now() - window.idleSince >= quiet;
}"""


def find_browser():
    """The path of Chromium, Chrome or Edge, or None. SAMON_BROWSER names one that is elsewhere."""
    if named := os.environ.get("SAMON_BROWSER"):
        return shutil.which(named) or named
    candidates = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"]
    for name in ("Google Chrome", "Chromium", "Microsoft Edge"):
        candidates.append(f"/Applications/{name}.app/Contents/MacOS/{name}")
    for folder in filter(None, map(os.environ.get, ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA"))):
        candidates.append(rf"{folder}\Google\Chrome\Application\chrome.exe")
        candidates.append(rf"{folder}\Microsoft\Edge\Application\msedge.exe")
    return next(filter(None, map(shutil.which, candidates)), None)


def free_port():
    with socket.socket() as probe:
        probe.bind((LOOPBACK, 0))
        return probe.getsockname()[1]


def status_of(url, path, headers=None):
    """The HTTP status of a GET, sent past any proxy."""
    with closing(http.client.HTTPConnection(urlsplit(url).netloc, timeout=PATIENCE_SECONDS)) as connection:
        connection.request("GET", path, headers=headers or {})
        return connection.getresponse().status


def handshake_status(url, **headers):
    """101 if the server opens the socket that carries the app's data."""
    upgrade = {
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
    }
    return status_of(url, "/_stcore/stream", upgrade | headers)


def _is_healthy(url):
    try:
        return status_of(url, "/_stcore/health") == 200
    except OSError:
        return False


@contextmanager
def running_app(env=None, command=(sys.executable, "-m", "samon_core"), port=None):
    """Yield the URL of a fresh server, started in an empty folder. `env` adds to the environment.

    The server's output is printed at the end, so pytest shows it with a failure.
    """
    port = port or free_port()
    url = f"http://{LOOPBACK}:{port}"
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, tempfile.TemporaryFile() as log:
        server = subprocess.Popen(
            [*command, "--no-browser", "--port", str(port)],
            cwd=folder,
            env={**os.environ, "PYTHONPATH": str(ROOT), **(env or {})},
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
        )
        try:
            deadline = time.monotonic() + PATIENCE_SECONDS
            while not _is_healthy(url):
                if server.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError("The server did not start; see its output.")
                time.sleep(0.1)
            yield url
        finally:
            server.kill()
            server.wait()
            log.seek(0)
            print(log.read().decode(errors="replace"))


def new_page(browser, **options):
    """A 1280 × 720 page in a session of its own. `options` are Playwright's, such as `color_scheme`.

    `page.outside_requests` lists every address asked for that is not on loopback. They are blocked.
    """
    page = browser.new_page(**{"viewport": {"width": 1280, "height": 720}, **options})
    page.context.set_default_timeout(PATIENCE_SECONDS * 1000)
    page.outside_requests = []

    def is_outside(url):
        parts = urlsplit(url)
        return parts.scheme in ("http", "https", "ws", "wss") and parts.hostname != LOOPBACK

    def record(request):
        if is_outside(request.url):
            page.outside_requests.append(request.url)

    page.context.route(is_outside, lambda route: route.abort())
    page.context.on("request", record)
    page.on("websocket", record)
    return page


def settle(page, quiet_ms=500):
    """Wait until the script has run and its charts are drawn.

    The page must stay so for `quiet_ms`, because a widget waits a moment before it starts a run.
    """
    page.evaluate("window.idleSince = null")
    page.wait_for_function(_SETTLED, arg=quiet_ms, polling=25)
