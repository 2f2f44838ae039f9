"""The workbook holds every table, with numbers to the last digit and labels as text."""

import io
import tempfile
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from samon_core import Exclusion, Opinion, analyze, load_sample
from samon_core.output.report.tilting.workbook import all_tables
from samon_core.output.report.workbook import to_workbook
from tests.support.trials import make_arm, trial_of, with_gaps

OPINIONS = [
    Opinion("Dr A", {"placebo": (0, 3), "low": (1, 2)}, "As in S09."),
    Opinion("Dr B", {"placebo": (55, 45, 1, 3), "low": (400, 500)}),
]


@pytest.fixture(scope="module")
def analysis():
    trial = trial_of(with_gaps(make_arm(1, visits=4)), make_arm(2, visits=4))
    exclusions = [Exclusion("S03", "Enrolled twice")]
    options = {"alpha": [-4, 0, 4], "imputations": 3, "interval": "wald-jk"}
    return analyze(trial, opinions=OPINIONS, exclusions=exclusions, **options)


def opened(analysis, **options):
    return openpyxl.load_workbook(io.BytesIO(to_workbook(analysis, **options)))


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return "".join(archive.read(name).decode() for name in archive.namelist())


def test_every_table_is_a_sheet_with_exactly_its_values(analysis):
    book, tables = opened(analysis, subjects=True), all_tables(analysis, subjects=True)
    assert book.sheetnames == ["Contents", *tables]
    for name, table in tables.items():
        rows = [
            [None if pd.isna(v) or v == "" else v for v in row] for row in table.frame.itertuples(index=False)
        ]
        assert [list(row) for row in book[name].values] == [list(table.frame), *rows], name


def test_the_numbers_are_the_analysiss_own(analysis):
    sheets = pd.read_excel(io.BytesIO(to_workbook(analysis)), sheet_name=None)
    assert sheets["Estimates"]["Estimate"].tolist() == analysis.summary()["estimate"].tolist()
    assert sheets["Difference 1"]["Lower 95 %"].tolist() == analysis.contrasts["low"].lower.ravel().tolist()
    verdict = analysis.verdict("low", OPINIONS[0])
    assert tuple(sheets["Verdicts"].iloc[0, 3:7]) == (*verdict.estimates, *verdict.limits)
    assert sheets["Verdicts"].iloc[1, 3:7].isna().all()
    used = analysis.plausible_ranges(OPINIONS[1])["placebo"]
    row = sheets["Plausible ranges"].iloc[2]
    assert tuple(row[["α from", "α to", "Gap used, from", "Gap used, to"]]) == (*used.alpha, *used.gap)
    assert sheets["Account"]["Subjects"].iloc[-1] == sheets["Subjects"]["Analysed"].sum() == 59
    sigmas = analysis.arms["placebo"].fitted.tunings[:, 1]
    assert sheets["Bandwidths"]["σF over imputations, highest"][0] == sigmas.max()
    assert sheets["Missed visits"]["Estimate"].dtype == float


def test_the_contents_give_settings_warnings_and_exclusions(analysis):
    rows = list(opened(analysis, subjects=True)["Contents"].values)
    assert [text for name, text in rows if name == "Warning"] == list(analysis.warnings)
    for row in [("S03 of placebo", "Enrolled twice"), ("seed", 2018), ("imputations", 3)]:
        assert row in rows
    assert {name for name, _ in rows} >= set(all_tables(analysis, subjects=True))


def test_subjects_are_named_only_on_request(analysis):
    names = [name for arm in analysis.trial.arms for name in arm.subjects]
    without, with_them = (unzipped(to_workbook(analysis, subjects=asked)) for asked in (False, True))
    assert [name for name in names if name in without] == []
    assert all(name in with_them for name in names)
    assert "Enrolled twice" in without
    assert set(all_tables(analysis, subjects=True)) - set(all_tables(analysis)) == {"Pulls", "Outcomes"}


def test_labels_stay_text():
    labels = ("=1+1", "#REF!", "007", "bell\x07 安慰剂")
    book = opened(analyze(trial_of(*map(make_arm, range(4)), labels=labels), alpha=[0]), subjects=True)
    assert [row[0] for row in book["Estimates"].values][1:] == [*labels[:3], "bell\\x07 安慰剂"]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


def test_one_arm_without_the_benchmark_has_the_tables_that_apply():
    tables = all_tables(analyze(trial_of(make_arm(1)), alpha=[2], interval="wald-if"))
    assert list(tables) == [
        "Estimates",
        "Account",
        "Subjects",
        "Visits",
        "Patterns",
        "Bandwidths",
        "Goodness of fit",
        "Model checks",
        "Check statistics",
        "Parametric fit",
        "Parametric estimates",
    ]
    assert np.array_equal(tables["Estimates"].frame["α"], [2])


def test_a_sample_is_said_to_be_synthetic(analysis):
    assert "synthetic: they" in unzipped(
        to_workbook(analyze(load_sample("bipolar"), alpha=[0], interval="wald-if"))
    )
    assert "synthetic" not in unzipped(to_workbook(analysis))


def test_no_temporary_file_is_needed(analysis, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    assert "Outcomes" in opened(analysis, subjects=True)
