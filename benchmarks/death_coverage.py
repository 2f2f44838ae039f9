"""How often θ's interval holds the truth, in trials whose missing scores follow a known tilt."""

import numpy as np
import pandas as pd

from benchmarks.measure import print_header, print_row
from samon_core import composite
from tests.support import deaths

TRIALS, DRAWS = 300, 100
_RHO, _SPREAD, _SHAPE = 0.7, 10.0, 2.0  # of the completers' chain, and of its skewed residuals' gamma law
# By arm: the share who die, and the gain at each visit.
_ARMS = ((0.35, 0.0), (0.25, 2.0))
_ROWS = (
    ("Normal, δ = 0", 100, False, (0.0, 0.0), "normal"),
    ("Normal, δ = 0.05 and −0.05", 100, False, (0.05, -0.05), "normal"),
    ("The same, 40 an arm", 40, False, (0.05, -0.05), "normal"),
    ("Skewed, δ = 0.05 and −0.05", 100, True, (0.05, -0.05), "normal"),
    ("The same, with kernel residuals", 100, True, (0.05, -0.05), "kernel"),
)


def _arm(random: np.random.Generator, n: int, place: int, is_skewed: bool, delta: float) -> pd.DataFrame:
    """With every survivor's last score as `z`, seen or not. Both residual laws have a closed-form tilt."""
    (dying, gain), y = _ARMS[place], np.empty((n, 3))
    y[:, 0] = random.normal(50, 12, n)
    dies = random.random(n) < dying
    unseen_from = np.where(random.random(n) < np.where(y[:, 0] < 50, 0.45, 0.25), random.integers(1, 3, n), 3)
    for k in (1, 2):
        tilt, scale = delta * _RHO ** (2 - k) * (k >= unseen_from), _SPREAD / np.sqrt(_SHAPE)
        skewed = random.gamma(_SHAPE, scale / (1 - tilt * scale)) - _SHAPE * scale
        errors = skewed if is_skewed else random.normal(tilt * _SPREAD**2, _SPREAD)
        y[:, k] = 50 + gain + _RHO * (y[:, k - 1] - 50) + errors
    z, visits = y[:, 2].copy(), np.arange(3)
    y[(visits >= unseen_from[:, None]) | (dies[:, None] & (visits > 0))] = np.nan
    days = np.where(dies, random.integers(1, deaths.DURATION, n), 999)
    return pd.DataFrame(y).add_prefix("v").assign(day=days, z=np.where(dies, days - 1e6, z))


def _truth(is_skewed: bool, deltas: tuple[float, float]) -> float:
    random, n = np.random.default_rng(0), 2_000_000
    arms = [np.sort(_arm(random, n, place, is_skewed, delta)["z"]) for place, delta in enumerate(deltas)]
    return float(deaths.theta(*((z, np.full(n, 1 / n)) for z in arms)))


def report() -> None:
    print_header("Residuals and true δ", "True θ", "Bias", "SD", "Mean SE", "Covers, %")
    for seed, (name, n, is_skewed, deltas, residuals) in enumerate(_ROWS, 1):
        random, truth, found = np.random.default_rng(seed), _truth(is_skewed, deltas), []
        for trial in range(TRIALS):
            arms = [
                _arm(random, n, at, is_skewed, delta).drop(columns="z") for at, delta in enumerate(deltas)
            ]
            result = composite(
                deaths.trial_of(*arms),
                delta=deltas,
                residuals=residuals,
                bootstrap=DRAWS,
                seed=trial,
                workers=1,
            )
            found.append([each[0, 1] for each in vars(result.contrasts["low"].theta).values()])
        estimate, se, lower, upper, _ = np.transpose(found)
        numbers = truth, estimate.mean() - truth, estimate.std(ddof=1), se.mean()
        covers = 100 * ((lower <= truth) & (truth <= upper)).mean()
        print_row([name, *(f"{each:z.3f}".replace("-", "−") for each in numbers), f"{covers:.1f}"])
