from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from samon_core import Exclusion, Settings, analyze, load_sample, open_analysis, save_analysis
from samon_core.analyses.tilting.analysis import assemble
from samon_core.analyses.tilting.checks import second_opinion as module
from samon_core.analyses.tilting.checks.memory import memory_p_value
from samon_core.analyses.tilting.checks.second_opinion import (
    LARGE_SHIFT,
    MARKOV_IN_DOUBT,
    SMALL_SHIFT,
    Answers,
    SecondOpinion,
    second_opinion,
)
from samon_core.analyses.tilting.planning.prepare import prepare
from samon_core.cache import Cache
from samon_core.data.arm import Column, gaps_in
from samon_core.data.roles import COVARIATE
from samon_core.models.bias import BiasFunction
from samon_core.notices import Option, kind_of
from tests.support.trials import binary, make_arm, trial_of, with_gaps, with_memory


def doubts(analysis):
    return [each for each in analysis.warnings if kind_of(each) == MARKOV_IN_DOUBT]


def plain_p_value(arms, target):
    """One regression after another."""
    sums, variances = np.zeros(2), np.zeros(2)
    for y in arms:
        seen, missed = ~np.isnan(y), gaps_in(~np.isnan(y))
        terms = min(5, len(np.unique(y[:, 1:][seen[:, 1:]])))
        for k in range(1, target):
            left = ~seen[:, k + 1 :].any(axis=1)
            questions = [(y[:, k + 1], seen[:, k] & seen[:, k + 1]), (left * 1.0, seen[:, k])]
            for which, (response, rows) in enumerate(questions[: 1 if missed[:, k].any() else 2]):
                z = (y[rows, k] - y[rows, k].mean()) / y[rows, k].std()
                x = np.column_stack([z**0, z, *(np.maximum(z - knot, 0) for knot in (-0.7, 0, 0.7))])
                both = np.column_stack([response[rows], np.nanmean(y[rows, :k], axis=1)])
                products = (both - x @ np.linalg.lstsq(x, both, rcond=1e-8)[0]).prod(axis=1)
                sums[which] += products.sum()
                variances[which] += (products**2).sum() * rows.sum() / (rows.sum() - terms)
    z = np.abs(sums[variances > 0]) / np.sqrt(variances[variances > 0])
    return 1 - (1 - 2 * norm.sf(z.max())) ** len(z)


@pytest.mark.parametrize("change", [np.copy, binary, with_gaps])
@pytest.mark.parametrize("target", [2, 4])
def test_the_quick_test_equals_one_regression_after_another(change, target):
    arms = [change(make_arm(seed, n=80, visits=5, leaving=0.1)) for seed in (1, 2)]
    assert memory_p_value(arms, target) == pytest.approx(plain_p_value(arms, target), rel=1e-6)


@pytest.mark.parametrize("memory", [{"outcome": 0.4}, {"leaving": 0.8}])
def test_the_quick_test_finds_memory_of_either_kind(memory):
    assert memory_p_value([with_memory(seed, **memory) for seed in (1, 2)], 3) < 0.001


def test_the_quick_test_fails_about_one_markov_trial_in_twenty():
    p = np.array([memory_p_value([with_memory(seed, n=100)], 3) for seed in range(400)])
    assert 0.025 < np.mean(p < 0.05) < 0.075


def test_what_predicts_a_missed_visit_is_not_taken_to_predict_leaving():
    y = with_memory(1, n=4000, drop_out=0.3)
    y[(y[:, 0] > 52) & ~np.isnan(y[:, 2]), 1] = np.nan
    assert memory_p_value([y], 3) > 0.05


def test_with_nothing_to_test_the_quick_test_passes():
    assert memory_p_value([make_arm(1)], 1) == memory_p_value([np.ones((9, 4))], 3) == 1


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"estimand": "change", "gaps": "truncate", "round_to": 2},
        {"estimand": "adjusted", "seed": 5, "gap_predictors": ["previous"]},
        {"estimand": "at-most:50", "bias": BiasFunction(0, 100, 2, 3)},
        {"target": "week2", "exclusions": Exclusion("S03", "a test"), "bias": BiasFunction(0, 100, 2, 3)},
    ],
)
def test_the_answers_are_those_of_each_models_own_analysis(options):
    trial = trial_of(*(with_gaps(with_memory(seed, n=50, outcome=0.5).round()) for seed in (1, 2)))
    ages = [Column(COVARIATE, "age", arm.values[:, 0] % 7) for arm in trial.arms]
    trial = replace(
        trial, arms=tuple(replace(a, columns=(c,)) for a, c in zip(trial.arms, ages, strict=True))
    )
    off_grid = analyze(trial, alpha=[1, 2], imputations=3, **options)
    found = second_opinion(off_grid.plan, off_grid.estimates, off_grid.cache)
    for model in ("markov", "history"):
        own = analyze(trial, alpha=0, imputations=3, model=model, **options)
        estimates = [arm.estimate[0] for arm in own.arms.values()]
        assert [getattr(each, model) for each in found.arms] == pytest.approx(estimates, rel=1e-10)
        assert getattr(found.differences[0], model) == pytest.approx(own.contrasts["low"].estimate[0, 0])


