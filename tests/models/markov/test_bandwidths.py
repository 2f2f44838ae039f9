"""Cross-validated bandwidths against a naive search."""

import numpy as np
import pytest

from samon_core import analyze
from samon_core.models.encoding import Encoded, Scale
from samon_core.models.markov.bandwidths import (
    PARTS,
    BandwidthRule,
    choose_bandwidth,
    choose_bandwidths,
    loss,
)
from samon_core.models.streams import Purpose, stream
from samon_core.output.tables import markov_tables
from tests.support import naive
from tests.support.trials import analyze_arm, make_arm, search_limits, straight_line, trial_of

ALPHA = np.array([-4.0, 0.0, 4.0])


def check_minima(result, y, low, high, folds=10, leaving="h"):
    for sigma, which in ((result.sigma_h, leaving), (result.sigma_f, "f")):
        assert sigma == pytest.approx(naive.best_bandwidth(y, which, low, high, folds), rel=1e-4), which


@pytest.mark.parametrize("step", [1, 0])
@pytest.mark.parametrize(
    ("options", "twin"),
    [
        ({}, {}),
        ({"folds": 4}, {"folds": 4}),
        ({"folds": "loo"}, {"folds": 33}),
        ({"loss": "paper"}, {"leaving": "h-weighted"}),
    ],
    ids=["default", "four folds", "leave-one-out", "paper"],
)
def test_bandwidths_are_the_global_minima(step, options, twin):
    y = make_arm(1, n=33, step=step)
    check_minima(analyze_arm(y, alpha=0, **options), y, *search_limits(y), **twin)


def test_the_lowest_of_several_minima_is_found():
    winners = set()
    for seed in range(30):
        y = make_arm(seed, n=24, visits=2, step=0, leaving=0.4)
        low, high = search_limits(y)
        losses = np.array([naive.loss(y, sigma, "h", 3) for sigma in np.geomspace(low, high, 60)])
        walled = np.concatenate([[np.inf], losses, [np.inf]])
        minima = np.flatnonzero((losses < walled[:-2]) & (losses < walled[2:])).tolist()
        if len(minima) > 1:
            winners.add("widest" if losses.argmin() == minima[-1] else "narrower")
            found = analyze_arm(y, alpha=0, folds=3, interval="wald-if").sigma_h
            assert found == pytest.approx(naive.best_bandwidth(y, "h", low, high, 3), rel=1e-4), seed
    assert winners == {"widest", "narrower"}


def test_shuffled_folds_are_blocks_of_the_shuffled_subjects():
    y = make_arm(2)
    order = stream(7, "placebo", Purpose.FOLDS).permutation(len(y))
    shuffled = analyze_arm(y, alpha=ALPHA, shuffle_folds=True, seed=7)
    check_minima(shuffled, y[order], *search_limits(y))
    assert shuffled.leave_one_out[order] == pytest.approx(analyze_arm(y[order], alpha=ALPHA).leave_one_out)
    assert shuffled.sigma_f != analyze_arm(y, alpha=0, shuffle_folds=True, seed=8).sigma_f


@pytest.mark.parametrize(("low", "high"), [(0.5, 1.5), (8, 15), (2, 200)])
def test_the_search_keeps_to_its_limits(low, high):
    y = make_arm(1, n=33)
    check_minima(analyze_arm(y, alpha=0, min_bandwidth=low, max_bandwidth=high), y, low, high)


def test_the_default_limits_come_from_the_whole_trial():
    stays, wide = make_arm(1, leaving=0), 3 * make_arm(2)
    result = analyze(trial_of(stays, wide), alpha=0)
    assert result.arms["placebo"].sigma_h == search_limits(stays, wide)[1]


def test_the_papers_losses_are_divided_by_the_folds():
    y = make_arm(1)
    arm = analyze_arm(y, alpha=0, loss="paper", folds=5)
    row = markov_tables.bandwidths([arm.fitted]).frame.iloc[0]
    assert row["Loss at σH"] == pytest.approx(naive.loss(y, arm.sigma_h, "h-weighted", 5) / 5)
    assert row["Loss at σF"] == pytest.approx(naive.loss(y, arm.sigma_f, "f", 5) / 5)


