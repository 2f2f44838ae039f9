"""The mixed model and the imputation rules, against their slow twins and the identities that they obey."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import toeplitz

from samon_core import Exclusion, compare, read_trial
from samon_core.analyses.conventional.results import METHODS
from tests.support import naive_conventional as naive
from tests.support.trials import LABELS, frame_of, make_arm, trial_of, with_gaps

ARMS = make_arm(1, 20, 4, leaving=0.12), make_arm(2, 18, 4, leaving=0.12) - [0, 1, 2, 3]
THREE = tuple(with_gaps(arm, seed) for seed, arm in enumerate((*ARMS, make_arm(3, 20, 4, leaving=0.1))))
SEEDS = st.integers(0, 10_000)


def of_rules(result, field):
    return np.array(
        [[getattr(each, field) for each in result.methods[rule].values()] for rule in naive.RULES]
    )


def with_ages(arms):
    frame = frame_of(*arms)
    ages = np.random.default_rng(4).normal(50, 9, len(frame)) + np.nanmean(np.vstack(arms), axis=1)
    options = {"arm": "arm", "control": "placebo", "subject": "id", "visits": list(frame.columns[2:])}
    trial = read_trial(frame.assign(age=ages), covariates=["age"], **options)
    return trial, naive.Subjects.of(*arms, covariates=ages[:, None])


@settings(max_examples=15)
@given(SEEDS, st.integers(2, 5), st.integers(2, 3))
def test_the_covariance_is_that_of_the_chained_regressions_and_mar_is_the_mixed_model(seed, visits, count):
    arms = [make_arm(seed + arm, 30, visits, leaving=0.1) for arm in range(count)]
    result = compare(trial_of(*arms))
    assert result.fits.sigma == pytest.approx(naive.chained_covariance(naive.Subjects.of(*arms)), rel=1e-5)
    for arm, effect in result.methods["mar"].items():
        assert effect.estimate == pytest.approx(result.methods["mmrm-satterthwaite"][arm].estimate, abs=1e-8)


@pytest.mark.parametrize("visits", [2, 4])
def test_with_complete_data_every_method_is_the_analysis_of_covariance(visits):
    arms = [make_arm(seed, 25, visits, leaving=0) for seed in range(3)]
    result, subjects = compare(trial_of(*arms)), naive.Subjects.of(*arms)
    estimates, errors, df = naive.ancova(subjects, subjects.y[:, -1])
    for method in METHODS:
        effects = result.methods[method].values()
        assert [each.estimate for each in effects] == pytest.approx(estimates)
        if method not in naive.RULES:
            assert [(each.se, each.df) for each in effects] == [pytest.approx((se, df)) for se in errors]
    assert result.tipping_delta("low") is None
    assert result.implied_gaps("locf") == dict.fromkeys(LABELS)


@pytest.mark.parametrize(("target", "delta"), [(-1, None), (1, (-2.0, 3.5))])
def test_each_rule_and_its_jackknife_are_those_of_a_refit_without_each_subject(target, delta):
    subjects, by_arm = naive.Subjects.of(*ARMS), dict(zip(LABELS, delta or (), strict=False))
    result = compare(trial_of(*ARMS), target=f"week{target % 3 + 1}", delta=by_arm)
    inputs = subjects, naive.chained_covariance, target, delta
    assert of_rules(result, "estimate") == pytest.approx(naive.imputed(*inputs), abs=1e-6)
    assert of_rules(result, "se") == pytest.approx(naive.jackknife(*inputs), rel=1e-4)


def test_three_arms_with_missed_visits_and_a_covariate():
    (trial, subjects), delta = with_ages(THREE), (1.0, 0.0, -4.0)
    result = compare(trial, delta=dict(zip(LABELS, delta, strict=True)))
    sigma = result.fits.sigma
    assert of_rules(result, "estimate") == pytest.approx(naive.imputed(subjects, lambda _: sigma, -1, delta))
    beta, _, deviance = naive.generalised_least_squares(subjects, sigma)
    assert result.fits.minus_2_log_reml == pytest.approx(deviance)
    for arm, label in enumerate(LABELS[1:], 1):
        c = (subjects.x(0, arm) - subjects.x(0, 0))[-1]
        plain, adjusted = (result.methods[method][label] for method in METHODS[:2])
        assert plain.estimate == adjusted.estimate == pytest.approx(c @ beta)
        assert (plain.se, adjusted.se, adjusted.df) == pytest.approx(naive.small_sample(subjects, sigma, c))


def test_the_quick_replicates_are_fresh_analyses_without_each_subject():
    trial, _ = with_ages(THREE)
    replicates, names = compare(trial).fits.replicates, [name for arm in trial.arms for name in arm.subjects]
    for place in range(0, len(names), 9):
        fresh = compare(trial, exclusions=[Exclusion(names[place], "a test")])
        assert replicates[place] == pytest.approx(fresh.fits.effects, abs=1e-5)


def _correlations(family, rho):
    return toeplitz(
        {"toeplitz": [1, *rho], "ar1": rho[0] ** np.arange(3), "symmetric": [1, rho[0], rho[0]]}[family]
    )


@pytest.mark.parametrize("name", ["toeplitz-h", "ar1-h", "symmetric-h", "toeplitz", "ar1", "symmetric"])
def test_each_covariance_is_the_one_that_a_general_optimiser_finds(name):
    family, count = name.removesuffix("-h"), 3 if name.endswith("-h") else 1

    def matrix_of(theta):
        spreads = np.exp(theta[:count]) * np.ones(3)
        return np.outer(spreads, spreads) * _correlations(family, [*np.tanh(theta[count:] / 10)])

    arms = [arm[:12] for arm in THREE[:2]]
    start = [1.2] * count + [3] * (2 if family == "toeplitz" else 1)
    searched = naive.searched_covariance(naive.Subjects.of(*arms), matrix_of, start)
    result = compare(trial_of(*arms), covariance=name)
    assert result.covariance == name
    assert result.fits.sigma == pytest.approx(searched, rel=1e-3)


def test_the_simple_methods_and_every_implied_gap():
    trial, subjects = with_ages(THREE)
    result = compare(trial, target="week2", delta={"low": 2})
    carried = np.array([row[~np.isnan(row)][-1] for row in subjects.values[:, :3]])
    for method, outcomes in {"completers": subjects.y[:, 1], "locf": carried}.items():
        estimates, errors, df = naive.ancova(subjects, outcomes)
        found = [(each.estimate, each.se, each.df) for each in result.methods[method].values()]
        assert found == [pytest.approx((*pair, df)) for pair in zip(estimates, errors, strict=True)]
    filled = {
        rule: naive.completed(subjects, result.fits.sigma, rule, (0, 2, 0))[:, 1] for rule in naive.RULES
    }
    left = np.isnan(subjects.y[:, 1:]).all(axis=1)
    for method, outcomes in (filled | {"locf": carried}).items():
        arms = (subjects.arm_of == arm for arm in range(3))
        gaps = [outcomes[own & left].mean() - outcomes[own & ~left].mean() for own in arms]
        assert list(result.implied_gaps(method).values()) == pytest.approx(gaps)


@settings(max_examples=10)
@given(st.floats(-20, 20), st.floats(-20, 20), st.sampled_from(naive.RULES))
def test_a_grid_of_delta_gives_what_each_pair_does(control, active, rule):
    grid = compare(trial_of(*THREE), delta={"low": 3}).delta_grid("high", [0, control], [active], rule)
    alone = compare(trial_of(*THREE), delta={"placebo": control, "low": 3, "high": active})
    for name in ("estimate", "lower", "upper", "p_value"):
        assert getattr(grid, name)[1, 0] == pytest.approx(getattr(alone.methods[rule]["high"], name))


@pytest.mark.parametrize("margin", [0, 1.5])
def test_at_the_tipping_delta_a_limit_meets_the_margin_and_nowhere_nearer(margin):
    result = compare(trial_of(*ARMS), margin=margin, level=0.9, delta={"placebo": 1})
    tipping = result.tipping_delta("low")
    grid = result.delta_grid("low", 1, [tipping, *np.linspace(-0.99, 0.99, 21) * tipping])
    assert grid.p_value[0, 0] == pytest.approx(0.1)
    assert len(set(grid.p_value[0, 1:] < 0.1)) == 1


@settings(max_examples=10)
@given(st.sampled_from([-1e-6, 0.01, -3, 1e7]), st.floats(-1e3, 1e3))
def test_results_follow_the_outcomes_units(scale, shift):
    plain = compare(trial_of(*THREE)).summary()
    moved = compare(trial_of(*((arm + shift) * scale for arm in THREE))).summary()
    assert (moved["estimate"] / scale).tolist() == pytest.approx(plain["estimate"].tolist(), abs=1e-6)
    assert moved["p_value"].tolist() == pytest.approx(plain["p_value"].tolist(), abs=1e-6)


def test_the_number_of_workers_changes_nothing():
    arms = [with_gaps(make_arm(seed, 150, 4)) for seed in range(2)]
    one, three = (compare(trial_of(*arms), workers=workers).summary() for workers in (1, 3))
    assert one.equals(three)
