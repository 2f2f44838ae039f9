"""The model's exact margins against a sum over every path."""

import numpy as np
import pytest

from samon_core import analyze
from samon_core.models.fitted import goodness_by_arm
from samon_core.output.tables import result_tables
from tests.support import naive
from tests.support.trials import make_arm, trial_of


def goodness_table(result):
    fits = goodness_by_arm(tuple(arm.fitted for arm in result.arms.values()))
    return result_tables.goodness(result.trial, fits).frame


@pytest.mark.parametrize("step", [1, 0])
def test_goodness_of_fit_equals_a_sum_over_paths(step):
    y = make_arm(1, n=16, visits=4, step=step)
    result = analyze(trial_of(y), alpha=0)
    arm, paths, expected = result.arms["placebo"], [(value, 1 / len(y)) for value in y[:, 0]], []
    for k, (here, there, h, q) in enumerate(naive.transitions(y, arm.sigma_h, arm.sigma_f)):
        rows = [(np.searchsorted(here, value), chance) for value, chance in paths]
        paths = [(to, chance * (1 - h[u]) * q[u, v]) for u, chance in rows for v, to in enumerate(there)]
        values, chances = np.transpose(paths)
        at_risk, seen = np.sum(~np.isnan(y[:, k])), y[~np.isnan(y[:, k + 1]), k + 1]
        leaving = 1 - chances.sum() / sum(chance for _, chance in rows)
        distance = max(abs(np.mean(seen <= x) - chances[values <= x].sum() / chances.sum()) for x in there)
        expected.append([at_risk, 1 - len(seen) / at_risk, leaving, distance])
    table = goodness_table(result)
    assert table["Visit"].tolist() == ["week1", "week2", "week3"]
    assert table.iloc[:, 2:].to_numpy() == pytest.approx(np.array(expected), abs=1e-12)


def test_an_unsmoothed_model_fits_exactly():
    table = goodness_table(analyze(trial_of(make_arm(1), make_arm(2)), alpha=0, bandwidths=(1e-3, 1e-3)))
    assert table["Left before it, model"].tolist() == pytest.approx(
        table["Left before it, observed"].tolist()
    )
    assert table["Kolmogorov-Smirnov distance"].max() < 1e-12
