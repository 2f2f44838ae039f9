import gc

import pytest
from hypothesis import HealthCheck, settings

from samon_core.analyses.tilting.checks.model_checks import check_model
from tests.support.browser import BROWSER_FLAGS, find_browser
from tests.support.places import PUBLIC

# The same examples on every run. No deadline, since the first example may compile a kernel.
settings.register_profile(
    "repeatable",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")
# At the default, a twentieth of the run goes on looking through the libraries' objects for garbage.
gc.set_threshold(50_000)


@pytest.fixture(scope="module", autouse=True)
def quick_model_checks(request):
    """Every report and every round of the pages checks the model. Few draws serve for that."""
    with pytest.MonkeyPatch.context() as patch:
        if not request.node.get_closest_marker("full_model_checks"):
            patch.setitem(check_model.__wrapped__.__kwdefaults__, "draws", 24)
        yield


# Playwright runs an event loop in this thread, under which a dask cluster cannot be started.
@pytest.fixture(scope="module")
def browser():
    path = find_browser()
    if path is None:
        pytest.skip("No Chromium or Chrome was found. Install one, or set SAMON_BROWSER to its path.")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=BROWSER_FLAGS)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def public():
    """The folder of public trials and their reference results."""
    if not PUBLIC.is_dir():
        pytest.skip(f"The public trials are not distributed with the project, and {PUBLIC} is absent.")
    return PUBLIC
