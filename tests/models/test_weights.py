"""Leavers tilted by α times the weight of their reason, in both models."""

import shlex
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from samon_core import InputError, analyze, read_trial, simulate
from samon_core.analyses.tilting.judgement.leavers import implied_trajectories, trajectories_by_reason
from samon_core.data.formats.table import Source
from samon_core.data.reasons import reasons_for_leaving, reasons_of
from samon_core.models.parametric.grid import Grid
from samon_core.models.parametric.model import Parametric
from samon_core.models.parametric.regressions import TRUNCATED_NORMAL
from samon_core.models.source import TrialSource
from samon_core.models.weights import weights_in
from samon_core.notices import kind_of
from samon_core.output.export import reproduce
from samon_core.resampling.curves import estimate_arm
from samon_core.saved.read import from_source
from samon_core.saved.write import to_bytes
from tests.support import naive_history, reasons
from tests.support.command import run_json
from tests.support.layouts import Made
from tests.support.reasons import REASONS, WEIGHTS, weights_of, with_reasons
from tests.support.trials import frame_of, make_arm, trial_of, with_gaps

ARMS = make_arm(1, n=60, visits=4), make_arm(2, n=60, visits=4)
TRIAL, ALPHA, MODELS = with_reasons(*ARMS), np.array([-3.0, 0, 2]), ("markov", "history")


@settings(max_examples=10)
@given(seed=st.integers(0, 999), visits=st.integers(2, 5), step=st.sampled_from([0, 1, 3]))
def test_the_markov_kernel_and_its_jackknife_match_the_plain_twin(seed, visits, step):
    y = make_arm(seed, n=36, visits=visits, step=step, leaving=0.25 if visits < 4 else 0.15)
    weights = {r: WEIGHTS[r] for r in reasons_for_leaving(with_reasons(y))}
    result = analyze(with_reasons(y), reason_weights=weights, alpha=ALPHA, bandwidths=(6, 3))
    arm, weight = result.arms["placebo"], weights_of(y)

    def twin(rows, alpha):
        model = reasons.transitions(y[rows], weight[rows], 6, 3)
        return reasons.contributions(y[rows], weight[rows], *model, result.bias, alpha)

    for at, alpha in enumerate(ALPHA):
        plug_in, phi = twin(np.arange(36), alpha)
        assert_allclose(
            [arm.plug_in[at], arm.estimate[at], arm.se_if[at]], [plug_in, phi.mean(), phi.std() / 6]
        )
    for subject in (0, int(np.isnan(y[:, -1]).argmax()), 35):
        assert_allclose(arm.leave_one_out[subject, 2], twin(np.delete(np.arange(36), subject), 2)[1].mean())


@pytest.mark.parametrize("alpha", [ALPHA, np.linspace(-5, 5, 21)])
def test_the_history_kernel_matches_the_plain_twin(alpha):
    result = analyze(TRIAL, model="history", reason_weights=WEIGHTS, alpha=alpha)
    y, weight = ARMS[0], weights_of(ARMS[0])
    expected = [naive_history.contributions(y, result.bias, a, weight=weight).mean() for a in alpha]
    assert_allclose(result.arms["placebo"].estimate, expected, rtol=1e-7)


def test_phi_is_the_derivative_of_the_plug_in():
    y, narrow = np.round(make_arm(3, n=300, visits=3) / 8), 1e-3
    y = np.clip(y, 6, 7)
    result = analyze(with_reasons(y), reason_weights=WEIGHTS, alpha=2, bandwidths=(narrow, narrow))
    fit, weight = result.fitted[0].fit, weights_of(y)
    phi = fit.estimate(result.plan.tilting).contributions[:, 0]

    def plug_in(subject, step):
        mass = (1 - step) / len(y) + step * (np.arange(len(y)) == subject)
        model = reasons.transitions(y, weight, narrow, narrow, mass)
        return reasons.contributions(y[:0], weight, *model, result.bias, 2)[0]

    subjects = [*np.flatnonzero(np.isnan(y[:, -1]))[:9], *np.flatnonzero(~np.isnan(y[:, -1]))[:4]]
    slopes = [(plug_in(subject, 1e-6) - plug_in(subject, -1e-6)) / 2e-6 for subject in subjects]
    assert_allclose(phi[subjects] - result.arms["placebo"].plug_in[0], slopes, atol=1e-6)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("weight", [1, 2.5, -1])
