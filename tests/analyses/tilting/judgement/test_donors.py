"""The effective number of donors, and the warnings that rest on it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from samon_core import BiasFunction, Opinion, analyze
from samon_core.analyses.tilting.judgement import donors
from samon_core.analyses.tilting.judgement.donors import FEW_DONORS, effective_donors, thin_stretches
from samon_core.models.fitted import ArmSpec, fit_arm
from samon_core.models.tilting import Tilting
from samon_core.notices import kind_of
from samon_core.output.export.json_results import analysis_json
from tests.support import naive_history
from tests.support.toy_model import LikeTheStayers
from tests.support.trials import analyze_arm, binary, make_arm, trial_of, with_completers

BIAS, ALPHA = BiasFunction(20, 80, 2, 3), (-30.0, -4.0, 0.0, 9.0)
Y = make_arm(5, n=70, visits=4)


def slow_donors(y, alpha, bias, borrowed):
    """`borrowed(visit, leaver, stays)` gives a leaver's next outcomes and their weights, by stayer."""
    lent = np.zeros(len(y))
    for leaver in np.flatnonzero(np.isnan(y[:, -1])):
        visit = np.isnan(y[leaver]).argmax() - 1
        stays = ~np.isnan(y[:, visit + 1])
        values, weights = borrowed(visit, leaver, stays)
        weights = weights * np.exp(alpha * bias(values))
        lent[stays] += weights / weights.sum()
    return lent.sum() ** 2 / (lent**2).sum()


def kinds(analysis):
    return [kind_of(text) for text in analysis.warnings]


@pytest.mark.parametrize("shuffle", [False, True])
def test_the_markov_model_s_donors_are_those_of_its_kernel(shuffle):
    arm = analyze_arm(Y, bias=BIAS, alpha=ALPHA, shuffle_folds=shuffle)

    def borrowed(visit, leaver, stays):
        return Y[stays, visit + 1], np.exp(-(((Y[stays, visit] - Y[leaver, visit]) / arm.sigma_f) ** 2) / 2)

    assert_allclose(arm.effective_donors, [slow_donors(Y, alpha, BIAS, borrowed) for alpha in ALPHA])


def test_the_history_model_s_donors_lend_their_residuals():
    def borrowed(visit, leaver, stays):
        groups = naive_history.terms(Y, visit)
        x = np.hstack(groups)[:, naive_history.choose(groups, stays)]
        _, v, q = naive_history.next_outcomes(x[stays], Y[stays, visit + 1], x[[leaver]], (20, 80))
        return v[0], q[0]

    found = analyze_arm(Y, bias=BIAS, alpha=ALPHA, model="history").effective_donors
    assert_allclose(found, [slow_donors(Y, alpha, BIAS, borrowed) for alpha in ALPHA])


def test_with_two_values_the_stayers_who_have_each_share_its_chance():
    y, bias = binary(make_arm(5, n=70, visits=2)), BiasFunction(0, 1)

    def borrowed(visit, leaver, stays):
        following = y[stays, 1]
        [higher] = naive_history.logistic(y[stays, :1], following)(y[[leaver], :1])
        return following, np.where(following, higher / following.sum(), (1 - higher) / (1 - following).sum())

    found = analyze_arm(y, bias=bias, alpha=ALPHA, model="history").effective_donors
    assert_allclose(found, [slow_donors(y, alpha, bias, borrowed) for alpha in ALPHA], rtol=1e-6)


def test_a_model_that_says_nothing_of_donors_gets_them_from_its_next_outcome():
    fit = fit_arm(ArmSpec(trial_of(Y).arms[0], LikeTheStayers(), target=3)).fit
    expected = [slow_donors(Y, a, BIAS, lambda visit, _, stays: (Y[stays, visit + 1], 1)) for a in ALPHA]
    assert_allclose(effective_donors(fit, Tilting(BIAS, ALPHA)), expected)


def test_some_leavers_of_a_large_arm_stand_for_all(monkeypatch):
    arm = analyze_arm(make_arm(1, n=3000), bias=BIAS, alpha=ALPHA, interval="wald-if")
    from_some = arm.effective_donors
    monkeypatch.setattr(donors, "_MOST_PAIRS", 10**9)
    from_all = effective_donors(arm.fitted.fit, arm.estimates.tilting)
    assert (from_some != from_all).all()
    assert_allclose(from_some, from_all, rtol=0.1)


def test_stretches_end_where_the_number_crosses_the_threshold():
    alpha, found = np.array([4.0, -2, 0, 2, 6]), FEW_DONORS * np.array([1 / 4, 1 / 2, 2, 4, 1 / 8])
    assert_allclose(thin_stretches(alpha, found), [(-2, -1), (3, 6)])
    assert thin_stretches(alpha, found * 8) == []
    assert thin_stretches(alpha, found / 8) == [(-2, 6)]
    assert thin_stretches(np.zeros(1), np.ones(1)) == [(0, 0)]


def test_an_arm_that_nobody_left_has_no_donors():
    result = analyze(trial_of(Y, make_arm(2, visits=4, leaving=0)), alpha=ALPHA)
    arms = analysis_json(result)["arms"]
    assert arms["placebo"]["effective_donors"] == result.arms["placebo"].effective_donors.tolist()
    assert (arms["low"]["effective_donors"], result.arms["low"].thin_stretches) == (None, [])


def test_only_a_plausible_range_that_has_few_donors_is_warned_of():
    trial, options = trial_of(make_arm(1, n=120)), {"bias": BIAS, "alpha": range(-40, 41, 5)}
    plain = analyze(trial, **options)
    assert plain.arms["placebo"].thin_stretches
    assert not any(kind.startswith("few-donors") for kind in kinds(plain))
    for alpha, is_warned_of in ((2, False), (35, True)):
        opinion = Opinion("Mine", {"placebo": tuple(plain.gap_curve("placebo")([0, alpha]))})
        assert ("few-donors-in-range" in kinds(analyze(trial, **options, opinions=[opinion]))) == is_warned_of


@pytest.mark.parametrize(("shift", "arms"), [(2.5, []), (4, ["placebo", "low"]), (40, [])])
def test_a_tipping_point_names_the_arms_that_have_few_donors_there(shift, arms):
    trial = trial_of(make_arm(1, n=120), make_arm(2, n=120) + shift)
    result = analyze(trial, bias=BiasFunction(20, 120), alpha=range(-100, 101, 10))
    assert (result.tipping_point("low") is None) == (shift == 40)
    assert result.few_donors_at_tipping_point("low") == arms


@pytest.mark.parametrize(
    ("y", "expected"),
    [
        (make_arm(1, n=120), []),
        (make_arm(1, n=20, leaving=0.25), ["few-donors"]),
        (with_completers(make_arm(1, n=16, leaving=0), 15), []),
        (with_completers(make_arm(1, n=20), 9), ["few-completers"]),
        (with_completers(make_arm(1, n=200), 29), ["few-completers"]),
    ],
)
def test_an_arm_with_thin_data_gets_one_warning(y, expected):
    found = kinds(analyze(trial_of(y), alpha=ALPHA, bias=BIAS))
    assert [kind for kind in found if kind in ("few-donors", "few-completers")] == expected
