"""The examples in the docs run, and what the docs point to exists."""

import re
import shlex
import shutil

import pytest

from tests.support.command import run
from tests.support.places import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    return [
        pytest.param(code, id=f"{page.stem}-{number}")
        for page in PAGES
        if page.stem != "tutorial"  # whose commands build on each other: see test_manual.py
        for number, code in enumerate(re.findall(f"```{language}\n(.*?)```", page.read_text("utf-8"), re.S))
    ]


@pytest.fixture
def folder_with_samples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("code", blocks("python"))
def test_python_examples_run(code, folder_with_samples, capsys):
    exec(code, {})
    assert capsys.readouterr().out


@pytest.mark.parametrize("code", blocks("sh"))
def test_command_examples_run(code, folder_with_samples):
    for line in code.splitlines():
        program, *arguments = shlex.split(line, comments=True)
        finished = run(*arguments)
        assert (program, finished.status) == ("samon", 0), finished.err


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.S)


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)$", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def resolves(link, page):
    file, _, anchor = link.partition("#")
    target = page.parent / file if file else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    links = re.findall(r"\]\((?!https?://)([^)]+)\)", prose(page))
    assert [link for link in links if not resolves(link, page)] == []


def test_the_method_page_names_functions_and_tests_that_exist():
    page = (ROOT / "docs/method.md").read_text("utf-8")
    functions = re.findall(r"`([\w/]+\.py)`: `(\w+)`", page)
    assert functions
    for file, name in functions:
        assert re.search(rf"(def|class) {name}\b", (ROOT / "samon_core" / file).read_text("utf-8")), name
    tests = {path.name for path in (ROOT / "tests").rglob("test_*.py")}
    assert set(re.findall(r"`(test_\w+\.py)`", page)) <= tests
