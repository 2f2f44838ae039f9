"""start.py, with a real environment and a stand-in for pip."""

import ast
import os
import runpy
import shutil
import subprocess
import sys

import pytest

from tests.support.places import ROOT

FAKE_PIP = """
import os, pathlib, sys
if "install" in sys.argv:
    print("pip installs", sys.argv[-1])
    sys.exit(int(os.environ.get("PIP_STATUS", 0)))
"""
ECHO = (
    "import os, sys; print(__spec__.name.split('.')[0], sys.argv[1:], os.getcwd(), sys.prefix); sys.exit(7)"
)


@pytest.fixture
def project(tmp_path):
    """A copy of start.py whose pip, pytest and samon only say how they were called."""
    folder = tmp_path / "my project"
    folder.mkdir()
    shutil.copy(ROOT / "start.py", folder)
    (folder / "pyproject.toml").write_text("# first")
    (tmp_path / "fakes").mkdir()
    for name, source in {"pip": FAKE_PIP, "pytest": ECHO, "samon_core": ECHO, "ensurepip": ""}.items():
        (tmp_path / "fakes" / f"{name}.py").write_text(source)
    return folder


@pytest.fixture
def ready(project):
    """The project with an empty environment, which is much quicker to make without pip."""
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", project / ".venv"], check=True)
    return project


def start(project, *arguments, **env):
    return subprocess.run(
        [sys.executable, project / "start.py", *arguments],
        cwd=project.parent,
        env=os.environ | {"PYTHONPATH": str(project.parent / "fakes")} | env,
        capture_output=True,
        text=True,
    )


def test_the_first_run_makes_an_environment_and_passes_the_arguments_on(project):
    result = start(project, "check", "a b.csv")
    assert "Making a Python environment" in result.stderr
    assert f"pip installs {project}\n" in result.stderr
    assert result.stdout == f"samon_core ['check', 'a b.csv'] {project.parent} {project / '.venv'}\n"
    assert result.returncode == 7


def test_the_tests_run_in_the_project_with_the_dev_extra(ready):
    start(ready)
    result = start(ready, "test", "-k", "draw")
    assert f"pip installs {ready}[dev]" in result.stderr
    assert result.stdout.startswith(f"pytest ['-k', 'draw'] {ready} ")
    assert start(ready).stderr == start(ready, "test").stderr == ""


def test_it_installs_again_only_when_pyproject_changes(ready):
    start(ready)
    assert start(ready).stderr == ""
    (ready / "pyproject.toml").write_text("# second")
    assert "pip installs" in start(ready).stderr


def test_a_failed_install_is_explained_and_never_trusted(ready):
    start(ready)
    failed = start(ready, "test", PIP_STATUS="1")
    assert (failed.returncode, failed.stdout) == (1, "")
    assert "The installation failed" in failed.stderr
    assert "Traceback" not in failed.stderr
    assert "pip installs" in start(ready).stderr


def test_an_incomplete_copy_is_explained(ready):
    (ready / "pyproject.toml").unlink()
    result = start(ready)
    assert result.returncode == 1
    assert result.stderr.startswith("Could not start")
    assert "pyproject.toml" in result.stderr


def test_ctrl_c_while_installing(project, monkeypatch, capsys):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(subprocess, "call", interrupt)
    assert runpy.run_path(str(project / "start.py"))["main"]([]) == 130
    assert "Stopped" in capsys.readouterr().err


def test_an_old_python_is_told_so(project, monkeypatch, capsys):
    ast.parse((project / "start.py").read_text(), feature_version=(3, 6))
    main = runpy.run_path(str(project / "start.py"))["main"]
    with monkeypatch.context() as patch:
        patch.setattr(sys, "version_info", (3, 10, 14))
        status = main([])
    assert status == 1
    assert "needs Python 3.11 or later" in capsys.readouterr().err
    assert not (project / ".venv").exists()
