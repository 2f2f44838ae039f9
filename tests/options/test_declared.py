"""A setting that is declared once reaches the flag, the help, the docstring, the command and the file."""

import json
import re
import subprocess
import sys
from dataclasses import asdict, dataclass, fields, replace

import pytest

from samon_core import BiasFunction, Exclusion, InputError, Opinion, Settings, analyze, load_sample
from samon_core.analyses.tilting.planning import settings as home
from samon_core.cli import inputs
from samon_core.cli.arguments import parse
from samon_core.options.declared import changed, from_document, setting, to_document
from samon_core.options.kinds import whole_number
from samon_core.output.export import reproduce
from tests.support.places import ROOT


@dataclass(frozen=True, kw_only=True)
class WithPatience(Settings):
    """The settings, and a made-up one."""

    days_to_wait: int = setting(7, whole_number(1, 30), "DAYS", "how long to wait for the last 5 %")


@pytest.fixture
def declared(monkeypatch):
    """As if the made-up setting stood in Settings itself."""
    for module in (home, inputs, reproduce):
        monkeypatch.setattr(module, "Settings", WithPatience)


def test_it_has_its_default_and_its_check():
    assert WithPatience().days_to_wait == 7
    with pytest.raises(InputError, match=r"days_to_wait is 31\. Give a whole number from 1 to 30"):
        WithPatience(days_to_wait=31)


def test_it_is_in_the_docstring():
    assert "days_to_wait : int, default: 7\n    How long to wait for the last 5 %." in WithPatience.__doc__
    assert "days_to_wait" not in Settings.__doc__


def test_it_has_a_flag_with_help(declared, capsys):
    assert inputs.settings_of(parse(["analyze", "FILE"])) == WithPatience()
    assert inputs.settings_of(parse(["simulate", "FILE", "--trials=2", "--days-to-wait=9"])).days_to_wait == 9
    with pytest.raises(SystemExit):
        parse(["analyze", "--help"])
    shown = " ".join(capsys.readouterr().out.split())
    assert "--days-to-wait DAYS how long to wait for the last 5 % (7)" in shown


def test_it_is_reproduced_unless_it_is_the_default(declared):
    plain = analyze(load_sample("bipolar"), WithPatience(alpha=[0], bandwidths=(5, 5), interval="wald-if"))
    assert "wait" not in reproduce.command_line(plain) + reproduce.python_snippet(plain)
    patient = replace(plain, plan=replace(plain.plan, settings=replace(plain.settings, days_to_wait=9)))
    assert reproduce.arguments(patient)[-1] == "--days-to-wait=9"
    assert "    days_to_wait=9,\n" in reproduce.python_snippet(patient)


def test_it_is_saved_and_an_older_file_takes_its_default():
    document = json.loads(json.dumps(to_document(WithPatience(days_to_wait=9))))
    assert from_document(WithPatience, document) == WithPatience(days_to_wait=9)
    assert from_document(WithPatience, to_document(Settings(seed=3))) == WithPatience(seed=3)
    with pytest.raises(InputError, match="no setting days_to_wait"):
        from_document(Settings, document)


NONE_THE_DEFAULT = Settings(
    model="other", bias=BiasFunction.from_points([(0, 0), (1.5, 1)]), alpha=[-1, 0.25, 3], folds="loo",
    shuffle_folds=True, loss="paper", min_bandwidth=0.5, max_bandwidth=9, bandwidths=(1, 2),
    arm_bandwidths={"a=b": (3, 4)}, hold_bandwidths=True, round_to=0.1, gaps="truncate", imputations=3,
    gap_predictors=[], estimand="at-most:3", target="week 1", exclusions=[Exclusion("A=1", 'a "b"')],
    bootstrap=2, resample="model", interval="percentile", level=0.9, seed=0, margin=-1,
    plausible_gap=(-1, 1), opinions=[Opinion("Lee: 1", {"a": (0, 1), "b": (5, 4, 1, 2)}, "x=y")],
    opinion="Lee: 1", reason_weights={"a:Felt = well": -1},
)  # fmt: skip


def test_every_setting_survives_the_command_line_and_the_file():
    values = changed(NONE_THE_DEFAULT)
    assert list(values) == [each.name for each in fields(Settings)]
    assert from_document(Settings, json.loads(json.dumps(to_document(NONE_THE_DEFAULT)))) == NONE_THE_DEFAULT
    flagged = {name: value for name, value in values.items() if Settings.declared[name].flags}
    typed = [each for name, value in flagged.items() for each in Settings.declared[name].arguments(value)]
    assert asdict(inputs.settings_of(parse(["analyze", "FILE", *typed]))) == asdict(Settings(**flagged))


def test_the_docstring_lists_every_setting_before_its_example():
    parameters, _ = Settings.__doc__.split("Examples")
    assert re.findall(r"^(\w+) : ", parameters, re.M) == [each.name for each in fields(Settings)]


@pytest.mark.parametrize(("arguments", "needed"), [([], []), (["analyze", "FILE"], ["numpy"])])
def test_reading_the_command_line_loads_no_slow_library(arguments, needed):
    code = (
        f"import sys; from samon_core.cli.main import parse; parse({arguments}); "
        "print(*sorted({'numba', 'numpy', 'pandas', 'scipy'} & set(sys.modules)))"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert loaded.stdout.split() == needed
