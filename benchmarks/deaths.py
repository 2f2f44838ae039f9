"""The speed of the analysis of a trial with deaths."""

from benchmarks.measure import median_seconds, print_header, print_row
from samon_core import Trial, composite, load_sample, read_trial
from samon_core.output.charts import death_contour
from samon_core.output.charts.style import to_spec
from tests.support.deaths import arm_table, trial_of
from tests.support.places import PUBLIC


def _small_trial() -> Trial:
    if not PUBLIC.is_dir():
        return load_sample("intensive_care")
    return read_trial(
        PUBLIC / "abc.csv", arm="TRT", control="0", visits=["Y1", "Y2"], common_baseline=True,
        covariates="AGE", better="higher", survival="SURV", duration=365, limits=(0, 100),
    )  # fmt: skip


def _row(work: str, trial: Trial, repeats: int, **options: object) -> None:
    def run() -> None:
        result = composite(trial, workers=None, progress=None, **options)
        to_spec(death_contour.contour(result, next(iter(result.contrasts))))

    print_row([work, f"{median_seconds(run, repeats):.3g} s"])


def report() -> None:
    print_header("Work, with 21 × 21 δ and the contour plot", "Time")
    trial = _small_trial()
    _row(trial.name, trial, 9)
    _row("The same with 1,000 draws", trial, 1, bootstrap=1000)
    _row("That, with kernel residuals", trial, 1, bootstrap=1000, residuals="kernel")
    _row("The mean of the visits, with 100 draws", trial, 1, bootstrap=100, endpoint="mean")
    for size in (1000, 10_000):
        large = trial_of(arm_table(1, size, 3), arm_table(2, size, 3), limits=(0, 100))
        _row(f"{size:,} an arm, three follow-ups, no draws", large, 3)
