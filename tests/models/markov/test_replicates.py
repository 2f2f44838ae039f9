"""The estimates without each subject against fresh analyses, where the loss bends sharply."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from samon_core import BiasFunction
from samon_core.models.encoding import Encoded, Scale
from samon_core.models.markov.bandwidths import BandwidthRule
from samon_core.models.markov.model import Markov
from samon_core.models.tilting import Tilting
from tests.support import naive
from tests.support.trials import analyze_arm, binary, make_arm, search_limits, yes_or_no_arm

ALPHA = (-10.0, 0.0, 10.0)
COARSE = {
    "yes or no": lambda y: 1.0 * (y > 50),
    "four levels": lambda y: np.clip(np.round((y - 50) / 5), -1, 2),
    "a floor": lambda y: np.maximum(np.round((y - 52) / 2), 0),
}


def tuned(model, data):
    return model.fit(data, tuple(model.tune(data, name, precisely=True) for name in model.tuned))


def fit_of(y):
    scale = Scale.of(y)
    return tuned(Markov(BandwidthRule(*search_limits(y))), Encoded.of(scale, scale.encode(y)))


def errors_of(fit):
    """In standard errors, of the replicates whose fresh bandwidths lie in the same valleys."""
    data, values = fit.data, fit.data.scale.values
    tilting = Tilting(BiasFunction(values[0], values[-1]), ALPHA)
    fresh = [tuned(fit.model, data.take(np.delete(np.arange(data.n), row))) for row in range(data.n)]
    expected = np.array([each.estimate(tilting).contributions.mean(axis=0) for each in fresh])
    ratios = np.transpose(fit.replicate_bandwidths()) / [each.tuning for each in fresh]
    errors = np.abs(fit.leave_one_out()(tilting, range(data.n)) - expected)
    se = np.maximum(np.sqrt(data.n - 1) * expected.std(axis=0), 1e-9)
    return errors[(np.abs(np.log(ratios)) < 0.2).all(axis=1)] / se


@pytest.mark.parametrize("seed", [2, 6])
def test_a_yes_or_no_outcome(seed):
    fit = fit_of(yes_or_no_arm(seed))
    assert errors_of(replace(fit, sharpens=False)).max() > 0.03
    errors = errors_of(fit)
    assert len(errors) == 150
    assert errors.max() < 0.005


@settings(max_examples=24)
@given(st.integers(0, 2**32), st.sampled_from(list(COARSE)), st.sampled_from([20, 35, 60]), st.integers(3, 7))
def test_coarse_outcomes_in_general(seed, kind, n, visits):
    y = make_arm(seed, n=n, visits=visits, step=0, leaving=0.06)
    assert errors_of(fit_of(np.where(np.isnan(y), np.nan, COARSE[kind](y)))).max() < 0.005


@pytest.mark.parametrize(("seed", "n", "visits"), [(46, 35, 4), (79, 35, 7)])
def test_a_minimum_just_inside_the_lower_limit_is_found(seed, n, visits):
    y = binary(make_arm(seed, n=n, visits=visits, step=0, leaving=0.06))
    sigma_f = fit_of(y).tuning[1]
    lowest = min(naive.loss(y, sigma, "f") for sigma in np.geomspace(0.25, 0.32, 25))
    assert naive.loss(y, sigma_f, "f") <= lowest * (1 + 1e-10)


@pytest.mark.parametrize("seed", range(4))
def test_bandwidths_that_were_good_enough_are_left_as_they_are(seed):
    fit = fit_of(make_arm(seed, n=80, visits=5, leaving=0.1))
    assert np.array_equal(fit.replicate_bandwidths(), replace(fit, sharpens=False).replicate_bandwidths())


def test_a_draw_of_a_yes_or_no_outcome_has_the_standard_error_of_an_analysis():
    y = yes_or_no_arm(2)
    fit = fit_of(y)
    (draw,) = fit.model.fits_of_a_draw([fit.data])
    estimates = draw.leave_one_out()(Tilting(BiasFunction(0, 1), ALPHA), range(len(y)))
    expected = analyze_arm(y, alpha=ALPHA).se_jk
    assert np.sqrt(len(y) - 1) * estimates.std(axis=0) == pytest.approx(expected, rel=1e-4)


def test_a_large_arm_s_losses_are_the_same_in_pieces(monkeypatch):
    fit = fit_of(make_arm(1, visits=4))
    whole = np.array(fit.replicate_bandwidths())
    monkeypatch.setattr("samon_core.models.markov.replicates.PAIRS_AT_ONCE", 1)
    assert np.array(fit.replicate_bandwidths()) == pytest.approx(whole, rel=1e-9)
