"""MMRM and the four imputation rules, beside the R package rbmi or else the slow twin."""

import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.measure import median_seconds, print_header, print_row
from samon_core import Trial, compare, load_sample, read_trial
from tests.support import naive_conventional as naive
from tests.support.places import PUBLIC
from tests.support.trials import make_arm, trial_of, with_gaps

_RBMI = """
suppressMessages(library(rbmi)); d <- read.csv('{path}', stringsAsFactors = TRUE)
d$arm <- relevel(d$arm, 'arm0'); ice <- transform(subset(d, leaves == 1)[c('id', 'visit')], strategy = 'JR')
vars <- set_vars('id', 'visit', 'y', 'arm', c('visit*arm', 'visit*base'))
final <- set_vars('id', 'visit', 'y', 'arm', 'base')
cat(format(packageVersion('rbmi')), system.time({{
  fits <- draws(d, ice, vars, method_condmean(type = 'jackknife'), quiet = TRUE)
  for (rule in c('MAR', 'JR', 'CR', 'CIR')) {{
    filled <- impute(fits, c(arm0 = 'arm0', arm1 = 'arm0'), data.frame(id = ice$id, strategy = rule))
    pool(analyse(filled, vars = final, visits = tail(levels(d$visit), 1)))
  }}
}})[['elapsed']])"""


def _small_trial() -> Trial:
    if not PUBLIC.is_dir():
        return load_sample("schizophrenia")
    columns: dict[str, Any] = {
        "subject": "PATIENT",
        "arm": "THERAPY",
        "visit": "VISIT",
        "outcome": "HAMDTL17",
    }
    return read_trial(PUBLIC / "antidepressant.csv", baseline="BASVAL", control="PLACEBO", **columns)


def _rival(trial: Trial) -> tuple[str, float]:
    arms = sorted(trial.arms, key=lambda arm: arm.label != trial.control)
    rows = [
        (f"s{place}-{row}", f"arm{place}", f"v{visit:02}", values[0], values[visit], int(visit == last + 1))
        for place, arm in enumerate(arms)
        for row, (values, last) in enumerate(zip(arm.values, arm.last_visit, strict=True))
        for visit in range(1, len(values))
    ]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "trial.csv"
        pd.DataFrame(rows, columns=["id", "arm", "visit", "base", "y", "leaves"]).to_csv(path, index=False)
        try:
            script = ["Rscript", "-e", _RBMI.format(path=path.as_posix())]
            version, seconds = subprocess.run(
                script, capture_output=True, text=True, check=True
            ).stdout.split()
            return f"rbmi {version}", float(seconds)
        except (OSError, subprocess.CalledProcessError):
            pass
    # The twin's covariance is for data without missed visits, so each counts as leaving.
    cut = [np.where(np.logical_and.accumulate(arm.seen, axis=1), arm.values, np.nan) for arm in arms]
    twin = median_seconds(lambda: naive.jackknife(naive.Subjects.of(*cut), naive.chained_covariance), 1)
    return "the slow twin (Rscript cannot load rbmi)", twin


def report() -> None:
    trial = _small_trial()
    rival, seconds = _rival(trial)
    print_header("MMRM and four rules with the jackknife", "Ours", rival)
    print_row([trial.name, f"{median_seconds(lambda: compare(trial), 9):.3f} s", f"{seconds:.0f} s"])
    for share in (0, 0.05):
        large = trial_of(*(with_gaps(make_arm(seed, 1000, 11, leaving=0.05), seed, share) for seed in (1, 2)))
        patterns = len(np.unique(np.vstack([arm.seen for arm in large.arms]), axis=0))
        ours = median_seconds(lambda: compare(large), 1)  # noqa: B023
        print_row(
            [f"1,000 an arm, 10 follow-ups, {patterns} patterns of attendance", f"{ours:.1f} s", "not run"]
        )
