"""Serve the app to this computer alone."""

import os
import socket
import threading
import time
import webbrowser
from contextlib import suppress

from samon_core.errors import InputError
from samon_core.locations import app_folder
from samon_core.preload import preload

ADDRESS = "127.0.0.1"
USUAL_PORTS = range(8501, 8601)
# The same as .streamlit/config.toml. As flags, they also outrank the user's environment variables.
SETTINGS: dict[str, str | int | bool | list[str]] = {
    "server.address": ADDRESS,
    "server.allowedHosts": [ADDRESS, "localhost"],
    "server.enableCORS": True,
    "server.enableXsrfProtection": True,
    "server.showEmailPrompt": False,
    "server.fileWatcherType": "none",
    "server.maxUploadSize": 500,
    "runner.postScriptGC": False,
    "runner.magicEnabled": False,
    "browser.gatherUsageStats": False,
    "client.showErrorLinks": "false",
    "client.toolbarMode": "viewer",
    "theme.light.primaryColor": "#0072B2",
    "theme.dark.primaryColor": "#2F8AC4",
}


def serve(port: int | None, open_browser: bool) -> int:
    """Run the app until Ctrl-C, and return the exit status."""
    port = choose_port(port)
    with suppress(KeyboardInterrupt):
        from streamlit.web import cli

        _forbid_address_lookups()
        threading.Thread(target=_once_serving, args=(port, open_browser), daemon=True).start()
        # Unlike `cli.main(...)`, this neither exits the process nor disguises an early Ctrl-C.
        arguments = ["run", str(app_folder() / "app.py"), *flags(port)]
        with cli.main.make_context("streamlit", arguments) as context:
            cli.main.invoke(context)
    return 0


def choose_port(port: int | None) -> int:
    """The port that was named, or else the first free one of the usual ports."""
    if port is None:
        for candidate in USUAL_PORTS:
            if _is_free(candidate):
                return candidate
        raise InputError(
            f"Ports {USUAL_PORTS[0]} to {USUAL_PORTS[-1]} are all in use. Name a free one with --port."
        )
    if not 1 <= port <= 65535:
        raise InputError(f"There is no port {port}. Give --port a number from 1024 to 65535.")
    if not _is_free(port):
        raise InputError(
            f"Port {port} is in use or reserved. Name another with --port, "
            "or leave --port out to take the next free one."
        )
    return port


def flags(port: int) -> list[str]:
    """The options of `streamlit run`."""
    settings = SETTINGS | {
        "server.port": port,
        "server.baseUrlPath": "",
        # Otherwise Streamlit advertises, and updates files of its own in the user's home folder.
        "server.headless": True,
        "logger.hideWelcomeMessage": True,
    }
    return [
        f"--{name}={item}"
        for name, value in settings.items()
        for item in (value if isinstance(value, list) else [value])
    ]


def _is_free(port: int) -> bool:
    with socket.socket() as probe:
        # As the server does, so that a port just given up counts as free. Windows needs no such help.
        if os.name != "nt":
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((ADDRESS, port))
        except OSError:
            return False
    return True


def _forbid_address_lookups() -> None:
    """When another site's page knocks, Streamlit asks an outside service for this computer's address.

    No setting turns that off.
    """
    from streamlit import net_util

    for name in ("get_external_ip", "get_internal_ip"):
        setattr(net_util, name, lambda: None)


def _once_serving(port: int, open_browser: bool) -> None:
    while True:
        with suppress(OSError), socket.create_connection((ADDRESS, port), timeout=1):
            break
        time.sleep(0.05)
    url = f"http://{ADDRESS}:{port}"
    print(f"SAMON is running at {url} (on this computer only). Press Ctrl-C to stop it.", flush=True)
    if open_browser:
        # Some browsers' launchers return only when the window closes.
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    preload()