def test_the_depression_sample_gets_one_warning_with_both_answers_and_keeps_it_in_a_file(tmp_path):
    trial = load_sample("depression")
    markov, history = (analyze(trial, alpha=0, model=model) for model in ("markov", "history"))
    (warning,) = doubts(markov)
    assert warning.fields["reason"].kind == "test-fails-and-models-differ"
    assert list(warning.marked()) == [Option("model", "--model history")]
    for analysis in (markov, history):
        assert f"{analysis.contrasts['Antidepressant'].estimate[0, 0]:.2f}".replace("-", "−") in warning
    assert len(warning.split()) <= 50
    assert not doubts(history)
    save_analysis(markov, tmp_path / "a.samon")
    assert doubts(open_analysis(tmp_path / "a.samon")) == [warning]


@pytest.mark.parametrize(
    ("p_value", "shift", "reason"),
    [
        (0.06, 0.99 * LARGE_SHIFT, None),
        (0.04, 0.99 * SMALL_SHIFT, "test-fails"),
        (0.06, 1.01 * LARGE_SHIFT, "models-differ"),
        (0.04, 1.01 * SMALL_SHIFT, "test-fails-and-models-differ"),
    ],
)
def test_the_warning_says_which_reason_holds(p_value, shift, reason, monkeypatch):
    found = SecondOpinion(p_value, "placebo", (Answers("placebo", 50, 50 + 2 * shift, 2),))
    monkeypatch.setattr(module, "second_opinion", lambda *_: found)
    warnings = doubts(analyze(trial_of(make_arm(1)), alpha=0))
    assert [each.fields["reason"].kind for each in warnings] == ([reason] if reason else [])
    assert all(each.fields["figures"].fields["markov"] == "50.0" for each in warnings)


def test_arms_that_move_apart_count_by_their_difference():
    found = SecondOpinion(1, "A", (Answers("A", 0, -3, 3), Answers("B", 0, 4, 4)))
    assert found.shift == pytest.approx(7 / 5)


def test_no_warning_where_nobody_left():
    y = with_memory(1, outcome=0.5, drop_out=0).round()
    assert memory_p_value([y], 3) < 0.001
    assert not doubts(analyze(trial_of(y), alpha=0))


def test_a_covariate_that_the_history_model_refuses_leaves_the_test_alone():
    trial = trial_of(with_memory(1, outcome=0.5).round())
    unknown = Column(COVARIATE, "age", np.full(trial.arms[0].n, np.nan))
    (warning,) = doubts(analyze(replace(trial, arms=(replace(trial.arms[0], columns=(unknown,)),)), alpha=0))
    assert "figures" not in warning.fields


def test_sliders_do_not_fit_the_history_model_again(monkeypatch):
    trial, cache, plans = trial_of(make_arm(1), make_arm(2)), Cache(), []
    monkeypatch.setattr(module, "prepare", lambda *a, **k: plans.append(prepare(*a, **k)) or plans[-1])
    for options in ({}, {"alpha": (1, 2)}, {"bias": BiasFunction(0, 99, 2, 2)}, {"bandwidths": (3, 3)}):
        assemble(prepare(trial, Settings(**options), cache=cache), None, cache=cache)
    assert len(plans) == 1


def test_a_large_arm_is_imputed_five_times_for_the_second_opinion():
    trial = trial_of(with_gaps(make_arm(1, n=501, visits=4)))
    markov, history = (
        analyze(trial, alpha=0, imputations=6),
        analyze(trial, alpha=0, imputations=5, model="history"),
    )
    (found,) = second_opinion(markov.plan, markov.estimates, markov.cache).arms
    assert found.history == pytest.approx(history.arms["placebo"].estimate[0], rel=1e-10)
