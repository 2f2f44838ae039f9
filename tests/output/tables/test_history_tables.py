"""The table of the history model's terms, and the sentence above it."""

import numpy as np
import pytest

from samon_core import analyze, load_sample
from samon_core.output.sentences import history_wording
from samon_core.output.tables import history_tables
from tests.support.trials import binary, make_arm, trial_of, with_completers


def shown(trial, **options):
    arms = analyze(trial, model="history", alpha=0, **options).fitted
    return history_tables.terms(trial, arms), history_wording.fitted(trial, arms)


def test_coefficients_are_least_squares_in_the_outcomes_units():
    y = make_arm(1, 80, leaving=0.15)
    table, sentence = shown(trial_of(y))
    stayers, column = y[~np.isnan(y[:, 2])], table.frame.set_index("Term")["For week2"]
    x = np.column_stack([np.ones(len(stayers)), stayers[:, 1], stayers[:, 0]])
    assert list(column.index[2:]) == ["Intercept", "Last score", "Baseline score"]
    assert column.iloc[2:].tolist() == pytest.approx(np.linalg.lstsq(x, stayers[:, 2])[0])
    assert column.iloc[:2].tolist() == [len(stayers), (~np.isnan(y[:, 1])).sum() - len(stayers)]
    assert table.shown()["For week1"][-1] == "–"
    assert "Dropped" not in table.frame
    assert "from a patient's scores so far, by" in sentence


def test_two_values_have_log_odds_of_the_higher():
    y = 3 + 2 * binary(make_arm(2, 2000, 2))
    table, sentence = shown(trial_of(y))
    shares = np.array([(y[(y[:, 0] == start) & ~np.isnan(y[:, 1]), 1] == 5).mean() for start in (3, 5)])
    intercept, slope = table.frame["For week1"].iloc[2:]
    assert intercept + slope * np.array([3, 5]) == pytest.approx(np.log(shares / (1 - shares)), abs=0.005)
    assert table.title.endswith("the log odds of 5")
    assert "last score, by" in sentence


def test_a_dropped_term_is_named_with_its_visit_and_reason():
    few = shown(trial_of(with_completers(make_arm(3, 60), 6)))[0].frame.set_index("Term")
    assert few.loc["Baseline score", "Dropped"] == "week2: too few stayed"
    level = make_arm(3, 60)
    level[:, 0] = 50
    constant = shown(trial_of(level))[0].frame.set_index("Term")
    assert constant.loc["Last score", "Dropped"] == "week1: adds nothing to the other terms"
    assert np.isnan(constant.loc["Last score", "For week1"])


def test_covariates_are_named_and_visits_end_at_the_target():
    trial = load_sample("depression")
    table, sentence = shown(trial, target=trial.visits[2])
    assert list(table.frame.columns[2:]) == [f"For {visit}" for visit in trial.visits[1:3]]
    assert "previous episodes" in set(table.frame["Term"])
    key = history_wording.terms_key(analyze(trial, model="history", alpha=0).fitted)
    assert f"against site: {trial.arms[0].columns[1].levels[0]}." in key
    assert "scores so far, previous episodes and site" in sentence