@pytest.mark.parametrize(("seed", "step", "folds"), [(1, 1, 10), (1, 0, 4), (3, 1, 3)])
def test_each_jackknife_replicate_chooses_its_own_bandwidths(seed, step, folds):
    y = make_arm(seed, n=20, step=step)
    arm, limits = analyze_arm(y, alpha=ALPHA, folds=folds), search_limits(y)
    replicates = []
    for row in range(len(y)):
        rest = np.delete(y, row, axis=0)
        sigma_h = naive.downhill_bandwidth(rest, "h", arm.sigma_h, *limits, folds)
        sigma_f = naive.downhill_bandwidth(rest, "f", arm.sigma_f, *limits, folds)
        replicates.append(naive.estimate(rest, sigma_h, sigma_f, straight_line(y), ALPHA)[1])
    assert arm.leave_one_out == pytest.approx(np.array(replicates), abs=1e-3 * arm.se_if.min())
    assert arm.se_jk == pytest.approx(np.sqrt(len(y) - 1) * np.std(replicates, axis=0), rel=1e-3)


def test_a_replicate_with_a_rough_loss_ends_as_low_as_the_naive_walk():
    # Here one replicate's loss has a ripple narrower than a step, so two walks can end in different minima.
    y = make_arm(2, n=20, step=0)
    fitted = analyze_arm(y, alpha=0, folds=4).fitted
    for which, parent, sigmas in zip("hf", fitted.fit.tuning, fitted.fit.replicate_bandwidths(), strict=True):
        for row, sigma in enumerate(sigmas):
            rest = np.delete(y, row, axis=0)
            twin = naive.downhill_bandwidth(rest, which, parent, *search_limits(y), 4)
            assert naive.loss(rest, sigma, which, 4) <= naive.loss(rest, twin, which, 4) * (1 + 1e-5)


@pytest.mark.parametrize("options", [{"hold_bandwidths": True}, {"bandwidths": (6, 2)}], ids=str)
def test_held_and_manual_bandwidths_serve_every_replicate(options):
    y = make_arm(4, n=20)
    arm = analyze_arm(y, alpha=ALPHA, **options)
    replicates = [
        naive.estimate(np.delete(y, row, axis=0), arm.sigma_h, arm.sigma_f, straight_line(y), ALPHA)[1]
        for row in range(len(y))
    ]
    assert arm.leave_one_out == pytest.approx(np.array(replicates), rel=1e-10)


def test_an_arms_own_bandwidths_outrank_the_common_ones():
    trial = trial_of(make_arm(1), make_arm(2))
    result = analyze(trial, alpha=0, bandwidths=(6, 2), arm_bandwidths={"low": (5, 3)})
    assert [(arm.sigma_h, arm.sigma_f) for arm in result.arms.values()] == [(6, 2), (5, 3)]


@pytest.mark.parametrize(("n", "step"), [(8, 1), (30, 1), (30, 0), (120, 1), (60, 5), (300, 0)])
def test_a_draws_shorter_search_finds_what_the_whole_lattice_does(n, step):
    for seed in range(60):
        y = make_arm(seed, n=n, step=step, leaving=0.1)
        scale, rule = Scale.of(y), BandwidthRule(*search_limits(y))
        arm = Encoded.of(scale, scale.encode(y))
        for part in PARTS:
            whole = choose_bandwidths([arm], rule, part, every_node=True)[0]
            found, best = loss(arm, rule, part, np.array([choose_bandwidth(arm, rule, part), whole]))
            assert found == pytest.approx(best, rel=1e-10)


@pytest.mark.parametrize("pairs_at_once", [1, 1500, 10**7])
def test_data_sets_searched_together_or_in_pieces_get_their_own_bandwidths(pairs_at_once, monkeypatch):
    arms = [make_arm(seed, visits=4) for seed in (1, 2, 1, 3)]
    scale, rule = Scale.of(np.array(arms)), BandwidthRule(*search_limits(*arms))
    data_sets = [Encoded.of(scale, scale.encode(y)) for y in arms]
    alone = [[choose_bandwidth(data, rule, part) for data in data_sets] for part in PARTS]
    monkeypatch.setattr("samon_core.models.markov.bandwidths.PAIRS_AT_ONCE", pairs_at_once)
    together = [choose_bandwidths(data_sets, rule, part) for part in PARTS]
    assert np.array(together) == pytest.approx(np.array(alone), rel=1e-9)
