"""How time and memory grow with the subjects and with the draws."""

import tempfile
from functools import partial
from pathlib import Path

from benchmarks import rivals
from benchmarks.measure import (
    median_seconds,
    panss_like_arm,
    print_header,
    print_row,
    whole_process,
    write_arm,
)
from benchmarks.speed import PANSS_BIAS, job_options, panss_files
from samon_core import analyze, read_trial


def _subjects(folder: Path) -> None:
    print_header(
        "Subjects an arm (two arms, integer scale, wald-if)", "Analysis", "Whole process", "Peak memory"
    )
    for subjects in (1000, 10_000):
        files = [
            write_arm(panss_like_arm(subjects, integer=True, seed=seed), folder / f"{arm}.csv")
            for seed, arm in enumerate(("placebo", "active"))
        ]
        work = partial(analyze, read_trial(files), bias=PANSS_BIAS, alpha=rivals.ALPHA, interval="wald-if")
        cost = whole_process("analyze", *files, *job_options(PANSS_BIAS, 0), "--interval=wald-if")
        seconds = median_seconds(work, 9)
        print_row([f"{subjects:,}", f"{seconds:.3f} s", f"{cost.seconds:.2f} s", f"{cost.megabytes:.0f} MB"])


def _draws(folder: Path) -> None:
    title, files = panss_files(folder)
    print_header(f"Draws ({title}, 41 α, boot-jk-sym)", "Whole process", "Peak memory", "Stored estimates")
    for draws in (1000, 10_000):
        cost = whole_process("analyze", *files, *job_options(PANSS_BIAS, draws))
        stored = len(read_trial(files).arms) * 3 * draws * len(rivals.ALPHA) * 8 / 1e6
        print_row([f"{draws:,}", f"{cost.seconds:.1f} s", f"{cost.megabytes:.0f} MB", f"{stored:.0f} MB"])


def report() -> None:
    with tempfile.TemporaryDirectory() as folder:
        _subjects(Path(folder))
        print()
        _draws(Path(folder))
