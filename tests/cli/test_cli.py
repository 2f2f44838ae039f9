"""The command line: its JSON, its text, bad options and Ctrl-C."""

import os
import signal
import subprocess
import sys

import numpy as np
import pytest

from samon_core import BiasFunction, analyze
from tests.support.command import run, run_json
from tests.support.places import ROOT
from tests.support.trials import file_of, make_arm, trial_of

ARMS = make_arm(1), make_arm(2)
BY_ALPHA = ("plug_in", "estimate", "se_if", "se_jk", "lower", "upper", "noncompleter_gap")


@pytest.fixture
def path(tmp_path):
    return file_of(tmp_path, *ARMS)


def test_analyze_json_has_the_promised_names_and_defaults(path):
    result = run_json("analyze", path)
    promised = {"format": 1, "interval": "wald-jk", "level": 0.95, "control": "placebo"}
    assert {name: result[name] for name in promised} == promised
    assert all(isinstance(text, str) for text in result["warnings"])
    assert result["alpha"] == np.linspace(-10, 10, 41).tolist()
    for arm, y in zip(result["arms"].values(), ARMS, strict=True):
        assert (arm["n"], arm["completers"], arm["plausible_alpha"]) == (30, sum(y[:, -1] > 0), None)
        assert min(arm["sigma_h"], arm["sigma_f"]) > 0
        assert np.shape([arm[name] for name in BY_ALPHA]) == (7, 41)
    assert np.shape([result["contrasts"]["low"][name] for name in ("estimate", "lower", "upper")]) == (
        3,
        41,
        41,
    )


def test_check_json_has_the_promised_names(path):
    result = run_json("check", path)
    assert (result["format"], result["visits"], result["warnings"]) == (1, ["week0", "week1", "week2"], [])
    seen = (ARMS[1] > 0).sum(axis=0).tolist()
    assert result["arms"]["low"] == {"n": 30, "completers": seen[-1], "observed": seen, "with_gaps": 0}


def test_what_was_not_computed_is_null(path):
    assert run_json("analyze", path, "--interval", "wald-if")["arms"]["low"]["se_jk"] is None


def test_the_text_shows_the_rounded_results_with_the_bias_function(path):
    command = "analyze", path, "--bias", "0,100,2,3"
    arm, (status, out, err) = run_json(*command)["arms"]["low"], run(*command)
    row = ["low", "0", *(f"{arm[name][20]:.2f}" for name in ("estimate", "lower", "upper"))]
    assert row in [line.split()[:5] for line in out.splitlines()]
    assert "Beta(2, 3) on 0 to 100" in out
    assert (status, "Note:" in out, "Note:" in err) == (0, False, True)


@pytest.mark.parametrize(
    ("options", "settings"),
    [
        ("--alpha -2:2:2 --bias -5,100,2,3", {"alpha": [-2, 0, 2], "bias": (-5, 100, 2, 3)}),
        ("--bias-points 0:0,50:1,99:1", {"bias": BiasFunction.from_points([(0, 0), (50, 1), (99, 1)])}),
        ("--folds loo --loss paper", {"folds": "loo", "loss": "paper"}),
        ("--folds 3 --shuffle-folds --seed 0", {"folds": 3, "shuffle_folds": True, "seed": 0}),
        ("--min-bandwidth 4 --max-bandwidth 5", {"min_bandwidth": 4, "max_bandwidth": 5}),
        ("--bandwidths 6,2 --level 0.8", {"bandwidths": (6, 2), "level": 0.8}),
        ("--hold-bandwidths --round 2", {"hold_bandwidths": True, "round_to": 2}),
        ("--bootstrap 5 --resample subjects --workers 3", {"bootstrap": 5, "resample": "subjects"}),
    ],
)
def test_each_option_reaches_the_analysis(path, options, settings):
    printed = run_json("analyze", path, *options.split())["contrasts"]["low"]["lower"]
    assert printed == analyze(trial_of(*ARMS), **settings).contrasts["low"].lower.tolist()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--alpha=1:2", "neither FROM:TO:STEP nor A,B,C"),
        ("--alpha=5:1:1", "lower end first"),
        ("--alpha=0:1:0", "positive step"),
        ("--alpha=0:1:0.0001", "longer step"),
        ("--alpha=nan", "finite numbers"),
        ("--alpha=5000", "Keep α within ±600"),
        ("--bias 0,100", "four numbers"),
        ("--bias 100,0,1,1", "lower limit"),
        ("--bias 0,100,0,1", "two positive numbers"),
        ("--folds 1", "at least 2"),
        ("--folds many", "whole number"),
        ("--loss other", "samon and paper"),
        ("--max-bandwidth 0", "positive number"),
        ("--min-bandwidth 9 --max-bandwidth 2", "above the largest"),
        ("--bandwidths 1", "two numbers"),
        ("--bandwidths 1,-1", "positive number"),
        ("--arm-bandwidths other=1,1", "The arms are placebo and low"),
        ("--arm-bandwidths 1,1", "names no arm"),
        ("--round 1000", "smaller step"),
        ("--gaps ignore", "truncate"),
        ("--bootstrap 1", "Give 0 for none"),
        ("--bootstrap -5", "whole number"),
        ("--interval percentile", "Add --bootstrap"),
        ("--interval best", "boot-jk-sym"),
        ("--level 95", "such as 0.95"),
        ("--seed -1", "at least 0"),
        ("--workers 0", "whole number"),
        ("--boot 5", "unrecognized arguments"),
    ],
)
def test_a_bad_option_exits_with_status_2_and_says_why(path, options, message):
    status, out, err = run("analyze", path, *options.split())
    assert (status, out) == (2, "")
    assert message in err


def test_a_missing_file_is_named(tmp_path):
    status, _, err = run("analyze", tmp_path / "absent.csv")
    assert status == 2
    assert "absent.csv cannot be read" in err


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process.")
def test_ctrl_c_ends_a_bootstrap_without_a_traceback(path):
    # A test run started in the background would hand down an ignored SIGINT.
    script = (
        "import runpy, signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
        "runpy.run_module('samon_core')"
    )
    command = [sys.executable, "-c", script, "analyze", path, "--alpha=0", "--bootstrap", "100000"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=ROOT, bufsize=0, **pipes) as process:
        try:
            seen = b""
            while b"of 100,000 draws" not in seen and (more := process.stderr.read(4096)):
                seen += more
            process.send_signal(signal.SIGINT)
            out, err = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (process.returncode, out) == (130, b"")
    assert err.endswith(b"samon: stopped.\n")
    assert b"Traceback" not in seen + err


def test_the_model_checks_and_comparators_are_the_apis(tmp_path):
    arms = make_arm(1, n=50, visits=4, leaving=0.1), make_arm(2, n=50, visits=4, leaving=0.1)
    arguments = "analyze", file_of(tmp_path, *arms), "--check-model", "--comparators=10", "--alpha=0,3"
    found, expected = run_json(*arguments), analyze(trial_of(*arms), alpha=(0, 3))
    assert found["model_check"]["p_value"] == expected.check_model().p_value
    for each in expected.comparators(10).comparators:
        own = found["comparators"]["models"][each.family][each.arm]
        assert own["estimate"] == each.estimate.tolist()
        assert own["lower"] == each.interval(0.95, 10)[0].tolist()
    text = run(*arguments).out
    assert "The four checks" in text
    assert "Truncated normal" in text
