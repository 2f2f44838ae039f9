"""Missed visits: how they are filled, pooled, and put back into bootstrap draws."""

import numba
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from samon_core import InputError, analyze, load_sample
from samon_core.data.arm import gaps_in
from samon_core.kernels.matching import _pick_donor, fill_gaps
from samon_core.models.encoding import Scale
from samon_core.models.missed_visits import visits_without_donors
from samon_core.output.tables import imputation_tables
from samon_core.resampling.bootstrap import ArmSampler
from tests.support import naive
from tests.support.command import run, run_json
from tests.support.trials import analyze_arm, binary, file_of, make_arm, trial_of, with_gaps

METHODS = ("match-outcome", "match-propensity")
each_method = pytest.mark.parametrize("method", METHODS)
GAPPED = with_gaps(make_arm(1, n=70, visits=5, leaving=0.1))


def filled_arms(arm):
    return [fit.data.outcomes for fit in arm.fitted.fits]


def model_table(y, **options):
    return imputation_tables.models(analyze(trial_of(y), alpha=0, imputations=3, **options)).frame


@pytest.mark.parametrize("by_outcome", [True, False])
@pytest.mark.parametrize(
    "y",
    [
        *(with_gaps(make_arm(seed, n=n, visits=6, step=0, leaving=0.1), seed, 0.25)
          for seed, n in enumerate((14, 25, 40, 120))),
        with_gaps(binary(make_arm(5, n=150, visits=4, leaving=0.1))),
        with_gaps(np.column_stack([np.full(60, 50), make_arm(6, n=60, step=0)])),
    ],
)  # fmt: skip
@pytest.mark.parametrize("more_terms", [0, 2])
def test_the_kernel_fills_as_its_twin_does(y, by_outcome, more_terms):
    random, scale = np.random.default_rng(0), Scale.of(y)
    weights, picks = random.standard_exponential(y.shape), random.random(y.shape)
    z = (scale.values - scale.values.mean()) / scale.values.std()
    all_terms, further = np.zeros(6 + more_terms, np.int64), random.normal(size=(*y.shape, more_terms))
    codes, _, _ = fill_gaps(
        scale.encode(y),
        gaps_in(~np.isnan(y)),
        z,
        further,
        by_outcome,
        all_terms,
        weights,
        picks,
    )
    assert_array_equal(scale.decode(codes), naive.fill_gaps(y, by_outcome, weights, picks, further))


@numba.njit
def pick_donor(scores, wanted, weight, pick):
    return _pick_donor(scores, wanted, weight, pick, np.zeros(len(scores), np.int64))


@given(st.integers(0, 999), st.integers(1, 40), st.sampled_from([1, 3, 12, 1000]))
def test_a_donor_is_picked_as_by_sorting_them_all(seed, donors, distinct_scores):
    random = np.random.default_rng(seed)
    scores, weight = random.integers(distinct_scores, size=donors) / 2, random.standard_exponential(donors)
    for wanted, pick in zip(random.integers(distinct_scores, size=10) / 2, random.random(10), strict=True):
        assert pick_donor(scores, wanted, weight, pick) == naive.pick_donor(scores, wanted, weight, pick)


@given(st.integers(0, 999), st.integers(8, 40), st.integers(3, 6), st.sampled_from(METHODS), st.booleans())
def test_only_gaps_are_filled_and_only_with_that_visits_donors(seed, n, visits, method, is_binary):
    y = make_arm(seed, n, visits, leaving=0.1)
    y = with_gaps(binary(y) if is_binary else y, seed, 0.3)
    seen = ~np.isnan(y)
    gaps = gaps_in(seen)
    assume(gaps.any() and seen[:, -1].sum() > 1 and not len(visits_without_donors(seen)))
    assume(len(np.unique(y[seen])) > 1)
    arm = analyze_arm(y, alpha=0, gaps=method, imputations=2, seed=seed)
    assert np.isfinite([arm.estimate, arm.se_if]).all()
    for filled in filled_arms(arm):
        assert_array_equal(filled[seen], y[seen])
        assert_array_equal(~np.isnan(filled), seen | gaps)
        for visit in range(1, visits - 1):
            donors = y[seen[:, visit] & seen[:, visit + 1 :].any(axis=1), visit]
            assert np.isin(filled[gaps[:, visit], visit], donors).all()


@each_method
def test_results_are_pooled_by_rubins_rules(method):
    options = {"alpha": [-3, 0, 3], "interval": "wald-jk"}
    pooled = analyze_arm(GAPPED, gaps=method, imputations=4, **options)
    each = [analyze_arm(filled, **options) for filled in filled_arms(pooled)]
    between = np.var([arm.estimate for arm in each], axis=0, ddof=1)
    assert (between > 0).all()
    for name in ("estimate", "plug_in", "leave_one_out"):
        assert_allclose(getattr(pooled, name), np.mean([getattr(arm, name) for arm in each], axis=0))
    for name in ("se_if", "se_jk"):
        within = np.mean([getattr(arm, name) ** 2 for arm in each], axis=0)
        assert_allclose(getattr(pooled, name) ** 2, within + 1.25 * between)
    assert_allclose(pooled.imputation_share, 1.25 * between / pooled.se_if**2)
    assert_allclose(pooled.monte_carlo_error, np.sqrt(between / 4))


def test_gaps_are_imputed_by_default_and_the_results_say_so(tmp_path):
    file = file_of(tmp_path, GAPPED, make_arm(2, n=40, visits=5))
    result = run_json("analyze", file, "--alpha=0")
    assert (result["gaps"], result["imputations"], result["interval"]) == ("match-outcome", 20, "wald-if")
    assert result["arms"]["placebo"]["se_jk"] is None
    assert result["arms"]["low"]["imputation_share"] is None
    assert "Filled in" in run("analyze", file, "--alpha=0").err
    assert run_json("analyze", file, "--alpha=0", "--bootstrap=5")["interval"] == "boot-if-sym"


