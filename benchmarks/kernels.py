"""Whether the hot loops use vector instructions, and how near they come to the matrix-multiply rate."""

import re
import time
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.measure import ROOT, print_header, print_row
from samon_core import BiasFunction, read_trial
from samon_core.kernels import jackknife_loss, one_step
from samon_core.kernels.held_out import NEXT_OUTCOME
from samon_core.kernels.lanes import LANES
from samon_core.kernels.wide import WIDE
from samon_core.models.encoding import Encoded, Scale
from samon_core.models.markov.bandwidths import fold_bounds
from samon_core.models.markov.one_step import without_each
from samon_core.models.tilting import Tilting

_X86 = re.compile(r"\bv?(?:f\w+|add|sub|mul|div)(p|s)d\b")
_ARM = re.compile(r"\bf(?:ml[as]|add|sub|mul|div|madd|msub)(\.2d|\s+v\d+\.2d|\s+d\d+)")
_ALPHAS = 40  # whole vectors, and no α = 0, whose products are skipped


def _best_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(25):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def _matrix_multiply_rate() -> float:
    matrix = np.random.default_rng(0).random((1000, 1000))
    with threadpool_limits(1):
        return 2e9 / _best_seconds(lambda: matrix @ matrix)


def _estimator_operations(data: Encoded) -> float:
    """In one replicate's matrix products alone: five a step, less those skipped."""
    pairs = data.cells.size[:-1] * data.cells.size[1:]
    return 2.0 * _ALPHAS * (5 * pairs.sum() - 2 * pairs[0] - 3 * pairs[-1])


def _jackknife_loss_operations(data: Encoded) -> float:
    """In the loop over pairs of subjects alone, which has 16."""
    stayers = (data.codes[:, 1:] >= 0).sum(axis=0)
    return 16.0 * WIDE * float(stayers @ (stayers - 1))


def _rates() -> None:
    peak = _matrix_multiply_rate()
    print_header("One core", "Estimator", "Jackknife loss")
    for name in ("six_visits", "seventeen_visits", "three_visits_decimal"):
        values = read_trial(ROOT / f"samon_core/cli/reference/{name}.csv").arms[1].values
        scale = Scale.of(values)
        rates = _arm_rates(Encoded.of(scale, scale.encode(values)))
        print_row([f"{name}.csv", *(f"{rate / 1e9:.1f} GFLOP/s ({rate / peak:.0%})" for rate in rates)])
    print(f"\nMatrix multiply (1,000 × 1,000, one core): {peak / 1e9:.1f} GFLOP/s\n")


def _arm_rates(data: Encoded) -> tuple[float, float]:
    bias = BiasFunction(data.scale.values[0], data.scale.values[-1])
    tilting = Tilting(bias, tuple(np.linspace(1, 20, _ALPHAS)))
    everybody, sigmas = np.arange(data.n), np.full(data.n, 8.0)
    estimating = _best_seconds(lambda: without_each(data, tilting, everybody, sigmas, sigmas))
    inputs = data.cells, data.ticks, data.scale.tick_size, NEXT_OUTCOME, fold_bounds(data.n - 1, 10)
    steps = len(data.cells.size) - 1
    scoring = _best_seconds(
        lambda: jackknife_loss.jackknife_losses(*inputs, np.geomspace(4, 16, WIDE), 0, steps)
    )
    return data.n * _estimator_operations(data) / estimating, _jackknife_loss_operations(data) / scoring


def _assembly(kernel: Any) -> str:
    """Compiled afresh, since numba cannot show the code that it loads from its cache."""
    fresh = numba.njit(kernel.signatures[0], nogil=True, error_model="numpy")(kernel.py_func)
    return fresh.inspect_asm(fresh.signatures[0])


def report() -> None:
    _rates()
    print_header(f"Arithmetic instructions ({LANES} lanes)", "Vector", "Scalar")
    for kernel in (one_step.one_step, jackknife_loss.jackknife_losses):
        code = _assembly(kernel)
        kinds = [kind == "p" for kind in _X86.findall(code)] + ["2d" in kind for kind in _ARM.findall(code)]
        print_row([f"`{kernel.__name__}`", str(sum(kinds)), str(len(kinds) - sum(kinds))])
