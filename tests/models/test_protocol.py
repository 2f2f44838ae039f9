"""The contract that every outcome model keeps, and a toy model that needs nothing else."""

import io
import pickle
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

from samon_core import BiasFunction, InputError, analyze, simulate
from samon_core.analyses.tilting.judgement.donors import effective_donors
from samon_core.analyses.tilting.planning.models import MODELS
from samon_core.cache import Cache
from samon_core.data.formats.table import Source
from samon_core.models.estimand import Estimand
from samon_core.models.fitted import ArmSpec, fit_arm
from samon_core.models.history.model import History
from samon_core.models.history.scale import OutcomeScale
from samon_core.models.markov.bandwidths import BandwidthRule
from samon_core.models.markov.model import Markov
from samon_core.models.parametric.grid import Grid
from samon_core.models.parametric.model import Parametric
from samon_core.models.parametric.regressions import FAMILIES
from samon_core.models.protocol import Fit
from samon_core.models.tilting import Tilting
from samon_core.output.export.json_results import analysis_json
from samon_core.output.export.plain_text import analysis_text
from samon_core.output.report.contents import compose
from samon_core.output.report.workbook import to_workbook
from samon_core.resampling.curves import estimate_arm
from samon_core.resampling.jackknife import jackknife_arm
from samon_core.saved.read import from_source
from samon_core.saved.write import to_bytes
from tests.support.toy_model import LikeTheStayers
from tests.support.trials import make_arm, trial_of, with_gaps

Y = make_arm(3, n=60, visits=3)
ARM = trial_of(Y).arms[0]
TILTING = Tilting(BiasFunction(20, 80), (-6.0, 0.0, 6.0))
EVERY_MODEL = {
    "markov": Markov(BandwidthRule(0.25, 30, manual=(4.0, 2.0))),
    "markov, tuned": Markov(BandwidthRule(0.25, 30)),
    **{family: Parametric(family, Grid.covering([Y], 20, 80)) for family in FAMILIES},
    "history": History(OutcomeScale.of(trial_of(Y), TILTING.bias), ("0", "1", "2")),
    "toy": LikeTheStayers(),
}


@pytest.fixture(scope="module", params=EVERY_MODEL)
def fitted(request):
    return fit_arm(ArmSpec(ARM, EVERY_MODEL[request.param], target=2))


def test_the_contract_is_held_to_every_model_on_offer():
    assert set(MODELS) <= {model.name for model in EVERY_MODEL.values()}


def test_a_model_keys_a_cache_and_travels_to_a_cluster(fitted):
    sent = pickle.loads(pickle.dumps(fitted))
    assert (sent, hash(sent)) == (fitted, hash(fitted))
    assert_allclose(estimate_arm(sent, TILTING).estimate, estimate_arm(fitted, TILTING).estimate, rtol=1e-14)


def test_a_model_describes_itself_and_its_cost(fitted):
    model = fitted.spec.model
    assert model.description.endswith(".")
    assert model.summary(fitted)
    assert 0 < fitted.spec.seconds(41, jackknife=False) < fitted.spec.seconds(41, jackknife=True) < 60


def test_each_subject_contributes_and_the_estimate_rises_with_alpha(fitted):
    estimate, curves = fitted.fit.estimate(TILTING), estimate_arm(fitted, TILTING)
    assert estimate.contributions.shape == (60, 3)
    assert (np.diff(curves.estimate) > 0).all()
    assert (estimate.plug_in is not None) == (curves.se_if is not None) == fitted.spec.model.is_one_step


def test_an_alpha_s_estimate_does_not_depend_on_the_others(fitted):
    alone = estimate_arm(fitted, replace(TILTING, alpha=(6.0,))).estimate
    assert_allclose(alone, estimate_arm(fitted, TILTING).estimate[2], rtol=1e-12)


def test_complementary_shares_add_up_to_one(fitted):
    low, high = (
        estimate_arm(fitted, replace(TILTING, estimand=Estimand.named(name))).estimate
        for name in ("at-most:50", "at-least:51")
    )
    assert_allclose(low + high, 1)
    assert (np.diff(high) > 0).all()


def test_alpha_does_nothing_where_nobody_left(fitted):
    arm = ARM.take(np.flatnonzero(ARM.seen[:, -1]))
    estimate = estimate_arm(fit_arm(replace(fitted.spec, arm=arm)), TILTING).estimate
    assert_allclose(estimate, estimate[1], rtol=1e-12)
    assert estimate[1] == pytest.approx(arm.values[:, -1].mean(), abs=0.05)


def test_the_data_and_the_tuning_give_the_same_fit_again(fitted):
    again = fitted.spec.model.fit(fitted.fit.data, fitted.fit.tuning)
    assert (again.estimate(TILTING).contributions == fitted.fit.estimate(TILTING).contributions).all()


