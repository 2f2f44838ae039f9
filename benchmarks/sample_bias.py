"""How the one-step estimate's bias in the bipolar design depends on a correlation that was not published."""

from dataclasses import replace

import numpy as np

from benchmarks.measure import print_header, print_row
from samon_core import Settings, Trial, read_trial, simulate
from samon_core.models.bias import BiasFunction
from sample_data.make_samples import STUDIES, make_study

SAMPLES, TRIALS = 4, 400
CORRELATIONS = (0.5, 0.65), (0.75, 0.8), (0.85, 0.9)
_SETTINGS = Settings(bias=BiasFunction(0, 100), alpha=(-10, -5, 0, 5, 10), interval="wald-if")


def _sample(correlations: tuple[float, float], seed: int) -> Trial:
    design = replace(STUDIES["bipolar"], correlations=correlations)
    return read_trial(make_study(design, np.random.RandomState([seed, 9])))


def bootstrap_coverage() -> None:
    """Of the first sample with the strongest correlations."""
    study = simulate(_sample(CORRELATIONS[-1], 0), _SETTINGS, trials=500, bootstrap=200, interval=None)
    print_header("Arm", "Largest bias", *(f"boot-jk-sym, α = {alpha:g}" for alpha in study.alpha))
    for label, arm in study.arms.items():
        coverage = (f"{100 * share:.1f}" for share in arm.coverage["boot-jk-sym"].value)
        print_row([label, f"{np.abs(arm.bias['one_step'].value).max():.2f}", *coverage])


def report() -> None:
    print_header("Correlations", "Rise of μ(α)", "Largest bias", "Lowest wald-if coverage, %")
    for correlations in CORRELATIONS:
        found = [
            (np.ptp(arm.truth), np.abs(arm.bias["one_step"].value).max(), arm.coverage["wald-if"].value.min())
            for seed in range(SAMPLES)
            for arm in simulate(_sample(correlations, seed), _SETTINGS, trials=TRIALS).arms.values()
        ]
        low, high = np.quantile(np.multiply(found, [1, 1, 100]), [0, 1], axis=0)
        spans = [f"{a:.{n}f} to {b:.{n}f}" for a, b, n in zip(low, high, (0, 2, 0), strict=True)]
        print_row([" and ".join(map(str, correlations)), *spans])
    print()
    bootstrap_coverage()
