"""The table of covariates, and where it is shown."""

import pandas as pd

from samon_core import analyze, load_sample, read_trial
from samon_core.data.reading.samples import sample_path
from samon_core.output.report.tilting import data
from samon_core.output.tables.covariate_tables import by_arm_and_leaving
from tests.support.command import run

TRIAL = read_trial(
    pd.DataFrame(
        {
            "arm": ["Placebo"] * 5 + ["Drug"] * 3,
            "v0": [3, 2, 3, 4, 5, 6, 7, 8],
            "v1": [2, 1, 4, None, None, 5, 9, 7],
            "age": [20, 30, 40, 50, None, 30, 40, 50],
            "sex": ["F", "M", "F", "M", "M", "F", "F", "F"],
        }
    ),
    covariates=["age", "sex"],
)


def test_the_figures_are_those_worked_by_hand():
    assert by_arm_and_leaving(TRIAL).frame.to_numpy().tolist() == [
        ["Placebo", "Subjects", "5", "3", "2"],
        ["Placebo", "age, mean (SD)", "35.0 (12.9)", "30.0 (10.0)", "50.0 (–)"],
        ["Placebo", "age, missing", "1", "0", "1"],
        ["Placebo", "sex: F", "2 (40 %)", "2 (67 %)", "0 (0 %)"],
        ["Placebo", "sex: M", "3 (60 %)", "1 (33 %)", "2 (100 %)"],
        ["Drug", "Subjects", "3", "3", "0"],
        ["Drug", "age, mean (SD)", "40.0 (10.0)", "40.0 (10.0)", "–"],
        ["Drug", "age, missing", "0", "0", "0"],
        ["Drug", "sex: F", "3 (100 %)", "3 (100 %)", "–"],
        ["Drug", "sex: M", "0 (0 %)", "0 (0 %)", "–"],
    ]


def test_a_report_withholds_a_small_group_and_what_would_reveal_it():
    analysis = analyze(TRIAL, alpha=[0], bandwidths=(5, 5))

    def ages(subjects):
        blocks = data.account(analysis, subjects)
        table = next(block for block in blocks if getattr(block, "title", "").startswith("Covariates"))
        return table.rows[1][2:], table.rows[6][2:]

    assert ages(False) == (("35.0 (12.9)", "withheld", "withheld"), ("40.0 (10.0)", "40.0 (10.0)", "–"))
    assert ages(True)[0] == ("35.0 (12.9)", "30.0 (10.0)", "50.0 (–)")


def test_check_prints_it_only_if_there_are_covariates():
    path = sample_path("depression")
    table = by_arm_and_leaving(load_sample("depression")).to_text()
    assert table in run("check", path, "--covariates", "previous episodes", "--covariates", "site").out
    assert "Covariate" not in run("check", path).out