def test_equal_weights_give_the_numbers_without_reasons_at_a_multiple_of_alpha(model, weight):
    arms = [with_gaps(ARMS[0]), ARMS[1]]
    options = {
        "model": model,
        "imputations": 2,
        "bootstrap": 4,
        "resample": "model",
        "interval": "percentile",
    }
    ours = analyze(with_reasons(*arms), reason_weights=dict.fromkeys(REASONS, weight), alpha=ALPHA, **options)
    plain = analyze(trial_of(*arms), alpha=weight * ALPHA, **options)
    assert_allclose(ours.bootstrap.stored, plain.bootstrap.stored, rtol=1e-9)
    assert_allclose(ours.contrasts["low"].estimate, plain.contrasts["low"].estimate, rtol=1e-9)
    assert (ours.plan.specs == plain.plan.specs) == (weight == 1)


@pytest.mark.parametrize("model", MODELS)
def test_a_weight_of_0_for_all_gives_a_flat_curve(model):
    result = analyze(TRIAL, model=model, reason_weights=dict.fromkeys(REASONS, 0), alpha="auto")
    benchmark = analyze(TRIAL, model=model, alpha=0).arms["low"].estimate[0]
    assert_allclose(result.arms["low"].estimate, benchmark)
    assert result.tipping_point("low") is None


def test_a_weight_for_one_arm_overrides_that_for_all():
    ours = analyze(TRIAL, reason_weights={"low:moved": 1, "Moved": 0}, alpha=2)
    assert ours.arms["low"].estimate == analyze(TRIAL, alpha=2).arms["low"].estimate
    assert (
        ours.arms["placebo"].estimate
        == analyze(TRIAL, reason_weights={"Moved": 0}, alpha=2).arms["placebo"].estimate
    )


@pytest.mark.parametrize(
    ("trial", "weights", "words"),
    [
        (TRIAL, {"Bored": 2}, "one of .*Moved"),
        (trial_of(*ARMS), {"Moved": 0}, "--reason"),
        (TRIAL, {"Moved": 100}, "Keep α within ±6"),
        (TRIAL, {"Moved": float("nan")}, "reason_weights"),
    ],
)
def test_bad_weights_are_refused(trial, weights, words):
    with pytest.raises(InputError, match=words):
        analyze(trial, reason_weights=weights)


def test_a_draws_leavers_get_their_weights_from_the_fitted_chances():
    y = make_arm(4, n=300, visits=2)
    frame = frame_of(y).assign(why=np.where(y[:, 0] > 52, "High", "Low"))
    result = analyze(read_trial(frame, reason="why"), reason_weights={"High": 3}, alpha=0, bandwidths=(1, 3))
    drawn = TrialSource(result.fitted[0]).draw(0, np.random.default_rng(1), 20_000)
    left, is_high = drawn.last_visit == 0, weights_in(drawn.columns) == 3
    start, [(values, _, h, _)] = reasons.transitions(y, np.where(y[:, 0] > 52, 3, 1), 1, 3)
    for side in (values > 52, values <= 52):
        seen = (left & is_high & np.isin(drawn.values[:, 0], values[side])).mean()
        assert seen == pytest.approx(start[side] @ h[3][side], abs=0.006)


@pytest.mark.parametrize("model", MODELS)
def test_weights_move_the_truth_as_they_move_the_estimate_in_a_large_drawn_trial(model):
    options = {"model": model, "alpha": [-1, 1], "bandwidths": (1, 1) if model == "markov" else None}
    truths, estimates = [], []
    for weights in ({"No effect": 3, "Moved": 3}, {}):
        result = analyze(with_reasons(make_arm(5, n=450, visits=4)), reason_weights=weights, **options)
        fitted, tilting = result.fitted[0], result.plan.tilting
        source = TrialSource(fitted)
        (fit,) = source.fit(source.draw(0, np.random.default_rng(2), 4000), None)
        truths.append(fitted.fit.process().truth(tilting))
        estimates.append(fit.estimate(tilting).contributions.mean(axis=0))
    assert_allclose(np.diff(estimates, axis=0), np.diff(truths, axis=0), rtol=0.15)


