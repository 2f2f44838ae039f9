"""Properties that the plug-in and one-step estimates must have."""

import numpy as np
import pytest

from samon_core import BiasFunction, analyze
from samon_core.models.tilting import Tilting
from tests.support import naive
from tests.support.trials import analyze_arm, binary, make_arm, straight_line, trial_of

ALPHA = np.array([-6.0, -1.0, 0.0, 2.0, 6.0])


@pytest.mark.parametrize("step", [1, 0])
def test_estimates_equal_the_naive_twins(step):
    y, alpha = make_arm(1, visits=4, step=step), np.linspace(-10, 10, 21)
    arm = analyze_arm(y, alpha=alpha)
    expected = naive.estimate(y, arm.sigma_h, arm.sigma_f, straight_line(y), alpha)
    assert np.array([arm.plug_in, arm.estimate, arm.se_if]) == pytest.approx(np.array(expected), rel=1e-10)


def moved_towards(row, share, start, model):
    """The Markov model of a population in which this share follows one subject's path."""
    on_study, moved = start, []
    for k, (here, there, h, q) in enumerate(model):
        leavers, moves = on_study * h, (on_study * (1 - h))[:, None] * q
        on_study, at = moves.sum(axis=0), here == row[k]
        leavers = (1 - share) * leavers + share * at * np.isnan(row[k + 1])
        moves = (1 - share) * moves + share * np.outer(at, there == row[k + 1])
        stayers = moves.sum(axis=1)
        moved.append((here, there, leavers / (leavers + stayers), moves / stayers[:, None]))
    return (1 - share) * start + share * (model[0][0] == row[0]), moved


def test_the_influence_function_is_the_derivative_of_the_plug_in_functional():
    y, bias, step = make_arm(2, visits=4), BiasFunction(20, 80, 2, 3), 1e-7
    arm = analyze_arm(y, alpha=ALPHA, bias=bias)
    model = naive.transitions(y, arm.sigma_h, arm.sigma_f)
    start = np.unique(y[:, 0], return_counts=True)[1] / len(y)

    def functional(row, share):
        baseline, moved = moved_towards(row, share, start, model)
        return baseline @ naive.backward(moved, bias, ALPHA)[0][0]

    derivative = np.array([(functional(row, step) - functional(row, -step)) / (2 * step) for row in y])
    estimate = arm.fitted.fit.estimate(Tilting(bias, tuple(ALPHA)))
    plug_in, phi = estimate.plug_in, estimate.contributions
    assert phi - plug_in == pytest.approx(derivative, abs=1e-5)
    assert arm.estimate == pytest.approx(arm.plug_in + derivative.mean(axis=0), abs=1e-5)
    assert arm.se_if == pytest.approx(derivative.std(axis=0) / np.sqrt(len(y)), abs=1e-5)


def test_with_no_drop_out_every_alpha_gives_the_completers_mean():
    y = make_arm(3, leaving=0)
    arm = analyze_arm(y, alpha=[-200, -5, 0, 5, 200])
    assert arm.estimate == pytest.approx(y[:, -1].mean(), rel=1e-12)
    assert arm.se_if == pytest.approx(y[:, -1].std() / np.sqrt(len(y)), rel=1e-10)
    assert arm.se_jk == pytest.approx(y[:, -1].std(ddof=1) / np.sqrt(len(y)), rel=1e-10)
    assert arm.noncompleter_gap is None


@pytest.mark.parametrize("step", [1, 0])
@pytest.mark.parametrize(("factor", "shift"), [(0.1, 0.3), (1, -50), (1, 1e6), (1e-6, 0), (1e6, 0)])
def test_rescaling_the_outcome_rescales_the_results(step, factor, shift):
    arms = make_arm(1, step=step), make_arm(2, step=step)
    plain = analyze(trial_of(*arms), alpha=ALPHA, bootstrap=10)
    scaled = analyze(trial_of(*(factor * y + shift for y in arms)), alpha=ALPHA, bootstrap=10)
    for label, arm in plain.arms.items():
        for name in ("plug_in", "estimate", "lower", "upper"):
            ours = (getattr(scaled.arms[label], name) - shift) / factor
            assert ours == pytest.approx(getattr(arm, name), abs=1e-5), name
        for name in ("sigma_h", "sigma_f", "se_if", "se_jk", "noncompleter_gap"):
            assert getattr(scaled.arms[label], name) / factor == pytest.approx(getattr(arm, name), abs=1e-5)
    assert scaled.contrasts["low"].lower / factor == pytest.approx(plain.contrasts["low"].lower, abs=1e-5)


def test_reversing_the_outcome_reverses_alpha():
    y, fixed = make_arm(1), {"bandwidths": (5, 2)}
    reversed_ = analyze_arm(-y, alpha=-ALPHA, **fixed)
    assert -reversed_.estimate == pytest.approx(analyze_arm(y, alpha=ALPHA, **fixed).estimate, rel=1e-12)


def test_completers_and_non_completers_average_to_the_estimate():
    y = make_arm(4)
    arm, share, mean = analyze_arm(y, alpha=ALPHA), np.mean(~np.isnan(y[:, -1])), np.nanmean(y[:, -1])
    assert arm.completers_mean == pytest.approx(mean)
    assert share * mean + (1 - share) * (mean + arm.noncompleter_gap) == pytest.approx(arm.estimate)


def test_alpha_multiplies_the_leavers_odds_of_a_binary_outcome():
    y = binary(make_arm(5, n=60, visits=2))
    arm, expected = analyze_arm(y, alpha=ALPHA, bandwidths=(0.01, 0.01)), 0
    for baseline in (0, 1):
        final = y[y[:, 0] == baseline, 1]
        left, p = np.isnan(final).mean(), np.nanmean(final)
        tilted = p * np.exp(ALPHA) / (p * np.exp(ALPHA) + 1 - p)
        expected += len(final) / len(y) * ((1 - left) * p + left * tilted)
    assert np.ptp(expected) > 0.05
    assert arm.plug_in == pytest.approx(expected, rel=1e-12)
    assert arm.estimate == pytest.approx(expected, rel=1e-12)


def test_rounding_equals_analysing_rounded_data():
    y, options = make_arm(6, step=0), {"alpha": ALPHA, "bias": (0, 100, 2, 2)}
    result = analyze(trial_of(y), round_to=2, **options)
    assert result.arms["placebo"].lower == pytest.approx(analyze_arm(np.round(y / 2) * 2, **options).lower)
    assert "Outcomes were rounded to the nearest 2." in result.warnings
