"""A p-value is where its interval starts to exclude the margin."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from samon_core import analyze
from samon_core.output.numbers import p_text
from samon_core.resampling.bootstrap import Draws
from samon_core.resampling.interval_kinds import INTERVALS
from samon_core.resampling.intervals import Quantity, interval
from samon_core.resampling.p_values import p_values
from tests.support.command import run_json
from tests.support.trials import file_of, make_arm, trial_of


@pytest.mark.parametrize("name", INTERVALS)
@given(seed=st.integers(0, 10**6), margin=st.floats(-4, 4), has_ties=st.booleans())
def test_the_interval_excludes_the_margin_just_above_the_p_value_and_not_below(name, seed, margin, has_ties):
    random = np.random.default_rng(seed)
    estimates, errors = random.gamma(4, 0.5, (40, 1)) - 2, random.uniform(0.7, 1.3, (2, 40, 1))
    if has_ties:
        estimates, errors, margin = estimates.round(), np.ones_like(errors), round(margin)
    estimates[3] = np.nan
    quantity = Quantity(
        np.zeros(1), np.ones(1), np.full(1, 1.0 if has_ties else 1.2), Draws(estimates, *errors)
    )
    p = p_values(quantity, name, margin)[0]

    def excludes(gamma):
        lower, upper = interval(quantity, name, 1 - gamma)
        return not lower[0] <= margin <= upper[0]

    assert 0 <= p <= 1
    assert p > 1 - 1e-6 or excludes(p + 1e-6)
    assert p < 1e-6 or not excludes(p - 1e-6)


def test_the_json_has_one_for_each_pair_of_alpha_against_the_margin(tmp_path):
    result = run_json("analyze", file_of(tmp_path, make_arm(1), make_arm(2)), "--alpha=-5,0,3", "--margin=2")
    contrast, (control, active) = result["contrasts"]["low"], result["arms"].values()
    se = np.hypot(np.array(control["se_jk"])[:, None], active["se_jk"])
    assert contrast["p_value"] == pytest.approx(2 * norm.sf(np.abs(np.array(contrast["estimate"]) - 2) / se))
    assert {each["text"] for each in result["notices"]} == {*result["warnings"], *result["notes"]}


def test_a_difference_with_no_spread_has_a_p_value():
    y = make_arm(1, leaving=0)
    y[:, -1] = 50
    result = analyze(trial_of(y, y), alpha=0)
    assert result.p_values("low").tolist() == [[1.0]]
    assert analyze(result.trial, alpha=0, margin=1).p_values("low").tolist() == [[0.0]]


@pytest.mark.parametrize(
    ("p", "resolution", "text"),
    [
        (0.0, 0, "< 0.001"),
        (0.0, 0.01, "< 0.01"),
        (0.001, 1 / 300, "< 0.004"),
        (0.049, 0, "0.049"),
        (0.3, 0, "0.30"),
    ],
)
def test_a_p_value_is_never_shown_finer_than_it_is_known(p, resolution, text):
    assert p_text(p, resolution) == text
