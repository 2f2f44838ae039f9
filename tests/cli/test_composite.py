"""`samon composite`, with its saved file and its reports."""

import json
import re
import shlex
from dataclasses import asdict

import numpy as np
import pytest
from scipy.stats import CensoredData, logrank

from samon_core import Exclusion, analyze, composite, open_analysis, read_trial
from samon_core.analyses.composite.checks import log_rank_p
from samon_core.output.charts import death_contour
from samon_core.output.charts import deaths as charts
from samon_core.output.charts.style import to_spec
from samon_core.output.export import reproduce
from samon_core.output.export.composite import as_json, as_text
from samon_core.output.report.contents import compose
from samon_core.output.sentences import deaths as words
from tests.support.command import run, run_json
from tests.support.deaths import arm_table, table_of, trial_of
from tests.support.reports import workbook_text

ARMS = arm_table(1, dying=0.45), arm_table(2, dying=0.2)
READ = shlex.split("--visits v0,v1,v2 --survival day --duration 100 --better higher --limits 0,100")


@pytest.fixture
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table_of(*ARMS).to_csv("trial.csv", index=False)
    return "trial.csv"


def test_the_json_has_the_published_shape(data):
    printed = run_json("composite", data, *READ, "--delta=-0.1:0.1:0.1")
    assert (printed["format"], printed["delta"], printed["control"]) == (1, [-0.1, 0, 0.1], "placebo")
    arm, contrast = printed["arms"]["placebo"], printed["contrasts"]["low"]
    assert [list(each) for each in arm["quantiles"][0]] == [["died_on_day"], ["died_on_day"], ["score"]]
    assert (arm["n"], arm["deaths"], arm["completers"]) == (
        60,
        (ARMS[0]["day"] < 999).sum(),
        len(ARMS[0].dropna()),
    )
    assert [contrast[name] for name in ("lower", "upper", "p_value")] == [None] * 3
    # A row is the control's δ: the better its missing survivors, the less the active arm gains.
    assert (np.diff(contrast["theta"], axis=0) < 0).all()
    assert (np.diff(contrast["theta"], axis=1) > 0).all()


def test_it_is_saved_reopened_recomputed_and_reproduced(data):
    options = (
        "--bootstrap=12 --endpoint change --residuals kernel --plausible-gap=-3,3 --plausible-gap=low=-30,0"
    )
    printed = run_json("composite", data, *READ, *options.split(), "--exclude=S002=Twice", "--save=x.samon")
    opened = open_analysis("x.samon", part="composite")
    assert run_json("composite", "x.samon") == printed == as_json(opened)
    assert printed["contrasts"]["low"]["verdict"]["limits"]
    assert "every number is identical" in run("composite", "x.samon", "--recompute").err
    assert run_json(*reproduce.sibling_command("composite", opened)[1:])["contrasts"] == printed["contrasts"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (READ[:2], "has no survival times. Name their column with --survival"),
        ([*READ, "--delta=1:0:1"], "The δ grid"),
        (["--visits=v1,v2", *READ[2:], "--common-baseline", "--endpoint=change"], "no measured baseline"),
    ],
)
def test_a_mistake_is_explained(data, options, words):
    status, _, err = run("composite", data, *options)
    assert (status, words in err) == (2, True)


def test_the_log_rank_test_is_scipys():
    laws = [arm.law for arm in composite(trial_of(*ARMS), delta=0).arms.values()]
    censored = [CensoredData.right_censored(arm["day"], arm["day"] == 999) for arm in ARMS]
    assert log_rank_p(*laws) == pytest.approx(logrank(*censored).pvalue)


@pytest.mark.parametrize("better", ["higher", "lower"])
def test_the_words_and_the_axes_follow_the_better_direction(better):
    result = composite(trial_of(*ARMS, better=better), bootstrap=30)
    contrast, tip = result.contrasts["low"], result.tipping_point("low")
    assert f"low does better in {100 * contrast.better[10, 10]:.0f} and" in words.pairs(result, "low")
    frames = to_spec(death_contour.contour(result, "low"))["datasets"].values()
    cells = next(frame for frame in frames if "Lower" in frame)
    assert cells.corr()["θ"]["x"] > 0 > cells.corr()["θ"]["y"]  # worse is to the right and up
    if tip:
        expected = (
            r"better in placebo and [\d.]+ points worse in low" if result.side("low") else r"worse in placebo"
        )
        assert re.search(expected, words.tipping_point(result, "low"))
    curve = next(
        frame for frame in to_spec(charts.composite(result))["datasets"].values() if "Share" in frame
    )
    for _, own in curve.groupby("Arm"):
        assert own["Share"].is_monotonic_increasing
        assert own["Share"].iloc[-1] > 0.995


@pytest.mark.parametrize(
    "arms",
    [
        (arm_table(1, dying=0), arm_table(2, dying=0)),
        (arm_table(1, missing=0), arm_table(2, missing=0)),
        (arm_table(1, dying=1), arm_table(2)),
        (arm_table(1, visits=1), arm_table(2, visits=1, missing=0), arm_table(3, visits=1)),
    ],
    ids=["nobody dies", "nothing is missing", "an arm dies", "three arms and one visit"],
)
def test_an_awkward_trial_is_reported_without_nan(arms):
    result = composite(trial_of(*arms), bootstrap=6, plausible_gap=(-5, 2))
    for text in (as_text(result), json.dumps(asdict(compose(result, subjects=True))), workbook_text(result)):
        assert "pairs of patients" in text
        assert not re.search(r"\b(nan|inf)\b", text, re.IGNORECASE)
    assert json.dumps(as_json(result), allow_nan=False)


def test_its_sections_lead_a_report_and_name_nobody(data):
    trial = read_trial(data, visits=["v0", "v1", "v2"], survival="day", duration=100)
    left_out = [Exclusion("S003", "A twin of S004")]
    results = (
        analyze(trial, alpha=0, imputations=2, exclusions=left_out),
        composite(trial, exclusions=left_out),
    )
    report = compose(*results)
    assert report.blocks[0].text == "1. Death and missing scores: conclusion"
    text = json.dumps(asdict(report), ensure_ascii=False)
    assert all(words in text for words in ("samon composite", "[1] Scharfstein", "A twin of [withheld]"))
    assert not re.search(r"\bS\d{3}\b|Residual checks", text)
    assert run("composite", data, *READ, "--report=x.pdf").status == 0
