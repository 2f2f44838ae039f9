"""The compiled vector operations against the Python that says what they mean."""

import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose

from samon_core.kernels import lanes, wide
from samon_core.kernels.lanes import LANES, any_above, at, exp, gather, spread
from samon_core.kernels.wide import WIDE

each_width = pytest.mark.parametrize(("kind", "width"), [(lanes, LANES), (wide, WIDE)], ids=["lanes", "wide"])


def check_compiled(function, *inputs, rtol=1e-14):
    """It writes to its first argument."""
    compiled, plain = inputs[0].copy(), inputs[0].copy()
    numba.njit(function)(compiled, *inputs[1:])
    function(plain, *inputs[1:])
    assert not np.array_equal(plain, inputs[0])
    assert_allclose(compiled, plain, rtol=rtol)
    return compiled


@each_width
def test_arithmetic_and_comparison(kind, width):
    load, store, zero = kind.load, kind.store, kind.zero

    def mixed(flat, numbers):
        for slot in range(1, len(flat) // width):
            a, b = load(flat, slot - 1), load(flat, slot)
            total = zero() + 3
            total += a * at(numbers, slot) / (2.0 - b) + 1.0 / a
            store(flat, slot - 1, total if any_above(b, 0.95) else total * b)

    random = np.random.default_rng(0)
    flat = random.uniform(0.1, 0.9, (2 * width + 1, width))
    flat[1 : width + 1][np.diag_indices(width)] = 1  # each lane in turn is the one above
    check_compiled(mixed, flat.ravel(), random.random(len(flat)))


def test_spread_and_gather():
    def looked_up(flat, table, indices):
        for slot in range(len(flat) // LANES):
            lanes.store(flat, slot, gather(table, indices, slot, 2 - slot) * spread(table, slot))

    random = np.random.default_rng(0)
    check_compiled(looked_up, np.zeros(5 * LANES), random.random(30), random.integers(2, 28, 5 * LANES))


@each_width
def test_exp_is_exact_to_rounding_and_never_zero(kind, width):
    load, store = kind.load, kind.store

    def in_place(flat):
        for slot in range(len(flat) // width):
            store(flat, slot, exp(load(flat, slot)))

    special = [0.0, -0.0, -5e-324, -np.log(2) / 2, -700, -701, -1e300, -np.inf]
    x = np.concatenate([special, -np.geomspace(1e-20, 700, 4028), np.linspace(-700, 0, 4028)])
    assert check_compiled(in_place, x, rtol=1e-15).min() > 0
