"""The bias function and what it says about α."""

import numpy as np
import pytest
from scipy.stats import beta

from samon_core import BiasFunction, InputError, analyze
from samon_core.output.tables import result_tables
from tests.support import naive
from tests.support.trials import analyze_arm, make_arm, trial_of


def test_the_bias_function_is_a_beta_distribution_function():
    scores = np.linspace(30, 210, 13)
    assert BiasFunction(30, 210, 4, 7)(scores) == pytest.approx(beta.cdf((scores - 30) / 180, 4, 7))


def test_the_default_is_a_straight_line_over_all_arms():
    arms = make_arm(1), make_arm(2) + 20
    assert analyze(trial_of(*arms), alpha=0).bias == BiasFunction(np.nanmin(arms), np.nanmax(arms), 1, 1)


def test_a_table_is_joined_by_straight_lines():
    y, alpha = make_arm(1), np.array([-2.0, 3.0])
    bias = BiasFunction.from_points([(80, 3), (20, -1), (50, 0)])
    assert bias([20, 35, 65]) == pytest.approx([-1, -0.5, 1.5])
    arm = analyze_arm(y, alpha=alpha, bias=bias)
    assert arm.estimate == pytest.approx(naive.estimate(y, arm.sigma_h, arm.sigma_f, bias, alpha)[1])


def test_the_odds_table_compares_each_score_with_the_one_below():
    frame = result_tables.odds(trial_of(make_arm(1)), BiasFunction(0, 100), {"placebo": -4}).frame
    rise = (frame["Heading for"] - frame["Against"]).to_numpy()
    assert rise.min() > 0
    assert frame.iloc[:, 2].to_numpy() == pytest.approx(np.exp(-4 * rise / 100))


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        ([(0, 0)], "at least two rows"),
        ([(0, 0), (1, np.nan)], "two numbers"),
        ([(0, 0), (0, 1)], "0 twice"),
        ([(0, 1), (5, 0)], "falls between 0 and 5"),
        ([(0, 1), (5, 1)], "level"),
    ],
)
def test_a_bad_table_is_refused(points, cause):
    with pytest.raises(InputError, match=cause):
        BiasFunction.from_points(points)


def test_values_outside_the_limits_are_named():
    y = make_arm(1)
    y[4, 0] = 99
    with pytest.raises(InputError, match=r"99 \(placebo, S05, week0\)\. Widen"):
        analyze_arm(y, bias=(0, 90, 1, 1))


@pytest.mark.parametrize(
    ("options", "warned"),
    [
        ({"bias": (0, 100, 4, 7)}, False),
        ({"bias": (0, 10_000, 4, 7)}, True),
        ({"bias": BiasFunction.from_points([(0, 0), (10, 1), (100, 1)])}, True),
        ({"bias": (0, 10_000, 4, 7), "alpha": 0}, False),
    ],
)
def test_a_bias_function_that_is_level_over_the_data_gets_a_warning(options, warned):
    result = analyze(trial_of(make_arm(1)), **options)
    assert any("do not show robustness" in text for text in result.warnings) == warned
