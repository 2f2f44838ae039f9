"""`samon analyze` against the results of the R package samon 4.0.2."""

import copy
import json
import shlex
import shutil

import numpy as np
import pytest

from samon_core.cli import reference_cases
from tests.support.command import run, run_json

MADE_CASES = json.loads((reference_cases.REFERENCE / "expected.json").read_text())


def check_case(folder, name, case):
    """Through the command line, at the tolerances that `samon validate` applies too."""
    result = run_json("analyze", *(folder / file for file in case["files"]), *shlex.split(case["options"]))
    assert result["alpha"] == case["alpha"]
    assert set(result["arms"]) == set(case["arms"])
    for label, expected in case["arms"].items():
        error = np.subtract(result["arms"][label]["estimate"], expected["estimate"]) / expected["se_if"]
        assert np.abs(error).max() < 1e-3
    assert [check for check in reference_cases.check_case(name, case, folder) if not check.passed] == []


@pytest.mark.parametrize("name", MADE_CASES)
def test_synthetic_trials_match_samon(name):
    check_case(reference_cases.REFERENCE, name, MADE_CASES[name])


@pytest.mark.parametrize("name", ["panss", "btheb", "antidepressant", "adas"])
def test_public_trials_match_samon(public, name):
    check_case(public, name, json.loads((public / "expected.json").read_text())[name])


def test_validate_prints_ours_beside_samons_with_the_versions():
    status, out, _ = run("validate")
    assert status == 0
    assert "All 196 checks passed" in out
    assert all(word in out for word in ("samon 4.0.2", "Tolerance", "12.872624", f"numpy {np.__version__}"))


@pytest.mark.parametrize(
    ("quantity", "tolerance", "relative_to"),
    [("sigma_h", 1e-3, "sigma_h"), ("loss_f", 1e-7, "loss_f"), ("se_jk", 5e-3, "se_jk"),
     ("estimate", 1e-5, "se_if"), ("plug_in", 1e-5, "se_if"), ("se_if", 1e-5, "se_if")],
)  # fmt: skip
def test_validate_fails_just_beyond_each_tolerance(quantity, tolerance, relative_to, tmp_path, monkeypatch):
    case = copy.deepcopy(MADE_CASES["five_levels"])
    arm = case["arms"]["active"]
    arm[quantity] = (np.array(arm[quantity]) + 1.5 * tolerance * np.array(arm[relative_to])).tolist()
    shutil.copy(reference_cases.REFERENCE / "five_levels.csv", tmp_path)
    (tmp_path / "expected.json").write_text(json.dumps({"five_levels": case}))
    for other in ("history", "conventional"):
        (tmp_path / f"{other}.json").write_text("{}")
    monkeypatch.setattr(reference_cases, "REFERENCE", tmp_path)
    status, out, _ = run("validate", "--json")
    failed = [check["quantity"] for check in json.loads(out)["checks"] if not check["passed"]]
    assert status == 1
    assert any(name.startswith(quantity) for name in failed)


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
