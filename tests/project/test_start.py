"""start.py, with a real environment and a stand-in for pip."""

import ast
import os
import platform
import runpy
import shutil
import subprocess
import sys
import sysconfig
import tomllib

import pytest
from packaging.requirements import Requirement

from tests.support.places import ROOT

FAKE_PIP = """
import os, pathlib, sys, sysconfig
if "--dry-run" in sys.argv:
    sys.exit("OFFLINE" in os.environ)
if "install" in sys.argv:
    print("pip installs", sys.argv[-1])
    folder = os.fsencode(sys.argv[-1].removesuffix("[dev]"))
    pathlib.Path(sysconfig.get_path("purelib"), "_editable_impl_samon_core.pth").write_bytes(folder)
    sys.exit(int(os.environ.get("PIP_STATUS", 0)))
"""
ECHO = (
    "import os, sys; print(__spec__.name.split('.')[0], sys.argv[1:], os.getcwd(), sys.prefix); sys.exit(7)"
)
# As on Windows, files' names are Unicode, and the locale cannot read UTF-8.
OLD_CODE_PAGE = {"LC_ALL": "C", "PYTHONUTF8": "1"}


@pytest.fixture
def project(tmp_path):
    """A copy of start.py whose pip, pytest and samon only say how they were called."""
    folder = tmp_path / "my project"
    folder.mkdir()
    shutil.copy(ROOT / "start.py", folder)
    (folder / "pyproject.toml").write_text("# first")
    (tmp_path / "fakes").mkdir()
    for name, source in {"pip": FAKE_PIP, "pytest": ECHO, "ensurepip": ""}.items():
        (tmp_path / "fakes" / f"{name}.py").write_text(source)
    (folder / "samon_core").mkdir()
    (folder / "samon_core/__init__.py").write_text("is_the_projects = True")
    (folder / "samon_core/__main__.py").write_text(ECHO)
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
        errors="replace",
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
    assert "Check the internet" not in failed.stderr
    assert "Check the internet" in start(ready, PIP_STATUS="1", OFFLINE="1").stderr
    assert "pip installs" in start(ready).stderr


def test_an_accent_in_the_folders_name_needs_no_pth_file(ready):
    project = ready.rename(ready.with_name("Ángela's {étude}"))
    assert start(project, "check", **OLD_CODE_PAGE).stdout.startswith("samon_core ['check']")
    assert list(project.glob(".venv/**/*samon*.pth")) == []
    # Nor does a process that start.py did not start, such as the `samon` command or a cluster's worker.
    python = runpy.run_path(str(project / "start.py"))["PYTHON"]
    env = os.environ | OLD_CODE_PAGE | {"PYTHONPATH": ""}
    command = [python, "-c", "from samon_core import is_the_projects"]
    assert subprocess.call(command, env=env, cwd=project.parent) == 0


def test_a_file_in_the_project_does_not_stand_in_for_a_package(ready):
    (ready / "csv.py").write_text("raise SystemExit(1)")
    (ready / "samon_core/__init__.py").write_text("import csv")
    assert start(ready).returncode == 7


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


def pretend(patch, system, machine, build, version):
    patch.setattr(sys, "platform", system)
    patch.setattr(platform, "machine", lambda: machine)
    patch.setattr(sysconfig, "get_platform", lambda: build)
    patch.setattr(sys, "version_info", (*version, 1))
    patch.setattr(sys, "maxsize", 2**31 - 1 if build == "win32" else 2**63 - 1)


@pytest.mark.parametrize(
    ("python", "remedy"),
    [
        (("linux", "x86_64", "linux-x86_64", (3, 10)), "needs Python 3.11 or later"),
        (("win32", "ARM64", "win-arm64", (3, 13)), "Windows installer (64-bit)"),
        (("win32", "AMD64", "win32", (3, 13)), "with a 64-bit one"),
        (("darwin", "x86_64", "macosx-10.15-universal2", (3, 14)), "python3.13 start.py"),
    ],
)
def test_an_unsuitable_python_is_told_so_before_any_work(project, monkeypatch, capsys, python, remedy):
    ast.parse((project / "start.py").read_text(), feature_version=(3, 6))
    main = runpy.run_path(str(project / "start.py"))["main"]
    with monkeypatch.context() as patch:
        pretend(patch, *python)
        status = main([])
    assert status == 1
    assert remedy in capsys.readouterr().err
    assert not (project / ".venv").exists()


@pytest.mark.parametrize(
    ("python", "numba"),
    [
        (("win32", "ARM64", "win-amd64", (3, 14)), "0.68.1"),
        (("darwin", "arm64", "macosx-10.15-universal2", (3, 14)), "0.68.1"),
        (("darwin", "x86_64", "macosx-10.13-universal2", (3, 13)), "0.62.1"),
        (("linux", "x86_64", "linux-x86_64", (3, 14)), "0.68.1"),
    ],
)
def test_a_suitable_python_is_asked_for_a_numba_that_is_built_for_it(monkeypatch, python, numba):
    why_unsuitable = runpy.run_path(str(ROOT / "start.py"))["why_unsuitable"]
    with monkeypatch.context() as patch:
        pretend(patch, *python)
        reason = why_unsuitable()
    assert reason is None
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    system = {"sys_platform": python[0], "platform_machine": python[1]}
    (asked,) = (
        each for each in map(Requirement, declared) if each.name == "numba" and each.marker.evaluate(system)
    )
    assert [each for each in ("0.62.1", "0.63.0", "0.68.1") if each in asked.specifier] == [numba]


def test_an_environment_that_an_unsuitable_python_made_is_not_used(ready, monkeypatch):
    environment_works = runpy.run_path(str(ready / "start.py"))["environment_works"]
    assert environment_works()
    (ready.parent / "fakes/sitecustomize.py").write_text("import sys; sys.maxsize = 2**31 - 1")
    monkeypatch.setenv("PYTHONPATH", str(ready.parent / "fakes"))
    assert not environment_works()
