"""The short cut for filled data sets finds what the full search finds, or gives way to it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from samon_core.models.encoding import Encoded, Scale
from samon_core.models.markov import following
from samon_core.models.markov.bandwidths import (
    PARTS,
    BandwidthRule,
    Lattice,
    choose_bandwidth,
    choose_bandwidths,
)
from tests.support.trials import make_arm, search_limits

LATTICE = Lattice.covering(0.25, 100)
COARSE, NODES = LATTICE.coarse_nodes, np.arange(len(LATTICE.sigmas))


def valley(place):
    return 1 + 0.01 * (NODES - place) ** 2


def follow(*curves):
    guide = valley(20.3)
    tried = following.nodes_to_try(guide, 20.3, COARSE)
    known = np.where(np.isin(NODES, tried), curves, np.nan)
    return following.sure_places(known, guide, tried, COARSE)


def test_a_curve_like_the_guide_gets_its_own_minimum():
    assert follow(valley(20.4), valley(20.1) + 0.2) == pytest.approx([20.4, 20.1])


@pytest.mark.parametrize(
    "curve",
    [valley(27), np.minimum(valley(20.3), valley(4)), 1 + (valley(20.3) - 1) / 4, np.ones(len(NODES))],
    ids=["far away", "two valleys", "much flatter", "level"],
)
def test_a_curve_that_strays_is_left_to_the_full_search(curve):
    assert np.isnan(follow(curve)).all()


def test_a_nearly_level_loss_is_no_guide():
    assert following.nodes_to_try(1 + (valley(20.3) - 1) / 1000, 20.3, COARSE) is None


@given(st.integers(0, 10**6), st.sampled_from([0, 1, 5]), st.sampled_from([0.02, 0.1, 0.6]))
def test_alike_data_sets_get_the_bandwidths_that_each_gets_alone(seed, step, share):
    y, random = make_arm(seed, 120, 4, step), np.random.default_rng(seed)
    scale, rule = Scale.of(y), BandwidthRule(*search_limits(y))
    data_sets = []
    for _ in range(5):
        codes = scale.encode(y)
        refilled = np.flatnonzero((codes[:, 2] >= 0) & (random.random(len(y)) < share))
        codes[refilled, 1] = random.permutation(codes[refilled, 1])
        data_sets.append(Encoded.of(scale, codes))
    for part in PARTS:
        alone = [choose_bandwidth(data, rule, part) for data in data_sets]
        assert choose_bandwidths(data_sets, rule, part) == pytest.approx(alone, rel=1e-9)