def test_leaving_one_out_is_fitting_the_rest(fitted):
    jackknife, slow = jackknife_arm(fitted, TILTING, cache=Cache()), Fit.leave_one_out(fitted.fit)
    # A search in a replicate starts from its parent's result, and so may end a little apart from a new one.
    tolerance = 0.005 * jackknife.se.min() if fitted.spec.model.tuned else 1e-9
    assert_allclose(jackknife.estimates, slow(TILTING, range(60)), atol=tolerance, rtol=0)


def test_a_leaver_s_next_outcome_is_the_stayer_s_tilted(fitted):
    following = fitted.fit.next_outcome(1, 50.0)
    assert following.stayers.sum() == pytest.approx(1)
    assert (np.diff(following.values) > 0).all()
    assert_allclose(following.leavers(TILTING.bias, 0), following.stayers)
    assert following.leavers(TILTING.bias, 6) @ following.values > following.stayers @ following.values


def test_leavers_borrow_from_the_stayers_and_from_fewer_under_a_strong_tilt(fitted):
    seen = ~np.isnan(Y)
    leavers = np.flatnonzero(seen[:, 1] & ~seen[:, 2])
    donors = fitted.fit.donors(1, leavers)
    assert donors.weights.shape == np.broadcast(donors.values, donors.weights).shape
    assert donors.weights.shape == (len(leavers), seen[:, 2].sum())
    assert (donors.weights >= 0).all()
    assert_allclose(donors.weights.sum(axis=1), 1)
    low, middle, high = effective_donors(fitted.fit, replace(TILTING, alpha=(-600.0, 0.0, 600.0)))
    assert 1 <= min(low, high) <= max(low, high) < middle / 2
    assert middle <= seen[:, 1].sum()


def test_drawn_trials_have_the_margins_that_the_model_states(fitted):
    rows, drawn = fitted.fit.process().draw(20_000, np.random.default_rng(1))
    assert (drawn[:, 0] == Y[rows, 0]).all()
    seen = ~np.isnan(drawn)
    assert (seen[:, 1:] <= seen[:, :-1]).all()
    for visit, fit in enumerate(fitted.goodness(), 1):
        assert 1 - seen[:, visit].sum() / seen[:, visit - 1].sum() == pytest.approx(
            fit.model_leaving, abs=0.015
        )
        share_below = np.mean(drawn[seen[:, visit], visit] <= fit.values[-1] + 0.5)
        assert share_below == pytest.approx(fit.model_cdf[-1], abs=0.015)


def test_a_large_drawn_trial_gives_the_process_s_truth(fitted):
    process = fitted.fit.process()
    rows, drawn = process.draw(4000, np.random.default_rng(2))
    large = fit_arm(replace(fitted.spec, arm=replace(ARM.take(rows), values=drawn)))
    # Four standard errors.
    assert_allclose(estimate_arm(large, TILTING).estimate, process.truth(TILTING), atol=0.4)


@pytest.fixture
def toy(monkeypatch):
    monkeypatch.setitem(MODELS, "toy", lambda trial, settings: [LikeTheStayers()] * len(trial.arms))
    arms = with_gaps(make_arm(1, n=40, visits=3)), make_arm(2, n=40, visits=3) - 8
    return trial_of(*arms), {"model": "toy", "alpha": [-8, 0, 8], "imputations": 2}


def test_a_toy_model_gets_curves_intervals_and_a_verdict(toy):
    trial, options = toy
    result = analyze(trial, **options, bootstrap=10, plausible_gap=(-1, 1))
    arm = result.arms["low"]
    assert arm.estimate[1] == pytest.approx(arm.completers_mean)
    assert (np.diff(arm.estimate) > 0).all()
    assert (arm.lower < arm.estimate).all()
    assert (arm.estimate < arm.upper).all()
    assert (result.interval, arm.se_if, arm.plug_in, arm.sigma_h) == ("boot-jk-sym", None, None, None)
    assert result.plausible_ranges()["low"].gap == pytest.approx((-1, 1))
    assert (result.verdict("low").holds, result.verdict("low").benchmark_side) == (True, -1)
    with pytest.raises(InputError, match="needs an influence function"):
        analyze(trial, **options, interval="wald-if")


def test_a_toy_model_is_simulated_saved_and_reported(toy):
    trial, options = toy
    study = simulate(trial, **options, trials=3)
    assert list(study.arms["low"].coverage) == ["wald-jk"]
    result = analyze(trial, **options).with_simulation(study)
    assert analysis_json(from_source(Source("x.samon", to_bytes(result))).analysis) == analysis_json(result)
    assert "the toy model" in analysis_text(result)
    assert LikeTheStayers.description in str(compose(result))
    assert "Bandwidths" not in openpyxl.load_workbook(io.BytesIO(to_workbook(result))).sheetnames