def test_a_trial_without_gaps_ignores_the_gap_settings():
    y = make_arm(3)
    plain = analyze(trial_of(y), bootstrap=10).summary()
    for method in (*METHODS, "truncate"):
        assert analyze(trial_of(y), bootstrap=10, gaps=method, imputations=3).summary().equals(plain)


@each_method
@pytest.mark.parametrize("resample", ["model", "subjects"])
def test_results_with_gaps_depend_on_the_seed_alone(method, resample):
    options = {"alpha": [0, 2], "gaps": method, "imputations": 2, "bootstrap": 30, "resample": resample}
    one, three = (analyze_arm(GAPPED, workers=workers, **options) for workers in (1, 3))
    assert_array_equal(one.draws.estimate, three.draws.estimate)
    assert_array_equal(one.upper, three.upper)
    assert analyze_arm(GAPPED, seed=1, **options).estimate[0] != one.estimate[0]


def drawn_arms(analysis, label, count):
    sampler = ArmSampler(analysis.bootstrap.recipe, analysis.arms[label].fitted)
    scale = analysis.arms[label].fitted.scale
    return np.concatenate([scale.encode(sampler.draw(index).values) for index in range(count)])


@each_method
def test_draws_have_the_datas_gap_rates(method):
    trial = load_sample("pain")
    analysis = analyze(trial, alpha=0, gaps=method, imputations=2, bootstrap=2)
    for arm in trial.arms:
        gaps = gaps_in(drawn_arms(analysis, arm.label, 200) >= 0)
        assert_allclose(gaps.mean(axis=0), arm.gaps.mean(axis=0), atol=0.01)


def test_gaps_in_draws_depend_on_the_next_score_as_in_the_data():
    y = make_arm(4, n=600, visits=3, leaving=0)
    y[np.random.default_rng(0).random(600) < np.where(y[:, 2] > 50, 0.4, 0.05), 1] = np.nan
    analysis = analyze(trial_of(y), alpha=0, imputations=2, bootstrap=2)
    drawn = analysis.arms["placebo"].fitted.scale.decode(drawn_arms(analysis, "placebo", 50))
    ours, theirs = (each[np.isnan(each[:, 1]), 2].mean() - each[:, 2].mean() for each in (drawn, y))
    assert ours == pytest.approx(theirs, rel=0.15)


def test_the_models_are_shown_in_the_outcomes_units():
    y = with_gaps(make_arm(7, n=400, visits=5, leaving=0.1), share=0.3)
    rows, x = naive.gap_predictors(y, y, 1)
    missed = np.isnan(y[rows, 1])
    shown = model_table(y, gaps="match-propensity").iloc[0, 4:10].to_numpy(float)
    assert_allclose(1 / (1 + np.exp(-x @ shown)), naive.propensity(x, missed), rtol=1e-6)
    y[:, 1] = np.where(np.isnan(y[:, 1]), np.nan, 7 + 0.5 * y[:, 0])
    assert_allclose(model_table(y).iloc[0, 4:10].to_numpy(float), [7, 0.5, 0, 0, 0, 0], atol=1e-7)


def test_dropped_terms_are_named_with_the_reason():
    y = make_arm(8, n=60, visits=3, leaving=0)
    y[y[:, 2] > 54, 1] = np.nan
    dropped = model_table(y, gaps="match-propensity")["Terms dropped"][0]
    assert "Next seen score (separation)" in dropped
    assert "Visits left early (aliased)" in dropped
    y[:, 0] = 50
    assert "Previous score (aliased)" in model_table(y)["Terms dropped"][0]


def test_predictors_can_be_chosen():
    row = model_table(GAPPED, gap_predictors=["next"]).iloc[0]
    assert row.iloc[4:10].notna().tolist() == [True, False, True, False, False, False]
    with pytest.raises(InputError, match="not both of its parts"):
        model_table(GAPPED, gap_predictors=["next", "next-by-skipped"])
    with pytest.raises(InputError, match="The choices are previous"):
        model_table(GAPPED, gap_predictors=["age"])


@each_method
def test_very_few_donors_get_a_warning_and_none_a_refusal(method):
    y = make_arm(9, n=20, visits=3, leaving=0)
    y[2:, 1] = np.nan
    analysis = analyze(trial_of(y), alpha=0, gaps=method, bootstrap=40, imputations=2)
    assert any("fewer than 10 donors" in warning for warning in analysis.warnings)
    assert analysis.arms["placebo"].failed_draws > 0
    y[:2, 2] = np.nan
    with pytest.raises(InputError, match="missed week1, so there is no donor"):
        analyze(trial_of(y), gaps=method)


def test_propensity_matching_agrees_with_samon_on_the_pain_trial(public):
    files = public / "pain_placebo.txt", public / "pain_topiramate.txt"
    options = "--bias=0,102,1.2,1.6", "--max-bandwidth=100", "--alpha=-10:10:5", "--imputations=200"
    arms = run_json("analyze", *files, *options, "--gaps=match-propensity")["arms"]
    placebo, topiramate = arms["pain_placebo"], arms["pain_topiramate"]
    assert_allclose(placebo["estimate"], [30.67, 33.10, 38.79, 43.57, 46.21], atol=0.35)
    assert_allclose(placebo["se_if"], [1.92, 1.92, 2.05, 2.22, 2.45], atol=0.1)
    assert_allclose(topiramate["estimate"], [24.82, 27.62, 32.97, 39.20, 43.70], atol=0.35)
    assert_allclose(topiramate["se_if"], [1.81, 1.81, 1.94, 2.39, 2.93], atol=0.1)
