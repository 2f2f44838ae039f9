"""Every public name explains itself, with no need of the docs, which the wheel does not ship."""

import doctest
import inspect
import re

import pytest

import samon_core

# The user is handed these, and does not call them.
NOT_CALLED = ("Analysis", "Trial", "InputError")


@pytest.mark.parametrize("name", [name for name in samon_core.__all__ if name not in NOT_CALLED])
def test_a_docstring_describes_every_parameter(name):
    public = getattr(samon_core, name)
    _, _, section = inspect.cleandoc(public.__doc__ or "").partition("Parameters\n----------\n")
    section = re.split(r"^\w+\n-+$", section, flags=re.M)[0]
    # An entry starts a line, and may share it: "lower, upper : float".
    entries = re.findall(r"^([\w*][\w*, ]*?)(?: :.*)?$", section, re.M)
    described = {parameter.strip(" *") for entry in entries for parameter in entry.split(",")}
    assert set(inspect.signature(public).parameters) <= described


@pytest.mark.parametrize("name", samon_core.__all__)
def test_a_docstring_has_an_example_that_runs(name, tmp_path, monkeypatch):
    """So do those of a class's methods. An example imports all that it uses."""
    monkeypatch.chdir(tmp_path)
    public = getattr(samon_core, name)
    assert ">>>" in (public.__doc__ or "")
    runner, report = doctest.DocTestRunner(verbose=False), []
    for examples in doctest.DocTestFinder().find(public, name, globs={}):
        runner.run(examples, out=report.append)
    assert runner.tries
    assert not runner.failures, "".join(report)
