"""`samon analyze` against the results of the R package samon 4.0.2."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from command import run_json

from samon_core import analyze, read_trial
from samon_core.model.bandwidths import loss

MADE = Path(__file__).parent / "reference"
MADE_CASES = json.loads((MADE / "expected.json").read_text())


def check_case(folder, case):
    files = [folder / name for name in case["files"]]
    options = shlex.split(case["options"])
    result = run_json("analyze", *files, *options)
    assert result["alpha"] == case["alpha"]
    assert set(result["arms"]) == set(case["arms"])
    given = [f"--arm-bandwidths={label}={a['sigma_h']},{a['sigma_f']}" for label, a in case["arms"].items()]
    at_given = run_json("analyze", *files, *options, *given)
    for label, expected in case["arms"].items():
        ours = result["arms"][label]
        assert (ours["n"], ours["completers"]) == (expected["n"], expected["completers"])
        for name in ("sigma_h", "sigma_f"):
            assert ours[name] == pytest.approx(expected[name], rel=1e-3)
        for name in ("plug_in", "estimate", "se_if"):
            for arm, tolerance in ((ours, 1e-3), (at_given["arms"][label], 1e-5)):
                error = np.abs(np.subtract(arm[name], expected[name])) / expected["se_if"]
                assert error.max() < tolerance, (label, name)
        if expected["se_jk"] is not None:
            assert ours["se_jk"] == pytest.approx(expected["se_jk"], rel=5e-3), label


def check_losses(trial, case):
    for label, arm in analyze(trial, alpha=0, interval="wald-if", gaps="truncate").arms.items():
        expected, fitted = case["arms"][label], arm._fitted
        for part, letter in (("leaving", "h"), ("next", "f")):
            ours = loss(fitted.fit.data, fitted.spec.rule, part, np.array([expected[f"sigma_{letter}"]]))
            assert ours[0] == pytest.approx(expected[f"loss_{letter}"], rel=1e-7)


@pytest.mark.parametrize("name", MADE_CASES)
def test_synthetic_trials_match_samon(name):
    check_case(MADE, MADE_CASES[name])
    check_losses(read_trial(MADE / f"{name}.csv"), MADE_CASES[name])


@pytest.mark.parametrize("name", ["panss", "btheb", "antidepressant", "adas"])
def test_public_trials_match_samon(public, name):
    case = json.loads((public / "expected.json").read_text())[name]
    check_case(public, case)
    options = {"antidepressant": {"outcome": "HAMDTL17"}, "adas": {"where": "PARAMCD=ACTOT"}}.get(name, {})
    check_losses(read_trial([public / file for file in case["files"]], **options), case)


def test_panss_bootstrap_intervals_have_samons_widths(public):
    files = public / "panss_placebo.txt", public / "panss_risperidone.txt"
    options = shlex.split("--bias 30,210,4,7 --max-bandwidth 50 --alpha=-10,0,10 --bootstrap 1000")
    result = run_json("analyze", *files, *options)
    assert result["interval"] == "boot-jk-sym"
    published = {
        "panss_placebo": [82.2 - 66.7, 91.1 - 75.5, 106.7 - 83.5],
        "panss_risperidone": [71.5 - 60.9, 76.5 - 65.9, 81.1 - 70.4],
    }
    for label, widths in published.items():
        arm = result["arms"][label]
        assert np.subtract(arm["upper"], arm["lower"]) == pytest.approx(widths, rel=0.15)
    difference = result["contrasts"]["panss_risperidone"]
    assert difference["upper"][1][1] - difference["lower"][1][1] == pytest.approx(20.9 - 3.2, rel=0.15)
