"""What a draw is, and that only the seed decides it."""

import threading
from dataclasses import replace

import numpy as np
import pytest

from samon_core import analyze
from samon_core.resampling.bootstrap import ArmSampler
from tests.support import naive
from tests.support.trials import analyze_arm, make_arm, search_limits, trial_of, with_gaps

Y = make_arm(1)
TRIAL = trial_of(Y, make_arm(2))
ALPHA = [-5, 0, 5]


def drawn_trials(result, count):
    fitted = result.arms["placebo"].fitted
    sampler = ArmSampler(result.bootstrap.recipe, fitted)
    return [sampler.draw(index).values for index in range(count)]


def stored(result):
    return np.array([[arm.draws.estimate, arm.draws.se_if, arm.draws.se_jk] for arm in result.arms.values()])


@pytest.mark.parametrize(
    "options",
    [{}, {"resample": "subjects"}, {"hold_bandwidths": True}, {"bandwidths": (6, 2)}, {"loss": "paper"}],
    ids=str,
)
def test_a_stored_draw_equals_that_trial_analysed_as_data(options):
    low, high = search_limits(Y)
    options = options | {"alpha": ALPHA, "bias": (20, 80, 2, 3), "min_bandwidth": low, "max_bandwidth": high}
    result = analyze(trial_of(Y), bootstrap=6, **options)
    for index, drawn in enumerate(drawn_trials(result, 6)):
        arm = analyze_arm(drawn, **options)
        # The data's bandwidths are refined further than a draw's.
        expected = pytest.approx(np.array([arm.estimate, arm.se_if, arm.se_jk]), abs=1e-3 * arm.se_if.min())
        assert stored(result)[0, :, index] == expected


def test_draws_follow_the_models_exact_margins():
    result = analyze(trial_of(Y), alpha=0, bootstrap=2)
    arm, drawn = result.arms["placebo"], np.concatenate(drawn_trials(result, 2000))
    values, counts = np.unique(Y[:, 0], return_counts=True)
    margins = [(values, counts / len(Y))]
    for _, there, h, q in naive.transitions(Y, arm.sigma_h, arm.sigma_f):
        margins.append((there, (margins[-1][1] * (1 - h)) @ q))
    for column, (values, chances) in zip(drawn.T, margins, strict=True):
        shares = (column[:, None] == values).mean(axis=0)
        assert np.abs((shares - chances) / np.sqrt(chances * (1 - chances) / len(drawn))).max() < 4
        assert np.isin(column[~np.isnan(column)], values).all()


def test_resampling_takes_whole_subjects_with_replacement():
    y = make_arm(3, step=0)
    result = analyze(trial_of(y), alpha=0, bootstrap=2, resample="subjects")
    y, taken = result.trial.arms[0].values, set()
    for drawn in drawn_trials(result, 20):
        rows = (drawn[:, :1] == y[:, 0]).argmax(axis=1)
        np.testing.assert_array_equal(drawn, y[rows])
        assert len(set(rows)) < len(rows) == len(y)
        taken.update(rows)
    assert len(taken) == len(y)


def test_results_depend_on_the_seed_alone():
    one, two, five = (analyze(TRIAL, alpha=ALPHA, bootstrap=150, workers=count) for count in (1, 2, 5))
    for other in (two, five):
        np.testing.assert_array_equal(stored(other), stored(one))
        np.testing.assert_array_equal(other.contrasts["low"].lower, one.contrasts["low"].lower)
    reseeded = analyze(TRIAL, alpha=ALPHA, bootstrap=20, seed=1)
    assert not np.isin(stored(reseeded), stored(one)).any()


def test_arms_with_the_same_data_get_different_draws():
    first, second = stored(analyze(trial_of(Y, Y), alpha=0, bootstrap=20))
    assert not np.isin(first, second).any()


def test_more_draws_extend_a_run_without_repeating_it(monkeypatch):
    short, whole = (analyze(TRIAL, alpha=ALPHA, bootstrap=count) for count in (12, 30))
    made, reports, draw = [], [], ArmSampler.draw
    monkeypatch.setattr(ArmSampler, "draw", lambda self, index: made.append(index) or draw(self, index))
    longer = analyze(TRIAL, alpha=ALPHA, bootstrap=30, extend=short, progress=lambda *at: reports.append(at))
    np.testing.assert_array_equal(stored(longer), stored(whole))
    np.testing.assert_array_equal(stored(analyze(TRIAL, short.settings, extend=whole)), stored(short))
    assert sorted(made) == sorted(2 * list(range(12, 30)))
    assert reports[-1] == (18, 18)


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 1},
        {"alpha": [-1, 0, 1]},
        {"bias": (0, 100, 2, 2)},
        {"folds": 3},
        {"resample": "subjects"},
        {"hold_bandwidths": True},
        {"shuffle_folds": True},
        {"round_to": 2},
    ],
    ids=str,
)
def test_draws_made_under_other_settings_are_not_reused(change):
    earlier = analyze(TRIAL, alpha=ALPHA, bootstrap=4)
    extended = stored(analyze(TRIAL, earlier.settings, extend=earlier, **change))
    np.testing.assert_array_equal(extended, stored(analyze(TRIAL, earlier.settings, **change)))
    assert not np.array_equal(extended, stored(earlier))


def test_a_progress_callback_that_raises_stops_the_run():
    reports, threads = [], set(threading.enumerate())

    def stop(done, total):
        reports.append(done / total)
        raise LookupError

    with pytest.raises(LookupError):
        analyze(TRIAL, alpha=0, bootstrap=100_000, progress=stop)
    assert len(reports) == 1
    assert reports[0] < 0.1
    assert set(threading.enumerate()) <= threads


def test_the_forecast_lets_a_draws_imputations_share_their_search_but_not_their_jackknives():
    plan = analyze(trial_of(with_gaps(Y)), alpha=0, imputations=10).plan

    def cost_of_ten(recipe):
        return recipe.seconds_a_draw() / replace(recipe, imputations=1).seconds_a_draw()

    assert 2 < cost_of_ten(plan.recipe(jackknife=False)) < 5
    assert cost_of_ten(plan.recipe(jackknife=True)) == pytest.approx(10)
