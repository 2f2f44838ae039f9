"""How long a large ADaM-like file takes to open, in each format."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat

from benchmarks.measure import median_seconds, print_header, print_row
from samon_core.data.formats.table import Source, read_table

_WEEKS = np.array([0, 2, 4, 8, 12, 16, 20, 24, 36, 52])
_PARAMETERS = 20


def adam_like(rows: int) -> pd.DataFrame:
    """Twenty columns, with ten visits and twenty parameters for each subject."""
    random, row = np.random.default_rng(1), np.arange(rows)
    series, week = row // len(_WEEKS), _WEEKS[row % len(_WEEKS)]
    subject, parameter = np.divmod(series, _PARAMETERS)
    value = random.normal(25, 6, rows).round(1)
    base = value[series * len(_WEEKS)]

    def named(prefix: str, numbers: np.ndarray) -> pd.Series:
        return prefix + pd.Series(numbers).astype("str")

    return pd.DataFrame(
        {
            "STUDYID": "STUDY01",
            "SITEID": named("S", subject % 40),
            "USUBJID": named("STUDY01-", subject),
            "TRTP": np.where(subject % 2, "Active", "Placebo"),
            "TRTPN": subject % 2,
            "AGE": 40 + subject % 35,
            "SEX": np.where(subject % 3, "F", "M"),
            "ITTFL": "Y",
            "PARAMCD": named("P", parameter),
            "PARAM": named("Rating scale ", parameter),
            "AVISIT": named("Week ", week).replace("Week 0", "Baseline"),
            "AVISITN": week,
            "ADT": (np.datetime64("2020-01-01") + subject % 700 + 7 * week).astype(object),
            "ADY": 7 * week + 1,
            "AVAL": value,
            "BASE": base,
            "CHG": (value - base).round(1),
            "ABLFL": np.where(week, "", "Y"),
            "ANL01FL": "Y",
            "DTYPE": "",
        }
    )


_WRITERS: tuple[tuple[str, int, Callable[[pd.DataFrame, Path], object]], ...] = (
    ("csv", 1_000_000, lambda frame, path: frame.to_csv(path, index=False)),
    ("xpt", 1_000_000, partial(pyreadstat.write_xport, file_format_version=5)),
    ("parquet", 1_000_000, pd.DataFrame.to_parquet),
    ("xlsx", 20_000, lambda frame, path: frame.to_excel(path, index=False)),
)


def report() -> None:
    print_header("Format (20 columns)", "Rows", "File", "Bytes to table")
    with tempfile.TemporaryDirectory() as folder:
        for ending, rows, write in _WRITERS:
            path = Path(folder, f"adam.{ending}")
            write(adam_like(rows), path)
            source = Source(path.name, path.read_bytes())
            seconds = median_seconds(partial(read_table, source), 3)
            print_row([f".{ending}", f"{rows:,}", f"{len(source.content) / 1e6:.0f} MB", f"{seconds:.1f} s"])
