"""`--recompute` says why, where a correction has changed a saved figure, and only there."""

from dataclasses import replace

import pytest

from samon_core import Settings, analyze, open_analysis
from samon_core.saved.corrections import SHARP_LOSS, corrections
from samon_core.saved.tilting import recomputed
from tests.saved.test_saved import edited
from tests.support.command import run
from tests.support.places import ROOT
from tests.support.trials import binary, make_arm, trial_of

# Saved by the release: `yes_or_no_arm(2)` as placebo and `yes_or_no_arm(5)` as low, with 5 draws.
BEFORE = ROOT / "tests/release/format-1-yes-or-no.samon"


def reasons(path):
    finished = run("analyze", path, "--recompute")
    return finished.status, [line for line in finished.err.splitlines() if line.startswith("Why: ")]


def test_a_file_of_the_release_opens_with_its_own_figures_and_recomputes_with_the_reason():
    saved = open_analysis(BEFORE)
    fresh = recomputed(saved)
    old, new = saved.arms["placebo"], fresh.arms["placebo"]
    assert new.estimate == pytest.approx(old.estimate, rel=1e-7)
    assert abs(new.se_jk / old.se_jk - 1).max() > 0.002
    assert [notice.kind for notice in corrections(saved, fresh, 1)] == [SHARP_LOSS] * 2
    status, said = reasons(BEFORE)
    assert (status, len(said)) == (1, 2)


def test_old_figures_are_recognised_after_they_are_saved_again(tmp_path):
    run("analyze", BEFORE, "--save", tmp_path / "again.samon")
    status, said = reasons(tmp_path / "again.samon")
    assert status == 1
    assert said[0].startswith("Why: placebo")


def test_a_file_saved_since_is_never_given_the_reason(tmp_path):
    def moved(results):
        results["arms"]["placebo"]["se_jk"][0] += 0.01
        return results

    path = tmp_path / "since.samon"
    run("analyze", BEFORE, "--recompute", "--save", path)
    assert reasons(path) == (0, [])
    path.write_bytes(edited(path.read_bytes(), "tilting/results.json", moved))
    assert reasons(path) == (1, [])


def test_nor_is_an_old_file_of_an_ordinary_outcome():
    saved = open_analysis(ROOT / "tests/release/format-1-study.samon")
    assert corrections(saved, recomputed(saved), 1) == []


def test_a_bandwidth_that_stopped_at_the_lower_limit_is_given_the_reason():
    y = binary(make_arm(79, n=35, visits=7, step=0, leaving=0.06))
    fresh = analyze(trial_of(y), Settings(alpha=(0,), interval="wald-if", shuffle_folds=False))
    ((label, arm),) = fresh.arms.items()
    fit = arm.fitted.fit
    short = replace(fit, tuning=(fit.tuning[0], fit.model.rule.low))
    estimates = replace(arm.estimates, fitted=replace(arm.fitted, fits=(short,)))
    saved = replace(fresh, arms={label: replace(arm, estimates=estimates)})
    assert [notice.kind for notice in corrections(saved, fresh, 1)] == [SHARP_LOSS]
    assert corrections(fresh, saved, 1) == []
