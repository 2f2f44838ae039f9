"""`samon samples` gives an installed wheel the files that the manual uses."""

import pytest

from tests.support.command import run
from tests.support.places import ROOT


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path / "sample_data"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.csv")}


def test_every_sample_is_copied_and_a_second_run_says_the_same(folder):
    first = run("samples")
    assert first.status == 0
    assert contents(folder) == contents(ROOT / "sample_data")
    assert run("samples") == first


def test_a_file_of_the_users_is_kept_and_named(folder):
    folder.mkdir()
    (folder / "pain.csv").write_text("mine")
    assert "pain.csv is not the sample" in run("samples").out
    assert (folder / "pain.csv").read_text() == "mine"


def test_a_folder_that_cannot_be_made_is_bad_input(folder):
    folder.write_text("a file")
    finished = run("samples")
    assert finished.status == 2
    assert str(folder) in finished.err
