"""The history model's speed, beside the Markov model's."""

import statistics
import tempfile
from pathlib import Path

import numpy as np
from scipy.special import expit

from benchmarks.measure import median_seconds, print_header, print_row, whole_process, write_arm
from benchmarks.speed import DRAWS, PANSS_BIAS, job_options, panss_files
from samon_core import alpha_grid, analyze, read_trial
from samon_core.arrays import Floats


def _large_arm(seed: int, subjects: int = 3000, visits: int = 12) -> Floats:
    """With lasting levels, three decimals, and about half leaving. The second arm is a little lower."""
    random = np.random.default_rng(seed)
    z = 0.7 * random.normal(size=(subjects, 1)) + 0.7 * random.normal(size=(subjects, visits))
    for visit in range(1, visits):
        last = z[:, visit - 1]
        z[np.isnan(last) | (random.random(subjects) < expit(0.5 * np.nan_to_num(last) - 2.8)), visit] = np.nan
    return (50 + 10 * z - seed * (np.arange(visits) > 0)).round(3)


def report() -> None:
    print_header("Work, with 41 α", "History model", "Markov model")
    with tempfile.TemporaryDirectory() as folder:
        title, files = panss_files(Path(folder))
        trial, alpha = read_trial(files), alpha_grid(-20, 20, 1)

        def live(model: str) -> str:
            seconds = median_seconds(lambda: analyze(trial, model=model, bias=PANSS_BIAS, alpha=alpha), 9)
            return f"{seconds:.3f} s"

        print_row([f"{title}, with the jackknife", live("history"), live("markov")])
        runs = [
            [
                whole_process("analyze", *files, *job_options(PANSS_BIAS), f"--model={m}")
                for m in ("history", "markov")
            ]
            for _ in range(3)
        ]
        medians = [statistics.median(run.seconds for run in own) for own in zip(*runs, strict=True)]
        print_row(
            [f"The same with {DRAWS:,} draws of boot-jk-sym, whole process", *(f"{s:.1f} s" for s in medians)]
        )
        arms = [
            write_arm(_large_arm(seed), Path(folder) / f"{name}.csv")
            for seed, name in enumerate(("placebo", "active"))
        ]
        cost = whole_process("analyze", *arms, "--model=history", "--json")
        work = "3,000 an arm, 12 visits, three decimals, wald-jk and the tipping point, whole process"
        print_row([work, f"{cost.seconds:.1f} s, {cost.megabytes:.0f} MB", "not run"])
