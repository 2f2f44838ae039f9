"""The examples in the docs run."""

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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\(([\w./-]+)(?:#[\w-]+)?\)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_method_page_names_functions_and_tests_that_exist():
    page = (ROOT / "docs/method.md").read_text("utf-8")
    functions = re.findall(r"`([\w/]+\.py)`: `(\w+)`", page)
    assert functions
    for file, name in functions:
        assert re.search(rf"(def|class) {name}\b", (ROOT / "samon_core" / file).read_text("utf-8")), name
    assert all((ROOT / "tests" / name).exists() for name in re.findall(r"`(test_\w+\.py)`", page))
