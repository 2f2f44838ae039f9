"""The server answers this computer alone, and calls nobody."""

import os
import signal
import socket
import subprocess
import sys
import tomllib
from urllib.parse import urlsplit

import pytest
from streamlit import config

from samon_core.cli import serve
from samon_core.errors import InputError
from samon_core.locations import app_folder
from tests.support.browser import LOOPBACK, free_port, handshake_status, running_app, status_of
from tests.support.places import ROOT

# `samon`, writing down each address that it binds, and stopping each call that would leave loopback.
WATCHED_SAMON = """
import os, runpy, sys

def watch(event, details):
    if event in ("socket.bind", "socket.connect", "socket.sendto") and isinstance(details[1], tuple):
        host = details[1][0]
    elif event in ("socket.getaddrinfo", "socket.gethostbyname", "http.client.connect"):
        host = details[event == "http.client.connect"]
    else:
        return
    with open(os.environ["SOCKET_LOG"], "a") as log:
        print(event, host, file=log)
    if host not in ("127.0.0.1", "::1"):
        raise OSError("stopped by the test")

sys.addaudithook(watch)
runpy.run_module("samon_core", run_name="__main__")
"""


def flattened(table, prefix=""):
    for name, value in table.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


@pytest.fixture
def busy_port():
    with socket.create_server((LOOPBACK, 0)) as listener:
        yield listener.getsockname()[1]


@pytest.fixture(scope="module")
def watched(tmp_path_factory):
    """A server and its log, in an environment whose own settings would open the server up."""
    log = tmp_path_factory.mktemp("serve") / "sockets.txt"
    env = {
        "SOCKET_LOG": str(log),
        "STREAMLIT_SERVER_ADDRESS": "0.0.0.0",
        "STREAMLIT_SERVER_ALLOWED_HOSTS": "*",
        "STREAMLIT_SERVER_ENABLE_CORS": "false",
        "no_proxy": "*",
    }
    with running_app(env, command=(sys.executable, "-c", WATCHED_SAMON)) as url:
        yield url, log


def test_the_flags_and_the_config_file_agree():
    in_file = tomllib.loads((app_folder() / ".streamlit/config.toml").read_text(encoding="utf-8"))
    assert dict(flattened(in_file)) == serve.SETTINGS


def test_streamlit_knows_every_flag():
    names = {flag.removeprefix("--").partition("=")[0] for flag in serve.flags(8501)}
    assert set(serve.SETTINGS) <= names <= set(config.get_config_options())


def test_nothing_is_reported_or_linked_to_outside():
    private = {"--browser.gatherUsageStats=False", "--client.showErrorLinks=false"}
    assert private <= set(serve.flags(8501))


def test_a_named_port_in_use_is_refused_with_the_remedy(busy_port):
    with pytest.raises(InputError, match=rf"Port {busy_port} is in use.*--port"):
        serve.serve(busy_port, open_browser=False)


@pytest.mark.parametrize("port", [-1, 0, 65536])
def test_an_impossible_port_is_refused(port):
    with pytest.raises(InputError, match=f"no port {port}"):
        serve.choose_port(port)


def test_with_no_port_named_the_next_free_one_is_taken(busy_port, monkeypatch):
    free = free_port()
    monkeypatch.setattr(serve, "USUAL_PORTS", [busy_port, free])
    assert serve.choose_port(None) == free
    monkeypatch.setattr(serve, "USUAL_PORTS", [busy_port])
    with pytest.raises(InputError, match="all in use"):
        serve.choose_port(None)


def test_only_this_computers_names_are_accepted(watched):
    url, _ = watched
    port = urlsplit(url).port
    assert status_of(url, "/") == 200
    assert handshake_status(url, Origin=url) == 101
    assert handshake_status(url, Host=f"localhost:{port}") == 101
    assert handshake_status(url, Host=f"elsewhere.invalid:{port}") == 403


def test_the_server_stays_on_loopback_even_when_another_site_knocks(watched):
    url, log = watched
    assert handshake_status(url, Origin="http://elsewhere.invalid") == 403
    calls = [line.split() for line in log.read_text().splitlines()]
    assert ["socket.bind", LOOPBACK] in calls
    assert {host for _, host in calls} <= {LOOPBACK, "::1"}


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process")
def test_the_browser_is_opened_and_ctrl_c_stops_the_server_quietly():
    port = free_port()
    script = (
        "import sys, webbrowser; from samon_core.cli.serve import serve;"
        "webbrowser.open = lambda url: print('opened', url, flush=True);"
        f"sys.exit(serve({port}, True))"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], cwd=ROOT, **pipes) as server:
        try:
            url = f"http://{LOOPBACK}:{port}"
            assert url in server.stdout.readline()
            assert server.stdout.readline() == f"opened {url}\n"
            assert status_of(url, "/_stcore/health") == 200
            server.send_signal(signal.SIGINT)
            _, errors = server.communicate()
        finally:
            server.kill()
    assert server.returncode == 0
    assert "Traceback" not in errors


_ENDS_DURING_A_JOB = """
import atexit, itertools, sys
from pages.state.jobs import Job
from samon_core.cli import main, serve
from samon_core.workers import results_in_order

def work(progress):
    with results_in_order(itertools.repeat(int), 1) as results:
        sum(results)

def start_a_job(*options):
    job = Job("The bootstrap", None, 1, work)
    atexit.register(lambda: job.wait() or print("ended"))
    return 0

serve.serve = start_a_job
sys.exit(main.main())
"""


def test_stopping_the_app_during_a_job_prints_no_traceback():
    ended = subprocess.run(
        [sys.executable, "-c", _ENDS_DURING_A_JOB], cwd=ROOT, capture_output=True, text=True
    )
    assert (ended.returncode, ended.stdout.strip()) == (0, "ended")
    assert "Traceback" not in ended.stderr
