"""Stopwatches, and the trials to use them on."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit

from samon_core.arrays import Floats

ROOT = Path(__file__).parents[1]


# A process inherits its parent's peak memory, so a small one stands between us and the one measured.
_GO_BETWEEN = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # the peak, or NaN where the system does not tell


def median_seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def whole_process(*arguments: object, env: dict[str, str] | None = None, root: Path = ROOT) -> Cost:
    """`samon` with these arguments, from its start to its exit. `root` is the checkout to run."""
    command, has_peak = [sys.executable, "-m", "samon_core", *map(str, arguments)], os.name == "posix"
    command = [sys.executable, "-S", "-c", _GO_BETWEEN, *command] if has_peak else command
    started = time.perf_counter()
    ended = subprocess.run(command, cwd=root, capture_output=True, check=True, env=os.environ | (env or {}))
    return Cost(time.perf_counter() - started, float(ended.stdout if has_peak else "nan"))


def panss_like_arm(subjects: int, *, integer: bool, seed: int = 1) -> Floats:
    """Six visits, with leaving that depends on the last outcome."""
    random = np.random.default_rng(seed)
    values = np.empty((subjects, 6))
    values[:, 0] = random.normal(0, 1, subjects)
    for visit in range(1, 6):
        last = values[:, visit - 1]
        stays = random.random(subjects) > expit(0.5 * np.nan_to_num(last) - 2)
        values[:, visit] = np.where(stays, 0.75 * last + random.normal(0, 0.66, subjects), np.nan)
    scores = 30 + 180 * expit(0.45 * values - 0.8)
    return scores.round() if integer else scores


def write_arm(values: Floats, path: Path) -> Path:
    pd.DataFrame(values).add_prefix("v").to_csv(path, index=False)
    return path


def print_header(*columns: str) -> None:
    print_row(columns)
    print("|" + "---|" * len(columns))


def print_row(cells: Sequence[str]) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)