@pytest.mark.parametrize("model", MODELS)
def test_the_means_by_reason_add_up_and_move_by_their_weights(model):
    result = analyze(TRIAL, model=model, reason_weights=WEIGHTS, alpha=0)
    fitted, arm = result.fitted[0], TRIAL.arms[0]
    low, high = (trajectories_by_reason(fitted, arm, result.bias, alpha) for alpha in (-3, 3))
    together = np.mean([high[reason] for reason in reasons_of(arm)[arm.last_visit < 3]], axis=0)
    assert_allclose(together, implied_trajectories(fitted, result.bias, 3).noncompleters)
    moves = [high[reason][-1] - low[reason][-1] for reason in REASONS]
    assert moves[0] > 2 * abs(moves[1])
    assert moves[1] > moves[2]


def test_the_parametric_models_take_the_weights_too():
    doubled = analyze(TRIAL, reason_weights=dict.fromkeys(REASONS, 2), alpha=ALPHA).fitted[0]
    plain = analyze(TRIAL, alpha=2 * ALPHA)
    model = Parametric(TRUNCATED_NORMAL, Grid.covering(ARMS, 20, 80))
    ours = estimate_arm(doubled.with_model(model), replace(plain.plan.tilting, alpha=tuple(ALPHA)))
    assert_allclose(
        ours.estimate, estimate_arm(plain.fitted[0].with_model(model), plain.plan.tilting).estimate
    )


def test_weights_are_saved_reproduced_and_simulated(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame_of(*ARMS).assign(why=np.resize(["a=b: c", "Moved"], 120)).to_csv("trial.csv", index=False)
    trial = read_trial("trial.csv", reason="why")
    result = analyze(trial, reason_weights={"a=b: c": 2, "low:Moved": 0}, alpha=ALPHA, bootstrap=5)
    reopened = from_source(Source("x.samon", to_bytes(result))).analysis
    assert (reopened.plan.specs, reopened.trial.arms) == (result.plan.specs, trial.arms)
    again = run_json(*shlex.split(reproduce.command_line(reopened).replace("\\\n", ""))[1:])
    assert again["arms"]["low"]["lower"] == result.arms["low"].lower.tolist()
    truth = simulate(trial, result.settings, trials=2, bootstrap=0).summary().query("arm == 'low'")["truth"]
    assert_allclose(truth.unique(), result.arms["low"].plug_in)


def test_adsls_reasons_are_recognised_and_death_is_warned_of():
    made = Made()
    left = np.isnan(made.values[:, -1])
    why = np.where(left, np.resize(["DEATH", "Adverse event", ""], made.n), "COMPLETED")
    subjects = made.wide()[["patient"]].set_axis(["USUBJID"], axis=1).assign(DCDECOD=why)
    trial = read_trial(made.adam(), subject_file=subjects)
    assert sorted(reasons_for_leaving(trial)) == ["Adverse event", "DEATH", "Not recorded"]
    assert list(map(kind_of, trial.warnings)) == ["left-by-death"]
    assert read_trial(made.adam(), subject_file=subjects, reason="").arms == read_trial(made.adam()).arms


def test_a_reason_may_stand_on_any_row_but_must_be_one():
    table = Made().long()
    table["DCSREAS"] = np.where(table["patient"].duplicated(keep="last"), "", "Moved")
    assert reasons_for_leaving(read_trial(table)) == ["Moved"]
    table["DCSREAS"] = "At week " + table["week"].astype(str)
    with pytest.raises(InputError, match=r"rows .* more than one reason"):
        read_trial(table, reason="DCSREAS")
    assert "reasons-unread" in map(kind_of, read_trial(table).notes)
