"""Every kernel against its slow twin in naive.py."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from samon_core.kernels.cells import make_cells
from samon_core.kernels.draw import draw_codes
from samon_core.kernels.held_out import LEAVING, LEAVING_WEIGHTED, NEXT_OUTCOME
from samon_core.kernels.jackknife_loss import jackknife_losses
from samon_core.kernels.lanes import LANES
from samon_core.kernels.loss import cross_validation_losses
from samon_core.kernels.minimum import REACH, descend
from samon_core.kernels.moments import mean_and_se
from samon_core.kernels.one_step import one_step
from samon_core.kernels.search import advance
from samon_core.kernels.wide import WIDE
from tests.support import naive

KINDS = {"h": LEAVING, "h-weighted": LEAVING_WEIGHTED, "f": NEXT_OUTCOME}
# Nine of each, so that a vector of either width is filled and another begun.
SIGMAS = np.array([1e-3, 0.05, 0.3, 1.0, 2.5, 7.0, 40.0, 1e3, 1e6])
ALPHAS = np.array([-200.0, -20, -3, -0.5, 0, 1, 8, 50, 200])
# Losses and outcomes are of order 1 or more; the absolute part is for results that are exactly 0.
TIGHT = {"rtol": 1e-9, "atol": 1e-11}


def random_arm(seed, subjects=18, visits=4, levels=12, leaving=0.2):
    """Whole numbers below `levels`, or with `levels=None` no two alike. Two subjects complete."""
    random = np.random.default_rng(seed)
    y = (random.random((subjects, 1)) + random.random((subjects, visits))) / 2
    y = np.floor(y * levels) if levels else y * 12
    gone = np.logical_or.accumulate(random.random((subjects, visits - 1)) < leaving, axis=1)
    gone[random.choice(subjects, 2, replace=False)] = False
    y[:, 1:][gone] = np.nan
    return y


def changed(y, where, value):
    y[where] = value
    return y


ARMS = {
    "tiny": np.array([[1, 2, 4], [3, np.nan, np.nan], [1, 3, 3], [4, 2, np.nan], [2, 5, 1]]),
    "ordinary": random_arm(1, subjects=23),
    "no drop-out": random_arm(2, leaving=0),
    "one follow-up": random_arm(3, visits=2),
    "constant baseline": changed(random_arm(4), np.s_[:, 0], 5),
    "binary": random_arm(5, levels=2),
    "fewer subjects than folds": random_arm(6, subjects=6),
    "outlier who stays": changed(random_arm(7), 4, [900, 950, 3, 900]),
    "outlier who leaves": changed(random_arm(8), 4, [5, 900, np.nan, np.nan]),
    "all distinct": random_arm(9, levels=None),
    "quarters": random_arm(10, levels=40) / 4 - 3,
    "one completer": changed(random_arm(11, leaving=0), np.s_[1:, -1], np.nan),
}
each_arm = pytest.mark.parametrize("y", ARMS.values(), ids=ARMS)
each_kind = pytest.mark.parametrize("kind", KINDS)
random_arms = st.builds(
    random_arm,
    seed=st.integers(0, 2**32),
    subjects=st.integers(3, 20),
    visits=st.integers(2, 4),
    levels=st.sampled_from([2, 5, 30, None]),
    leaving=st.sampled_from([0, 0.15, 0.5]),
)
bandwidths = st.floats(-3, 4).map(lambda power: 10.0**power)


def cells_of(y):
    values = np.unique(y[~np.isnan(y)])
    return make_cells(np.where(np.isnan(y), -1, np.searchsorted(values, y)), values), values


def grids(values):
    """(ticks, tick size): no grid, and then the outcome's own if it has one."""
    yield np.zeros(len(values), np.int64), 0.0
    for size in (1.0, 0.25):
        ticks = (values - values.min()) / size
        if (ticks == ticks.round()).all():
            yield ticks.astype(np.int64), size
            return


def bounds_of(subjects, folds):
    return np.append(0, np.cumsum(np.bincount(naive.fold_of(subjects, folds))))


