"""Our time beside the rival's, for the same statistic."""

import statistics
import tempfile
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from benchmarks import rivals
from benchmarks.measure import (
    ROOT,
    median_seconds,
    panss_like_arm,
    print_header,
    print_row,
    whole_process,
    write_arm,
)
from samon_core import BiasFunction, Settings, analyze, load_sample, read_trial

DRAWS = 1000
PANSS_BIAS = BiasFunction(30, 210, 4, 7)


def panss_files(folder: Path) -> tuple[str, list[Path]]:
    if not rivals.samon_version():
        return "The schizophrenia sample", [ROOT / "sample_data/schizophrenia.csv"]
    arms = {"placebo": "samonPANSS1", "risperidone": "samonPANSS2"}
    return "PANSS", [rivals.samon_data(dataset, folder / f"{arm}.csv") for arm, dataset in arms.items()]


def job_options(bias: BiasFunction, draws: int = DRAWS) -> list[str]:
    shape = f"{bias.lower},{bias.upper},{bias.a},{bias.b}"
    limit = rivals.LARGEST_BANDWIDTH
    return [
        f"--bias={shape}",
        "--alpha=-20:20:1",
        f"--max-bandwidth={limit}",
        f"--bootstrap={draws}",
        "--json",
    ]


def _row(work: str, theirs: float, ours: float) -> None:
    print_row([work, f"{theirs:,.{0 if theirs > 100 else 2}f} s", f"{ours:.3g} s", f"{theirs / ours:.0f} ×"])


def _bootstrap(title: str, files: Sequence[Path], bias: BiasFunction, repeats: int, one_worker: bool) -> None:
    theirs = sum(rivals.bootstrap_seconds(arm.values, bias, DRAWS) for arm in read_trial(files).arms)
    for label, options in [("all cores", []), ("one worker", ["--workers=1"])][: 1 + one_worker]:
        runs = [whole_process("analyze", *files, *job_options(bias), *options) for _ in range(repeats)]
        _row(f"{title}, {DRAWS:,} draws, {label}", theirs, statistics.median(run.seconds for run in runs))


def _one_fit(title: str, subjects: int, *, integer: bool) -> None:
    values = panss_like_arm(subjects, integer=integer)
    trial = read_trial(pd.DataFrame(values).add_prefix("v"))
    settings = Settings(
        bias=PANSS_BIAS, alpha=tuple(rivals.ALPHA), max_bandwidth=rivals.LARGEST_BANDWIDTH, interval="wald-if"
    )
    ours = median_seconds(lambda: analyze(trial, settings), 15)
    _row(f"One fit, {subjects:,} subjects, {title}", rivals.fit_seconds(values, PANSS_BIAS), ours)


def _pain(folder: Path) -> None:
    if rivals.samon_version():
        title, values = (
            "Pain placebo arm",
            read_trial(rivals.samon_data("VAS1", folder / "pain.csv")).arms[0].values,
        )
    else:
        title, values = "The pain sample's placebo arm", load_sample("pain").arm("Placebo").values
    path, bias = write_arm(values, folder / "arm.csv"), BiasFunction(0, 102, 1.2, 1.6)
    theirs = DRAWS * rivals.imputed_draw_seconds(values, bias, 5)
    options = [*job_options(bias), "--alpha=-10:10:1", "--max-bandwidth=100", "--imputations=5"]
    whole_process("analyze", path)  # compiles the imputation
    for method in ("match-propensity", "match-outcome"):
        ours = whole_process("analyze", path, *options, f"--gaps={method}").seconds
        _row(f"{title}, 21 α, 5 imputations, {DRAWS:,} draws, {method}", theirs, ours)


def report() -> None:
    whole_process("analyze", ROOT / "sample_data/bipolar.csv")  # fills the compile cache
    print_header("Work, with 41 α unless said", rivals.name(), "Ours", "Ratio")
    with tempfile.TemporaryDirectory() as folder:
        _bootstrap(*panss_files(Path(folder)), PANSS_BIAS, repeats=3, one_worker=True)
        _pain(Path(folder))
    for file, bias in (("seventeen_visits", (1, 100, 6, 11)), ("three_visits_decimal", (0, 100, 1, 1))):
        path = ROOT / "samon_core/cli/reference" / f"{file}.csv"
        _bootstrap(path.name, [path], BiasFunction(*bias), repeats=1, one_worker=False)
    _one_fit("integer scale", 1000, integer=True)
    _one_fit("all values distinct", 500, integer=False)
