"""From a judgement to a range of α."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from samon_core import InputError, Opinion, alpha_grid, analyze
from samon_core.analyses.tilting.judgement.plausible import extended_grid
from tests.support.command import run, run_json
from tests.support.trials import file_of, make_arm, trial_of, with_gaps

ARMS = make_arm(1, n=60), make_arm(2, n=60)
QUICK = {"interval": "wald-if", "alpha": (-1, 0, 1)}


@cache
def benchmark():
    return analyze(trial_of(*ARMS), **QUICK)


def gaps_at(trial, label, alpha, **options):
    return analyze(trial, **QUICK | options | {"alpha": alpha}).arms[label].noncompleter_gap


def range_of(result, judgement):
    return result.plausible_ranges(Opinion("A", dict.fromkeys(result.arms, judgement)))["placebo"]


@given(st.floats(0.001, 0.999), st.floats(0.001, 0.999))
def test_gap_to_alpha_to_gap_returns_its_input(first, second):
    least, most = benchmark().gap_curve("placebo").reach
    wanted = sorted(least + share * (most - least) for share in (first, second))
    found = range_of(benchmark(), wanted)
    assert found.reached == (True, True)
    assert gaps_at(benchmark().trial, "placebo", found.alpha) == pytest.approx(wanted, abs=1e-7)


@pytest.mark.parametrize("wanted", [(-1000, 0), (0, 1000)])
def test_a_cut_range_shows_an_end_of_zero_without_rounding_error(wanted):
    found = range_of(benchmark(), wanted)
    assert "0" in str(found.cautions[0]).rstrip(".").split()


@pytest.mark.parametrize(
    "options", [{}, {"estimand": "adjusted"}, {"estimand": "at-most:50"}, {"target": "week2"}]
)
def test_the_round_trip_holds_with_imputation_and_any_estimand(options):
    trial = trial_of(*(with_gaps(make_arm(seed, n=60, visits=4)) for seed in (1, 2)))
    result = analyze(trial, plausible_gap=(1, 4), imputations=3, **QUICK, **options)
    for label, found in result.plausible_ranges().items():
        assert gaps_at(trial, label, found.alpha, imputations=3, **options) == pytest.approx([1, 4])


def test_the_round_trip_holds_on_the_command_line(tmp_path):
    command = "analyze", file_of(tmp_path, *ARMS), "--interval=wald-if"
    for label, arm in run_json(*command, "--plausible-gap", "-0.5,4")["arms"].items():
        again = run_json(*command, "--alpha={},{}".format(*arm["plausible_alpha"]))
        assert again["arms"][label]["noncompleter_gap"] == pytest.approx([-0.5, 4])


@pytest.mark.parametrize(("score", "against"), [(55, 45), (45, 55)])
def test_odds_give_the_alpha_that_has_them(score, against):
    found = range_of(benchmark(), (score, against, 0.5, 3))
    odds = sorted(benchmark().bias.odds_ratio(alpha, score, against) for alpha in found.alpha)
    assert odds == pytest.approx([0.5, 3])
    assert found.gap == pytest.approx(gaps_at(benchmark().trial, "placebo", found.alpha))


@pytest.mark.parametrize("judgement", [(2, 1), (1, np.nan), (1, 2, 3), (50, 50, 1, 2), (55, 45, 0, 2), "x"])
def test_a_senseless_judgement_is_refused(judgement):
    with pytest.raises(InputError):
        range_of(benchmark(), judgement)


def test_an_end_out_of_reach_is_null_and_warned_about(tmp_path):
    result = run_json("analyze", file_of(tmp_path, *ARMS), "--interval=wald-if", "--plausible-gap=1,500")
    low, high = result["arms"]["placebo"]["plausible_alpha"]
    assert high is None
    assert gaps_at(benchmark().trial, "placebo", low) == pytest.approx([1])
    assert any("no α gives a non-completer gap of 500" in text for text in result["warnings"])


def test_a_range_wholly_out_of_reach_has_no_verdict_and_leaves_the_grid():
    result = analyze(benchmark().trial, plausible_gap=(400, 500), **QUICK)
    assert result.verdict("low") is None
    assert result.alpha.tolist() == [-1, 0, 1]


def test_every_opinion_that_is_cut_short_is_warned_about():
    opinions = [Opinion(name, {"placebo": (1, high), "low": (1, 2)}) for name, high in (("A", 2), ("B", 500))]
    warnings = analyze(benchmark().trial, opinions=opinions, **QUICK).warnings
    assert any("opinion B" in text and "500" in text for text in warnings)


def test_a_curve_that_turns_is_solved_nearest_to_zero_and_warned_about():
    results = (analyze(trial_of(make_arm(seed, n=20, visits=4)), **QUICK) for seed in range(40))
    result = next(each for each in results if turns(each.gap_curve("placebo").scan[1]))
    curve = result.gap_curve("placebo")
    wanted = (curve.scan[1][-1] + curve.reach[1]) / 2
    found = range_of(result, (wanted, wanted))
    assert curve(found.alpha) == pytest.approx([wanted, wanted])
    assert (curve(np.linspace(-0.99, 0.99, 99) * found.alpha[0]) < wanted).all()
    assert "does not rise steadily" in found.cautions[0]


def turns(gaps):
    return gaps.max() > max(gaps[-1], gaps[len(gaps) // 2]) + 0.2


def test_a_level_curve_allows_only_its_own_gap():
    y = make_arm(1)
    y[:, 1:] = y[:, 1:] * 0 + 50
    result = analyze(trial_of(y), **QUICK)
    assert [range_of(result, wanted).is_possible for wanted in [(-1, 1), (1, 2)]] == [True, False]
    assert "whatever α is" in range_of(result, (1, 2)).cautions[0]


def test_an_arm_without_drop_out_needs_no_alpha(tmp_path):
    command = "analyze", file_of(tmp_path, make_arm(1, leaving=0), ARMS[1]), "--plausible-gap=1,4"
    result = run_json(*command)
    assert result["arms"]["placebo"]["plausible_alpha"] is None
    assert result["contrasts"]["low"]["verdicts"]["The range given"]["estimates"]
    assert run(*command).status == 0


@pytest.mark.parametrize("alpha", [(0,), (3,), (1, -1, 0, 1), (-590, 1), alpha_grid(-1, 1, 0.005)])
def test_the_grid_grows_to_hold_the_range_and_keeps_its_results(alpha):
    before = analyze(benchmark().trial, interval="wald-if", alpha=alpha)
    after = analyze(before.trial, before.settings, plausible_gap=(-1, 6))
    for label, found in after.plausible_ranges().items():
        assert after.alpha.min() <= found.alpha[0] < found.alpha[1] <= after.alpha.max()
        kept = [after.index_of(each) for each in alpha]
        assert after.arms[label].lower[kept] == pytest.approx(before.arms[label].lower, rel=1e-12)


@given(st.lists(st.integers(-600, 600), min_size=1, max_size=4), st.floats(-200, 0), st.floats(0, 200))
def test_a_grid_holds_any_range_without_going_too_far(alpha, low, high):
    wider = extended_grid(tuple(alpha), low, high, 600)
    assert -600 <= min(wider) <= low + 1e-5
    assert high - 1e-5 <= max(wider) <= 600
