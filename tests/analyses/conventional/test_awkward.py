"""Trials and settings that a mixed model can hardly, or not at all, be fitted to."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from samon_core import InputError, compare
from samon_core.notices import kind_of
from tests.support.trials import binary, make_arm, trial_of, with_completers, with_gaps

ARMS = make_arm(1, 40, 4), make_arm(2, 40, 4)


def kinds(result):
    return [kind_of(text) for text in result.warnings]


def test_visits_never_seen_together_bring_an_announced_fall_back():
    arms = [make_arm(seed, 40, 4, leaving=0) for seed in range(2)]
    for arm in arms:
        arm[::2, 1] = arm[1::2, 2] = np.nan
    result = compare(trial_of(*arms))
    assert result.covariance == "toeplitz-h"
    assert "covariance-fall-back" in kinds(result)
    assert result.summary().equals(compare(trial_of(*arms), covariance="toeplitz-h").summary())


def test_a_visit_that_copies_another_is_never_fitted_in_silence():
    result = compare(trial_of(*(arm[:, [0, 1, 2, 2]] for arm in ARMS)))
    assert result.covariance != "unstructured"
    assert "covariance-fall-back" in kinds(result)


def test_a_failed_replicate_gives_no_standard_error_and_names_the_subject():
    trial = trial_of(ARMS[0], with_completers(ARMS[1], 1))
    result = compare(trial)
    (warning,) = (text for text in result.warnings if kind_of(text) == "jackknife-failed")
    assert warning.subjects == (trial.arms[1].subjects[trial.arms[1].seen[:, -1].argmax()],)
    assert result.methods["mar"]["low"].se is result.tipping_delta("low") is None
    assert result.methods["mmrm-kenward-roger"]["low"].se > 0
    with pytest.raises(InputError, match="no δ has an interval"):
        result.delta_grid("low", 0, 0)


def test_a_yes_or_no_outcome_is_analysed_with_a_warning():
    assert "normal-model-of-two-values" in kinds(compare(trial_of(*map(binary, ARMS))))


@pytest.mark.parametrize(
    ("arms", "options", "words"),
    [
        (ARMS[:1], {}, "has one arm"),
        ((ARMS[0], with_completers(ARMS[1], 0)), {}, "Nobody in low was seen at week3"),
        (ARMS, {"estimand": "at-most:50"}, "not in the share who respond"),
        (ARMS, {"delta": {"high": 1}}, "The arms are placebo and low"),
        (ARMS, {"delta": {"low": np.inf}}, "finite numbers"),
        (ARMS, {"delta": {"low": 1e200}}, "far beyond"),
        (ARMS, {"covariance": "banded"}, "The choices are unstructured"),
        (ARMS, {"covarianse": "ar1"}, "Did you mean covariance"),
        (ARMS, {"target": "week0"}, "no follow-up visit called"),
    ],
)
def test_what_cannot_be_analysed_is_refused_with_its_cause(arms, options, words):
    with pytest.raises(InputError, match=words):
        compare(trial_of(*arms), **options)


@settings(max_examples=15)
@given(st.integers(0, 10_000), st.integers(3, 9), st.integers(2, 5), st.sampled_from([1, 8]))
def test_a_tiny_trial_gives_finite_numbers_or_a_refusal(seed, n, visits, step):
    arms = [with_gaps(make_arm(seed + arm, n, visits, step), seed) for arm in range(2)]
    try:
        result = compare(trial_of(*arms))
    except InputError:
        return
    for by_arm in result.methods.values():
        assert np.isfinite([value for value in vars(by_arm["low"]).values() if value is not None]).all()
    assert np.isfinite(result.fits.means).all()