def check_losses(arms, kind, sigmas, folds):
    """Each data set at its own bandwidths."""
    y = np.array([arm.T for arm in arms])
    values, bounds = np.unique(y[~np.isnan(y)]), bounds_of(len(arms[0]), folds)
    codes = np.where(np.isnan(y), -1, np.searchsorted(values, y))
    expected = [
        np.resize([naive.loss(arm, sigma, kind, folds) for sigma in own], WIDE)
        for arm, own in zip(arms, sigmas, strict=True)
    ]
    lanes = np.concatenate([np.resize(own, WIDE) for own in sigmas])
    for grid in grids(values):
        found = cross_validation_losses(codes, values, *grid, KINDS[kind], bounds, lanes)
        assert_allclose(found.reshape(-1, WIDE), expected, **TIGHT)


def check_jackknife_losses(y, kind, sigmas, folds):
    cells, _ = cells_of(y)
    expected = [[naive.loss(np.delete(y, i, 0), s, kind, folds) for s in sigmas] for i in range(len(y))]
    for grid in grids(cells.value):
        inputs = cells, *grid, KINDS[kind], bounds_of(len(y) - 1, folds), sigmas
        found = jackknife_losses(*inputs, 0, 1) + jackknife_losses(*inputs, 1, y.shape[1] - 1)
        assert_allclose(found.reshape(len(y), WIDE)[:, : len(sigmas)], expected, **TIGHT)


