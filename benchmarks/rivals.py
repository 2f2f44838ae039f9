"""What we are timed against: the R package samon where Rscript can load it, or else the plain NumPy twin."""

import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.measure import median_seconds, write_arm
from samon_core import BiasFunction
from samon_core.arrays import Floats

ALPHA = np.arange(-20.0, 21.0)
LARGEST_BANDWIDTH = 50
_DRAWS_TIMED = 10


def in_r(code: str) -> str:
    script = f"suppressMessages(library(samon)); {code}"
    return subprocess.run(["Rscript", "-e", script], capture_output=True, text=True, check=True).stdout


@cache
def samon_version() -> str | None:
    try:
        return in_r("cat(format(packageVersion('samon')))")
    except (OSError, subprocess.CalledProcessError):
        return None


def name() -> str:
    return f"samon {samon_version()}" if samon_version() else "NumPy twin (Rscript cannot load samon)"


def samon_data(dataset: str, path: Path) -> Path:
    """One of the package's own arms, written to a scratch file."""
    in_r(f"data({dataset}); write.csv({dataset}, '{path.as_posix()}', row.names = FALSE)")
    return path


def seconds_in_r(values: Floats, call: str) -> float:
    """The call alone, on `mat`: R's start and the reading of the file are not counted."""
    with tempfile.TemporaryDirectory() as folder:
        path = write_arm(values, Path(folder) / "arm.csv").as_posix()
        printed = in_r(f"mat <- as.matrix(read.csv('{path}')); cat('\\n', system.time({call})[['elapsed']])")
    return float(printed.split()[-1])


def _samon_call(bias: BiasFunction, options: str) -> str:
    shape = f"{bias.lower}, {bias.upper}, {bias.a}, {bias.b}"
    limit = LARGEST_BANDWIDTH
    return f"samon(mat, 10, 10, {limit}, 8, {limit}, {shape}, alphaList = -20:20, {options})"


def _twin_fit(values: Floats, bias: BiasFunction, *, as_replicate: bool) -> None:
    from tests.support import naive

    if as_replicate:
        sigmas = [naive.downhill_bandwidth(values, part, 9.0, 0.25, LARGEST_BANDWIDTH) for part in "hf"]
    else:
        sigmas = [naive.best_bandwidth(values, part, 0.25, LARGEST_BANDWIDTH) for part in "hf"]
    naive.estimate(values, *sigmas, bias, ALPHA)


def fit_seconds(values: Floats, bias: BiasFunction) -> float:
    if samon_version():
        return seconds_in_r(values, _samon_call(bias, "NSamples = 0"))
    return median_seconds(lambda: _twin_fit(values, bias, as_replicate=False), 1)


def bootstrap_seconds(values: Floats, bias: BiasFunction, draws: int) -> float:
    """With a jackknife in each draw. The cost is linear in the draws, so a few are timed and scaled."""
    if samon_version():
        call = _samon_call(bias, f"NSamples = {_DRAWS_TIMED}, SJackknife = TRUE")
        return seconds_in_r(values, call) * draws / _DRAWS_TIMED
    replicate = median_seconds(lambda: _twin_fit(values[1:], bias, as_replicate=True), 3)
    return draws * (fit_seconds(values, bias) + len(values) * replicate)


def imputed_draw_seconds(values: Floats, bias: BiasFunction, imputations: int) -> float:
    """One bootstrap draw of an arm with gaps, at 21 α. The analysis of the data themselves is subtracted."""
    if not samon_version():
        from tests.support import naive

        def one_imputation() -> None:
            filled = naive.fill_gaps(values, False, *np.random.default_rng(0).random((2, *values.shape)))
            _twin_fit(filled, bias, as_replicate=False)

        return imputations * median_seconds(one_imputation, 1)
    terms = "m <- matrix(1, ncol(mat), 6); m[c(1, ncol(mat)), ] <- 0; m[ncol(mat) - 1, 4:6] <- 0"
    shape = f"lb = {bias.lower}, ub = {bias.upper}, zeta1 = {bias.a}, zeta2 = {bias.b}"

    def seconds(draws: int) -> float:
        options = f"inmodel = m, NSamples = {draws}, NIMimpute = {imputations}, alphaList = -10:10"
        return seconds_in_r(values, f"{{{terms}; samonIM(mat, 10, 25, 100, 8, 100, {shape}, {options})}}")

    return (seconds(_DRAWS_TIMED) - seconds(0)) / _DRAWS_TIMED
