"""The descriptive tables, against a trial small enough to work out on paper."""

from dataclasses import astuple

import numpy as np
import pytest

from samon_core.data.arm import Arm
from samon_core.data.describe import pattern_table, simple_estimates, trajectory_table, visit_table
from samon_core.data.reading.read import read_trial
from samon_core.data.trial import Trial
from tests.support.places import PUBLIC

NA = np.nan
MIXED = Arm("a", tuple("pqrst"), np.array([[1, 2, 3], [3, NA, 7], [5, 6, NA], [7, NA, NA], [9, 10, 11]]))
NO_COMPLETER = Arm("b", ("u",), np.array([[4, 5, NA]]))
TRIAL = Trial((MIXED, NO_COMPLETER), ("v0", "v1", "v2"), "a")


def test_visit_table():
    table = visit_table(TRIAL).set_index(["Arm", "Visit"])
    assert list(table.columns) == ["On study", "Last seen", "Seen", "Missed", "Mean", "SD", "Min", "Max"]
    expected = [[5, 1, 5, 0, 5, 10**0.5, 1, 9], [4, 1, 3, 1, 6, 4, 2, 10], [3, 3, 3, 0, 7, 4, 3, 11]]
    np.testing.assert_allclose(table.loc["a"], expected)
    np.testing.assert_array_equal(table.loc["b"][1:], [[1, 1, 1, 0, 5, NA, 5, 5], [0] * 4 + [NA] * 4])


def test_pattern_table():
    assert pattern_table(TRIAL).to_numpy().tolist() == [
        ["a", "●●●", 2, 0.4],
        ["a", "●●·", 1, 0.2],
        ["a", "●··", 1, 0.2],
        ["a", "●○●", 1, 0.2],
        ["b", "●●·", 1, 1.0],
    ]


def test_trajectory_table():
    assert trajectory_table(TRIAL).query("Arm == 'a'").drop(columns="Arm").to_numpy().tolist() == [
        ["v0", "v0", 7, 1],
        ["v1", "v0", 5, 1],
        ["v1", "v1", 6, 1],
        ["v2", "v0", 13 / 3, 3],
        ["v2", "v1", 6, 2],
        ["v2", "v2", 7, 3],
    ]


def test_simple_estimates():
    assert astuple(simple_estimates(MIXED)) == pytest.approx((7, 34 / 5, 33 / 5))
    assert astuple(simple_estimates(NO_COMPLETER)) == (None, 5, 4)


@pytest.mark.skipif(not PUBLIC.is_dir(), reason="the public reference trials are not present")
def test_the_panss_files_give_the_published_figures():
    trial = read_trial([PUBLIC / "panss_placebo.txt", PUBLIC / "panss_risperidone.txt"])
    assert visit_table(trial)["On study"].tolist() == [88, 80, 70, 45, 30, 23, 86, 81, 77, 68, 53, 51]
    estimates = [astuple(simple_estimates(arm))[:2] for arm in trial.arms]
    np.testing.assert_allclose(estimates, [[78.26, 89.42], [68.63, 75.91]], atol=0.005)
