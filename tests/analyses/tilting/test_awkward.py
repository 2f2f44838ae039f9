"""Awkward but ordinary trials give a right answer or a clear message."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from samon_core import InputError, analyze
from tests.support import naive
from tests.support.command import run, run_json
from tests.support.trials import LABELS, binary, file_of, make_arm, straight_line, trial_of, with_completers

with_and_without_draws = pytest.mark.parametrize("draws", [0, 20])


def changed(y, place, value):
    y = y.copy()
    y[place] = value
    return y


AWKWARD = {
    "nobody drops out": make_arm(1, leaving=0),
    "one follow-up visit": make_arm(1, visits=2),
    "a constant baseline": changed(make_arm(1), np.s_[:, 0], 50),
    "a binary outcome": binary(make_arm(1)),
    "fewer subjects than folds": make_arm(1, n=6),
    "two completers": with_completers(make_arm(1), 2),
    "a completer far from all others": changed(make_arm(1), 0, 5000),
    "a leaver far from all others": changed(make_arm(1), 0, [5000, np.nan, np.nan]),
}


@with_and_without_draws
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_trials_give_the_naive_twins_answer(tmp_path, name, draws):
    y = AWKWARD[name]
    command = "analyze", file_of(tmp_path, y), "--alpha=-200,-2,0,2,200", "--bootstrap", draws
    result, text = run_json(*command), run(*command)
    arm, alpha = result["arms"]["placebo"], np.array(result["alpha"])
    expected = naive.estimate(y, arm["sigma_h"], arm["sigma_f"], straight_line(y), alpha)
    for quantity, values in zip(("plug_in", "estimate", "se_if"), expected, strict=True):
        assert arm[quantity] == pytest.approx(values, rel=1e-8, abs=1e-10), quantity
    assert (np.diff([arm["lower"], arm["estimate"], arm["upper"]], axis=0) >= 0).all()
    assert (arm["noncompleter_gap"] is None) == (name == "nobody drops out")
    assert text.status == 0
    assert not {"nan", "inf", "−inf"} & set(text.out.split())


@pytest.mark.parametrize(
    ("name", "kind", "words"),
    [
        ("nobody drops out", "Note", "Nobody in placebo dropped out"),
        ("fewer subjects than folds", "Note", "placebo has fewer subjects than the 10 folds"),
        ("two completers", "Warning", "placebo has only 2 completers"),
    ],
)
def test_what_is_awkward_is_said(tmp_path, name, kind, words):
    assert f"{kind}: {words}" in run("analyze", file_of(tmp_path, AWKWARD[name])).err


@with_and_without_draws
@pytest.mark.parametrize(("count", "cause"), [(0, "0 completers"), (1, "1 completer")])
def test_one_completer_or_none_is_refused(tmp_path, count, cause, draws):
    path = file_of(tmp_path, make_arm(1), with_completers(make_arm(2), count))
    status, out, err = run("analyze", path, "--bootstrap", draws, "--json")
    assert (status, out) == (2, "")
    assert f"In trial, arm low has {cause} at week2" in err
    assert "End the analysis at an earlier visit" in err


@with_and_without_draws
def test_completers_who_all_agree_get_a_warning(tmp_path, draws):
    y = make_arm(1)
    path = file_of(tmp_path, changed(y, np.s_[~np.isnan(y[:, -1]), -1], 47))
    result = run_json("analyze", path, "--alpha=-5,0,5", "--bootstrap", draws)
    for name in ("lower", "estimate", "upper"):
        assert result["arms"]["placebo"][name] == pytest.approx([47] * 3)
    assert any("standard error of zero" in text for text in result["warnings"])


@with_and_without_draws
def test_subjects_with_no_baseline_are_left_out_and_listed(tmp_path, draws):
    y, options = make_arm(1), ("--alpha=0,3", "--bootstrap", draws)
    result = run_json("analyze", file_of(tmp_path, changed(y, np.s_[[2, 6], 0], np.nan)), *options)
    without = run_json("analyze", file_of(tmp_path, np.delete(y, [2, 6], axis=0)), *options)
    assert result["arms"] == without["arms"]
    assert any("no baseline" in text and "S03 and S07" in text for text in result["warnings"])


@with_and_without_draws
@pytest.mark.parametrize("count", [1, 2, 3])
def test_each_active_arm_is_compared_with_the_control(tmp_path, count, draws):
    path, control = file_of(tmp_path, *map(make_arm, range(count))), LABELS[count - 1]
    command = "analyze", path, "--control", control, "--alpha=0,3", "--bootstrap", draws
    result, text = run_json(*command), run(*command).out
    assert (tuple(result["arms"]), tuple(result["contrasts"])) == (LABELS[:count], LABELS[: count - 1])
    for label, contrast in result["contrasts"].items():
        active, base = result["arms"][label]["estimate"], result["arms"][control]["estimate"]
        assert contrast["estimate"] == [[a - c for a in active] for c in base]
        assert f"{label} minus {control}" in text


WITH_GAP = changed(make_arm(1), 3, [50, np.nan, 51])


@with_and_without_draws
def test_truncating_treats_the_first_gap_as_drop_out(tmp_path, draws):
    options = "--alpha=0,3", "--gaps", "truncate", "--bootstrap", draws
    result = run_json("analyze", file_of(tmp_path, WITH_GAP), *options)
    cut = run_json("analyze", file_of(tmp_path, changed(WITH_GAP, (3, 2), np.nan)), *options)
    assert result["arms"] == cut["arms"]
    assert any("S04 (week1)" in text for text in result["warnings"])
    assert any("sets aside 1 later value" in text for text in result["warnings"])


def test_a_constant_outcome_is_refused():
    with pytest.raises(InputError, match="is 3, so there is nothing to estimate"):
        analyze(trial_of(np.full((5, 2), 3.0)))


@pytest.mark.parametrize("factor", [1e-200, 1e-160, 1e160, -1e300])
def test_outcomes_whose_squares_cannot_be_computed_are_refused(factor):
    with pytest.raises(InputError, match="Change their units"):
        analyze(trial_of(factor * make_arm(1)))


@st.composite
def small_arms(draw, visits):
    score = draw(st.sampled_from([st.integers(0, 1), st.integers(-5, 5), st.floats(-1e4, 1e4, width=32)]))
    path = st.lists(score, min_size=1, max_size=visits) | st.lists(score, min_size=visits, max_size=visits)
    paths = draw(st.lists(path, min_size=2, max_size=14))
    return np.array([path + [np.nan] * (visits - len(path)) for path in paths], float)


@pytest.mark.parametrize("interval", ["wald-jk", "percentile", "boot-if-et", "boot-jk-sym"])
@given(
    arms=st.integers(2, 4).flatmap(lambda visits: st.lists(small_arms(visits), min_size=1, max_size=2)),
    folds=st.sampled_from([2, 10, "loo"]),
    resample=st.sampled_from(["model", "subjects"]),
)
def test_any_small_trial_is_refused_or_gives_finite_numbers(interval, arms, folds, resample):
    options = {"folds": folds, "resample": resample, "interval": interval}
    try:
        result = analyze(trial_of(*arms), alpha=[-200, 0, 1, 200], bootstrap=8, **options)
    except InputError:
        return
    for part in (*result.arms.values(), *result.contrasts.values()):
        assert np.isfinite([part.lower, part.estimate, part.upper]).all()
        assert (part.lower <= part.upper).all()
    for arm, y in zip(result.arms.values(), arms, strict=True):
        assert np.nanmin(y[:, -1]) - 1e-8 <= arm.plug_in.min() <= arm.plug_in.max() <= np.nanmax(y) + 1e-8


def test_a_strongly_skewed_outcome_gets_a_warning():
    y = make_arm(1, n=150, visits=4, leaving=0.1)

    def is_flagged(values, **options):
        return any("skewed" in text for text in analyze(trial_of(values), alpha=0, **options).warnings)

    assert is_flagged(np.exp(y / 6).round())
    assert not is_flagged(np.exp(y / 6).round(), estimand="at-most:4000")
    assert not is_flagged(y)
