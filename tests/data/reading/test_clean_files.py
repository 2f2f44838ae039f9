"""Clean files are read with no question, and with no warning but of what is truly in them."""

import numpy as np
import pytest

from samon_core import read_trial
from samon_core.data.reading.samples import SAMPLES, sample_path
from tests.support.layouts import Made
from tests.support.places import PUBLIC

PUBLIC_TRIALS = {
    "panss_placebo.txt panss_risperidone.txt": ({}, set()),
    "pain_placebo.txt pain_topiramate.txt": ({}, {"missed-visits"}),
    "btheb.csv": ({}, set()),
    "antidepressant.csv": ({"arm": "THERAPY", "visit": "VISIT", "outcome": "HAMDTL17"}, {"missed-visits"}),
    "adam_adqsadas.rda": ({"where": "PARAMCD=ACTOT"}, {"missed-visits", "imputed-rows"}),
    "adqscibc.xpt": ({"common_baseline": True}, {"common-baseline", "missed-visits", "imputed-rows"}),
}


def warned_of(trial):
    return {warning.kind for warning in trial.warnings}


@pytest.mark.parametrize("path", list(map(sample_path, SAMPLES)), ids=lambda path: path.stem)
def test_a_sample(path):
    assert warned_of(read_trial(path)) == (
        {"missed-visits"} if path.stem in ("pain", "intensive_care") else set()
    )


@pytest.mark.skipif(not PUBLIC.is_dir(), reason="the public reference trials are not present")
@pytest.mark.parametrize("files", PUBLIC_TRIALS)
def test_a_public_trial(files):
    options, kinds = PUBLIC_TRIALS[files]
    assert warned_of(read_trial([PUBLIC / name for name in files.split()], **options)) == kinds


def test_a_treatment_that_takes_everybody_near_zero_is_not_taken_for_changes():
    made = Made()
    made.values[:, 1:] = np.maximum(np.round((made.values[:, 1:] - 42) / 2), 0)
    assert warned_of(read_trial(made.wide())) == set()


def test_a_cluster_of_low_scores_is_not_taken_for_codes():
    made = Made()
    made.values[:, 0] = 18 + made.values[:, 0] % 7
    made.values[:, 1:] %= 7
    assert warned_of(read_trial(made.wide())) == set()


def test_z_scores_that_cross_zero_are_not_taken_for_changes():
    made = Made()
    made.values = np.round((made.values - 50) / [20, 7, 7, 7] - [2.6, 1.1, 1, 1], 2)
    assert warned_of(read_trial(made.wide())) == set()


def test_logarithms_that_fall_to_zero_are_read_with_a_warning():
    made = Made()
    made.values = np.round((made.values - 50) / 9 + [5, 0, 0, 0], 2)
    assert warned_of(read_trial(made.wide())) == {"outcome-is-a-change"}


def test_another_measure_from_the_last_visit_is_not_taken_for_a_visit():
    made = Made(n=100)
    table = made.wide()
    table["adherence"] = np.where(table["madrs_10"].isna(), np.nan, made.random.integers(35, 65, made.n))
    made.assert_is(read_trial(table))