def check_one_step(y, dropped, sigma_h, sigma_f, terminal=lambda y: y, alphas=ALPHAS):
    cells, values = cells_of(y)

    def r(outcome):
        return (outcome - values[0]) / max(np.ptp(values), 1)

    blocks = -(-len(alphas) // LANES)
    tilt = np.exp(np.resize(alphas, (blocks, 1, LANES)) * (r(values)[:, None] - 0.5))
    inputs = tilt.ravel(), terminal(values), dropped, sigma_h, sigma_f
    runs = [one_step(cells, *grid, *inputs) for grid in grids(cells.value)]
    found = np.array([run[:2] for run in runs]).reshape(len(runs), 2, len(dropped), -1)[..., : len(alphas)]
    for replicate, subject in enumerate(dropped):
        kept = np.arange(len(y)) != subject
        model = naive.transitions(y[kept], sigma_h[replicate], sigma_f[replicate])
        start = np.unique(y[kept, 0], return_counts=True)[1] / kept.sum()
        expected, expected_phi = naive.contributions(y[kept], model, start, r, alphas, terminal)
        for plug_in, estimate in found[:, :, replicate]:
            assert_allclose(estimate, expected_phi.mean(axis=0), **TIGHT)
            if subject < 0:
                assert_allclose(plug_in, expected, **TIGHT)
    for *_, phi in runs:
        assert_allclose(phi.reshape(len(y), -1)[kept, : len(alphas)], expected_phi, **TIGHT)


def check_draw(y, sigma_h, sigma_f):
    cells, values = cells_of(y)
    model = naive.transitions(y, sigma_h, sigma_f)
    leave = np.zeros(len(cells.value))
    for start, (_, _, h, _) in zip(cells.start, model, strict=False):
        leave[start : start + len(h)] = h
    cumulative = np.concatenate([q.cumsum(axis=1).ravel() for *_, q in model])
    uniforms = np.random.default_rng(0).random((100, y.shape[1], 2))
    uniforms[0] = 0.0
    codes = draw_codes(cells, leave, cumulative, uniforms)
    assert_array_equal(np.where(codes < 0, np.nan, values[codes]), naive.draw(y, sigma_h, sigma_f, uniforms))


@each_arm
def test_cells_are_each_visits_distinct_values_padded_to_whole_vectors(y):
    cells, values = cells_of(y)
    assert_array_equal(np.where(cells.of_subject < 0, np.nan, cells.value[cells.of_subject]), y.T)
    assert_array_equal(values[cells.code], cells.value)
    for visit, outcomes in enumerate(y.T):
        distinct = np.unique(outcomes[~np.isnan(outcomes)])
        assert cells.size[visit] == len(distinct)
        padded = np.pad(distinct, (0, -len(distinct) % LANES), mode="edge")
        assert_array_equal(cells.value[cells.start[visit] : cells.start[visit + 1]], padded)


@each_arm
@each_kind
@pytest.mark.parametrize("folds", [2, 10])
def test_loss(y, kind, folds):
    check_losses([y, y], kind, [SIGMAS, SIGMAS[3:]], folds)  # without the narrowest, weights are looked up


@each_kind
def test_loss_of_data_sets_that_share_steps_or_bandwidths_or_both(kind):
    y = ARMS["ordinary"]
    other = changed(y.copy(), np.s_[:, 1], np.minimum(y[:, 1], 5))
    arms, sigmas = [y, other, y, y, other], [SIGMAS, SIGMAS, SIGMAS[::-1], SIGMAS, SIGMAS[::-1]]
    check_losses(arms, kind, sigmas, 4)


@given(
    random_arms,
    st.sampled_from(list(KINDS)),
    st.lists(bandwidths, min_size=1, max_size=12),
    st.integers(2, 12),
)
def test_loss_of_random_arms(y, kind, sigmas, folds):
    check_losses([y], kind, [sigmas], folds)


@each_arm
@each_kind
@pytest.mark.parametrize(
    ("sigmas", "folds"),
    # The smallest bandwidth in a vector decides how all its lanes are computed.
    [([1e-3, 0.3, 1e6], 3), ([1.0, 7.0], 10)],
    ids=["extreme", "moderate"],
)
def test_jackknife_losses(y, kind, sigmas, folds):
    check_jackknife_losses(y, kind, np.array(sigmas), folds)


@given(random_arms, st.sampled_from(list(KINDS)), bandwidths, st.integers(2, 12))
def test_jackknife_losses_of_random_arms(y, kind, sigma, folds):
    check_jackknife_losses(y, kind, np.array([sigma]), folds)


@each_arm
@pytest.mark.parametrize("sigma_h", [1e-3, 2.0, 1e6])
@pytest.mark.parametrize("sigma_f", [1e-3, 1.5, 1e6])
def test_one_step(y, sigma_h, sigma_f):
    check_one_step(y, np.array([-1]), np.array([sigma_h]), np.array([sigma_f]))


@each_arm
def test_one_step_of_a_share_below_a_threshold(y):
    check_one_step(y, np.array([-1]), np.array([2.0]), np.array([1.5]), lambda y: 1.0 * (y <= 3))


@each_arm
@pytest.mark.parametrize("scale", [1e-3, 1.0, 1e6])
def test_one_step_without_each_subject_in_turn(y, scale):
    completes = ~np.isnan(y[:, -1])
    dropped = np.append(-1, np.flatnonzero(completes.sum() - completes > 0))
    sigmas = scale * np.linspace(1, 3, len(dropped))
    check_one_step(y, dropped, sigmas, sigmas[::-1].copy())


@each_arm
@pytest.mark.parametrize("untilted_block", [0, 1])
def test_one_step_with_a_block_of_zeros(y, untilted_block):
    alphas = np.linspace(-3, 4, 2 * LANES).reshape(2, LANES)
    alphas[untilted_block] = 0
    completes = ~np.isnan(y[:, -1])
    dropped = np.append(np.flatnonzero(completes.sum() - completes > 0)[:2], -1)
    sigmas = np.linspace(1, 3, len(dropped))
    check_one_step(y, dropped, sigmas, sigmas, alphas=alphas.ravel())


@given(random_arms, bandwidths, bandwidths)
def test_one_step_of_random_arms(y, sigma_h, sigma_f):
    check_one_step(y, np.array([0, len(y) - 1, -1]), np.full(3, sigma_h), np.full(3, sigma_f))


@each_arm
@pytest.mark.parametrize("sigma", [1e-3, 2.0, 1e6])
def test_draw(y, sigma):
    check_draw(y, sigma, sigma / 2)


@given(random_arms, bandwidths, bandwidths)
def test_draw_of_random_arms(y, sigma_h, sigma_f):
    check_draw(y, sigma_h, sigma_f)


NODES = np.arange(41.0)


def descend_from(curves, starts):
    place, height, doubt = np.zeros((3, len(starts)))
    needed = descend(np.array(curves), np.array(starts), place, height, doubt)
    return place, height, needed


@given(st.floats(0, 40), st.integers(REACH, 40 - REACH))
def test_descend_finds_a_minimum_between_nodes_or_stops_at_the_limit(lowest, start):
    def curve(x):
        return np.exp((x - lowest) / 20) - (x - lowest) / 20

    place, height, _ = descend_from([curve(NODES)], [start])
    expected = np.clip(lowest, REACH, 40 - REACH)
    assert_allclose([place[0], height[0]], [expected, curve(expected)], **TIGHT)


def test_descend_stays_in_the_valley_where_it_starts():
    curve = ((NODES - 10.25) * (NODES - 29.6)) ** 2 / 1000 + 1
    place, height, needed = descend_from([curve, curve], [18, 22])
    assert_allclose([place, height], [[10.25, 29.6], [1, 1]], **TIGHT)
    assert needed == (10 - REACH, 30 + REACH)


def test_descend_does_not_move_on_a_flat_curve():
    place, height, _ = descend_from([np.full(41, 3.0)], [17])
    assert (place[0], height[0]) == (17, 3)


@pytest.mark.parametrize("start", [REACH, 21, 40 - REACH])
def test_descend_asks_for_the_nodes_that_it_lacks(start):
    curve, known = (NODES - 20.3) ** 2 + 1, np.full(41, np.nan)
    for _ in NODES:
        place, height, (first, last) = descend_from([known], [start])
        if not np.isnan(known[first : last + 1]).any():
            break
        known[first : last + 1] = curve[first : last + 1]
    assert_allclose([place[0], height[0]], [20.3, 1], **TIGHT)
    assert np.isnan(known).any()


@pytest.mark.parametrize(("steepness", "is_doubtful"), [(0.05, False), (1.2, True)])
def test_descend_doubts_a_minimum_on_a_sharp_bend(steepness, is_doubtful):
    curve = np.exp(steepness * (NODES - 20.3)) - steepness * (NODES - 20.3)
    place, height, doubt = np.zeros((3, 1))
    descend(curve[None], np.array([20]), place, height, doubt)
    assert (doubt[0] > 0.01, abs(place[0] - 20.3) > 1e-3) == (is_doubtful, is_doubtful)
    assert abs(place[0] - 20.3) <= doubt[0] + 1e-9


def searched(curves, coarse):
    known, places = np.full(curves.shape, np.nan), np.full(len(curves), np.nan)
    nodes = np.zeros((len(curves), WIDE), np.int64)
    while advance(known, coarse, nodes, places):
        for row in np.flatnonzero(np.isnan(places)):
            known[row, nodes[row]] = curves[row, nodes[row]]
    return places


@given(st.integers(0, 2**32), st.sampled_from([1, 2]))
def test_the_search_of_random_curves_finds_the_lowest_minimum(seed, every):
    random = np.random.default_rng(seed)
    waves = random.uniform(0.05, 0.5, (3, 4, 1)) * NODES + random.uniform(0, 7, (3, 4, 1))
    curves = 5 + np.sin(waves).sum(axis=1)
    expected = [naive.lowest_place(curve, REACH) for curve in curves]
    assert_allclose(searched(curves, np.arange(REACH, 41 - REACH, every)), expected, atol=1e-6)


def test_the_search_takes_the_widest_of_equal_minima():
    curves = np.array([np.full(41, 2.0), 2 + np.cos(np.pi * NODES / 10)])
    assert_allclose(searched(curves, np.arange(REACH, 41 - REACH, 2)), [40 - REACH, 30])


@given(st.integers(0, 999), st.integers(1, 30), st.integers(1, 20), st.sampled_from([0, 1e9]))
def test_the_mean_and_standard_error_of_contributions(seed, subjects, alphas, level):
    contributions = level + np.random.default_rng(seed).normal(size=(subjects, alphas))
    mean, se = mean_and_se(contributions)
    assert_allclose(mean, contributions.mean(axis=0), **TIGHT)
    assert_allclose(se, contributions.std(axis=0) / np.sqrt(subjects), **TIGHT)
