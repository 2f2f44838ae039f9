"""Single subjects' pulls, exclusions, and what an α says about the leavers."""

from dataclasses import replace

import numpy as np
import pytest

from samon_core import Exclusion, InputError, alpha_grid, analyze, read_trial
from samon_core.analyses.tilting.influence import with_and_without
from samon_core.analyses.tilting.judgement.leavers import implied_trajectories, next_outcome
from samon_core.cache import Cache
from tests.support import naive
from tests.support.command import run, run_json
from tests.support.trials import file_of, make_arm, straight_line, trial_of, with_gaps

ARMS = make_arm(1, n=40), make_arm(2, n=40)
ALPHA = (-5, 0, 5)


def named(*names):
    trial = trial_of(*ARMS)
    arms = tuple(
        replace(arm, subjects=(name, *arm.subjects[1:])) for arm, name in zip(trial.arms, names, strict=True)
    )
    return replace(trial, arms=arms)


@pytest.mark.parametrize(
    "options",
    [{"bandwidths": (4, 2)}, {"bandwidths": (4, 2), "shuffle_folds": True, "estimand": "change"}, {}],
)
def test_a_pull_is_what_analysing_without_the_subject_changes(options):
    result = analyze(trial_of(*ARMS), alpha=ALPHA, **options)
    arm = result.arms["low"]
    for row in (0, 17, 39):
        both = with_and_without(result.plan, "low", arm.subjects[row], cache=Cache())
        change = both[0].arms["low"].estimate - both[1].arms["low"].estimate
        assert arm.pull[row] == pytest.approx(change, abs=1e-9 if options else 1e-4)


def test_the_comparison_keeps_a_full_grid_that_was_extended():
    options = {"alpha": alpha_grid(-1, 1, 0.005), "plausible_gap": (-1, 6), "interval": "wald-if"}
    result = analyze(trial_of(*ARMS), **options)
    for each in with_and_without(result.plan, "low", "S41", cache=Cache()):
        assert each.alpha.tolist() == result.alpha.tolist()


def test_row_90_of_btheb_stands_out(public):
    result = analyze(read_trial(public / "btheb.csv"), alpha=ALPHA)
    arm = result.arms["BtheB"]
    assert arm.subjects[np.abs(arm.pull[:, 1]).argmax()] == "row 90"
    assert any("row 90" in text and "half a standard error" in text for text in result.warnings)


def test_an_exclusion_is_applied_once_and_listed_with_the_results(tmp_path):
    command = "analyze", file_of(tmp_path, *ARMS), "--exclude=S41=moved", "--exclude=low:S41=moved"
    result = run_json(*command)
    assert [arm["n"] for arm in result["arms"].values()] == [40, 39]
    assert result["exclusions"] == [{"subject": "S41", "reason": "moved", "arm": "low"}]
    assert sum("S41" in text and "moved" in text for text in result["warnings"]) == 1
    assert "S41 of low (moved)" in run(*command).out


@pytest.mark.parametrize(
    ("given", "message"),
    [("S41", "no reason"), ("S41= ", "no reason"), ("S99=x", "no subject"), ("placebo:S41=x", "no subject")],
)
def test_a_faulty_exclusion_is_refused(tmp_path, given, message):
    finished = run("analyze", file_of(tmp_path, *ARMS), "--exclude", given)
    assert (finished.status, message in finished.err) == (2, True)


def test_a_name_that_two_arms_use_needs_its_arm():
    with pytest.raises(InputError, match="Say which"):
        analyze(named("X", "X"), exclusions=Exclusion("X", "why"))
    result = analyze(named("X", "X"), exclusions=Exclusion("X", "why", "low"), alpha=0)
    assert [arm.n for arm in result.arms.values()] == [40, 39]


def test_a_name_may_begin_like_its_arm():
    result = analyze(named("X", "low:1"), exclusions=Exclusion("low:1", "why"), alpha=0)
    assert result.arms["low"].n == 39


@pytest.mark.parametrize("kept", [0, 1])
def test_excluding_nearly_everybody_is_refused(kept):
    trial = trial_of(*ARMS)
    with pytest.raises(InputError, match="Exclude fewer"):
        analyze(trial, exclusions=[Exclusion(name, "why") for name in trial.arm("low").subjects[kept:]])


@pytest.mark.parametrize("target", ["week2", "week3"])
@pytest.mark.parametrize("share", [0, 0.15])
def test_trajectories_run_from_the_baselines_to_the_gap(share, target):
    y = with_gaps(make_arm(3, n=60, visits=4), share=share)
    result = analyze(trial_of(y), alpha=4, imputations=3, target=target, shuffle_folds=True)
    arm, completes = result.arms["placebo"], ~np.isnan(y[:, int(target[-1]) :]).all(axis=1)
    paths = implied_trajectories(arm.fitted, result.bias, 4)
    assert paths.completers[0] == pytest.approx(y[completes, 0].mean())
    assert paths.noncompleters[0] == pytest.approx(y[~completes, 0].mean())
    assert paths.noncompleters[-1] - paths.completers[-1] == pytest.approx(arm.noncompleter_gap[0])


@pytest.mark.parametrize("alpha", [-500, 0, 3])
def test_the_leavers_next_outcome_is_the_stayers_tilted(alpha):
    y = ARMS[0]
    result = analyze(trial_of(y), alpha=0, bandwidths=(4, 2))
    here, there, _, q = naive.transitions(y, 4, 2)[1]
    found = next_outcome(result.arms["placebo"].fitted, 1, here[3])
    tilted = q[3] * np.exp(alpha * straight_line(y)(there))
    assert found.stayers == pytest.approx(q[3])
    assert found.leavers(result.bias, alpha) == pytest.approx(tilted / tilted.sum())
