"""The history model's kernels against their slow twin in naive_history.py."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from samon_core import BiasFunction, alpha_grid, analyze
from samon_core.data.arm import Column
from samon_core.data.roles import AUXILIARY, COVARIATE
from samon_core.kernels.penalised import penalised_logistic
from samon_core.models.history import model
from tests.support import naive_history as naive
from tests.support.trials import binary, make_arm, trial_of, with_completers

LINE, ALPHA = BiasFunction(25, 75), [-9.0, 0.0, 4.0]


def with_columns(y, seed=0):
    """The trial, and the same columns as the twin takes them."""
    random, trial = np.random.default_rng(seed), trial_of(y)
    age, site = random.normal(50, 9, len(y)), random.integers(3, size=len(y))
    mood = np.nan_to_num(y) + random.normal(0, 3, y.shape)
    columns = (
        Column(COVARIATE, "age", age),
        Column(COVARIATE, "site", site, ("a", "b", "c")),
        Column(AUXILIARY, "mood", mood),
    )
    given = {"covariates": [age, site[:, None] == [1, 2]], "auxiliaries": [mood]}
    return replace(trial, arms=(replace(trial.arms[0], columns=columns),)), given


def assert_as_the_twin(trial, y, *, estimand="mean", bias=LINE, tolerance=1e-7, replicates=4, **twin):
    arm = analyze(trial, model="history", alpha=ALPHA, bias=bias, estimand=estimand).arms["placebo"]
    for at, alpha in enumerate(ALPHA):
        assert arm.estimate[at] == pytest.approx(
            naive.contributions(y, bias, alpha, **twin).mean(), abs=tolerance
        )
    for row in np.argsort(np.isnan(y).sum(axis=1))[np.linspace(0, len(y) - 1, replicates).astype(int)]:
        slow = naive.contributions(y, bias, ALPHA[0], without=row, **twin).mean()
        assert arm.leave_one_out[row, 0] == pytest.approx(slow, abs=tolerance)


@settings(max_examples=25)
@given(
    st.integers(0, 10**6), st.integers(8, 50), st.integers(2, 7), st.sampled_from([0, 1, 4]), st.booleans()
)
def test_means_of_random_trials(seed, n, visits, step, has_columns):
    y = make_arm(seed, n, visits, step, leaving=0.15)
    y[:3] = make_arm(seed + 1, 3, visits, 0, leaving=0)  # so that there are completers, and three values
    trial, given = with_columns(y, seed) if has_columns else (trial_of(y), {})
    assert_as_the_twin(trial, y, bias=BiasFunction(np.nanmin(y), np.nanmax(y)), **given)


def test_a_curved_bias_function_is_read_from_its_table():
    y = make_arm(1, 60, 5)
    assert_as_the_twin(trial_of(y), y, bias=BiasFunction(25, 75, 4, 7), tolerance=1e-5)


@pytest.mark.parametrize("has_columns", [False, True])
def test_a_share_s_threshold_lies_midway_between_two_scores(has_columns):
    y = make_arm(2, 60, 4, step=2)
    trial, given = with_columns(y) if has_columns else (trial_of(y), {})
    assert_as_the_twin(trial, y, estimand="at-least:52", above=51, tolerance=1e-6, **given)


def test_an_outcome_with_two_values():
    y = 3 + 2 * binary(make_arm(3, 70, 5))
    trial, given = with_columns(y)
    assert_as_the_twin(trial, y, bias=BiasFunction(3, 5), pair=(3, 5), tolerance=1e-6, **given)


@pytest.mark.parametrize("completers", [2, 3, 4, 6])
def test_very_few_stayers(completers):
    y = with_completers(make_arm(4, 20, 4, step=0), completers)
    assert_as_the_twin(trial_of(y), y, replicates=20)


def test_stayers_who_fit_exactly_and_a_baseline_that_is_constant():
    y = make_arm(5, 30, 4, step=0)
    y[:, 0], y[:, 2] = 50, np.where(np.isnan(y[:, 2]), np.nan, y[:, 1] + 1)
    assert_as_the_twin(trial_of(y), y)


@pytest.mark.parametrize("estimand", ["mean", "at-most:50"])
def test_an_even_grid_s_products_are_the_exponentials(estimand):
    trial, grid = trial_of(make_arm(6, 40, 4)), alpha_grid(-20, 20, 1)
    even, uneven = (
        analyze(trial, model="history", alpha=alpha, estimand=estimand).arms["placebo"]
        for alpha in (grid, (*grid, 0.3))
    )
    assert_allclose(even.leave_one_out, uneven.leave_one_out[:, :-1], rtol=1e-9)


def test_the_most_extreme_alpha_allowed_gives_numbers():
    arm = analyze(trial_of(make_arm(7, 40, 4)), model="history", alpha=alpha_grid(-600, 600, 50)).arms[
        "placebo"
    ]
    assert np.isfinite(arm.leave_one_out).all()
    assert arm.estimate[0] < arm.estimate[12] < arm.estimate[-1]


@pytest.mark.parametrize("estimand", ["mean", "at-most:52"])
@pytest.mark.parametrize("skewed", [False, True])
def test_a_binned_jackknife_is_as_close_to_the_exact_one_as_its_note_says(estimand, skewed, monkeypatch):
    y = make_arm(8, 520, 4, step=0)
    trial = trial_of(50 + np.exp((y - 50) / 6) if skewed else y)
    binned = analyze(trial, model="history", alpha=[-10, 0, 10], estimand=estimand)
    monkeypatch.setattr(model, "BINNED_ABOVE", 1000)
    ours, exact = binned.arms["placebo"], analyze(trial, binned.settings).arms["placebo"]
    assert (ours.estimate == exact.estimate).all()
    assert_allclose(ours.se_jk, exact.se_jk, rtol=0.01 if estimand == "mean" else 0.03)
    assert (np.abs(ours.pull - exact.pull).max(axis=0) < 0.1 * exact.se_jk).all()
    assert "binned-jackknife" in [note.kind for note in binned.notes]


@given(st.integers(0, 10**6), st.integers(2, 40), st.sampled_from([0, 3, 1000]))
def test_the_penalised_logistic_regression_even_where_the_data_separate(seed, n, steepness):
    random = np.random.default_rng(seed)
    x = np.column_stack([np.ones(n), random.normal(5, 2, n), random.exponential(1, n) ** 3, np.full(n, 7.0)])
    y = (random.logistic(size=n) < steepness * (x[:, 1] - 5)).astype(float)
    assert_allclose(
        naive.expit(x @ penalised_logistic(x, y)), naive.logistic(x[:, 1:], y)(x[:, 1:]), atol=1e-6
    )


def test_a_tiny_trial_through_every_branch():
    """Small enough to run with the compiler off, which checks every index."""
    y = make_arm(9, 12, 3, step=2)
    assert_as_the_twin(trial_of(y), y, estimand="at-least:50", above=49, tolerance=1e-6, replicates=2)
    assert_as_the_twin(trial_of(binary(y)), binary(y), bias=BiasFunction(0, 1), pair=(0, 1), tolerance=1e-6)
    fit = analyze(trial_of(y), model="history", alpha=alpha_grid(-9, 9, 1)).fitted[0].fit
    assert np.isfinite(fit.process().draw(5, np.random.default_rng(0))[1][:, 0]).all()
