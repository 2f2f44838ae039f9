"""The built wheel, installed and used far from the checkout."""

import json
import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from numba.core.caching import UserProvidedCacheLocator

from samon_core.analyses.tilting.warm_up import warm_up
from samon_core.kernels.compile import cache_folder
from tests.support.browser import handshake_status, new_page, running_app, settle, status_of
from tests.support.places import ROOT

APP = ("app.py", "pages", "sample_data", ".streamlit")
IGNORED = ("pages/__pycache__/stale.pyc", "sample_data/patients.samon", "samon_core/patients.samon")
REFERENCE = ROOT / "samon_core/cli/reference"
EXPECTED = json.loads((REFERENCE / "expected.json").read_text())["six_visits"]


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy of the project, littered with files that git ignores."""
    folder = tmp_path_factory.mktemp("source")
    for name in (*APP, "samon_core", "pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, folder)
    for name in IGNORED:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).touch()
    return folder


@pytest.fixture(scope="module")
def wheel(source):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", source)
    return next((source / "dist").glob("samon_core-*.whl"))


@pytest.fixture(scope="module")
def site(wheel, tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    options = ("--no-deps", "--no-index", "--no-compile", "--disable-pip-version-check")
    run(sys.executable, "-m", "pip", "install", *options, "--target", folder, wheel)
    return folder


@pytest.fixture(scope="module")
def samon(site):
    return next(site.glob("*/samon.exe" if os.name == "nt" else "bin/samon"))


@pytest.fixture(scope="module")
def installed(site, tmp_path_factory):
    """Variables for running it. It is lent the checkout's compiled kernels, which numba files by path.

    They serve only if the installed source is the same, since the cache is named after that.
    """
    warm_up()
    ours, theirs = cache_folder(), tmp_path_factory.mktemp("cache")
    here, there = (
        UserProvidedCacheLocator.get_suitable_cache_subpath(root / "samon_core/kernels/compile.py")
        for root in (ROOT, site)
    )
    shutil.copytree(ours / here, theirs / ours.name / there, ignore=shutil.ignore_patterns("*.tmp.*"))
    return {"PYTHONPATH": str(site), "NUMBA_CACHE_DIR": str(theirs)}


@pytest.fixture
def elsewhere(installed, tmp_path):
    return {"cwd": tmp_path, "env": os.environ | installed}


def test_the_wheel_holds_the_package_and_the_app_and_nothing_ignored(source, wheel):
    files = {path.relative_to(source).as_posix() for path in source.rglob("*") if path.is_file()}
    files -= set(IGNORED)
    expected = {name for name in files if name.startswith("samon_core/")}
    expected |= {f"samon_core/_app/{name}" for name in files if name.startswith(APP)}
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == expected


def test_the_installed_package_finds_its_own_app(site, elsewhere):
    script = "from samon_core.locations import app_folder; print(app_folder().relative_to(sys.argv[1]))"
    found = run(sys.executable, "-c", f"import sys; {script}", site, **elsewhere)
    assert found.strip() == os.path.join("samon_core", "_app")


def test_check(samon, elsewhere):
    options = ("--arm", "arm", "--subject", "id", "--visits", "v0,v1,v2,v3,v4,v5", "--json")
    arms = json.loads(run(samon, "check", REFERENCE / "six_visits.csv", *options, **elsewhere))["arms"]
    for label, expected in EXPECTED["arms"].items():
        assert (arms[label]["n"], arms[label]["completers"]) == (expected["n"], expected["completers"])


def test_analyze(samon, elsewhere):
    options = (*EXPECTED["options"].split(), "--json")
    arms = json.loads(run(samon, "analyze", REFERENCE / "six_visits.csv", *options, **elsewhere))["arms"]
    for label, expected in EXPECTED["arms"].items():
        tolerance = 0.001 * min(expected["se_if"])
        assert arms[label]["estimate"] == pytest.approx(expected["estimate"], abs=tolerance)


def test_validate(samon, elsewhere):
    assert json.loads(run(samon, "validate", "--json", **elsewhere))["passed"]


@pytest.fixture(scope="module")
def url(samon, installed):
    with running_app(installed, command=(samon,)) as address:
        yield address


def test_the_app_is_served_to_this_computer_only(url):
    assert status_of(url, "/_stcore/health") == 200
    assert handshake_status(url) == 101
    assert handshake_status(url, Host="elsewhere.invalid") == 403


def test_the_app_opens_on_a_sample_trial(browser, url):
    with new_page(browser) as page:
        page.goto(url)
        settle(page)
        assert page.get_by_test_id("stException").all_inner_texts() == []
        assert page.get_by_test_id("stVegaLiteChart").count() > 0
        assert page.outside_requests == []
