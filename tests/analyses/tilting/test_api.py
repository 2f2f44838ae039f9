"""The public Python API, and results as tables."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

import samon_core
from samon_core import InputError, Settings, alpha_grid, analyze
from samon_core.cache import Cache
from samon_core.output.tables import result_tables
from tests.support.command import run_json
from tests.support.trials import file_of, frame_of, make_arm, trial_of

ARMS = make_arm(1), make_arm(2)
TRIAL = trial_of(*ARMS)


def test_every_public_name_can_be_imported():
    assert [getattr(samon_core, name).__name__ for name in samon_core.__all__] == samon_core.__all__


def test_a_data_frame_gives_the_command_lines_numbers_and_is_left_alone(tmp_path):
    frame = frame_of(*ARMS)
    result = analyze(frame, alpha=[-2, 0], bias=(0, 100, 2, 3), bootstrap=10, seed=5)
    options = "--alpha=-2,0", "--bias=0,100,2,3", "--bootstrap=10", "--seed=5"
    printed = run_json("analyze", file_of(tmp_path, *ARMS), *options)
    for label, rows in result.summary().groupby("arm"):
        assert rows["alpha"].tolist() == [-2, 0]
        for name in ("plug_in", "estimate", "se_if", "se_jk", "lower", "upper", "noncompleter_gap"):
            assert rows[name].tolist() == printed["arms"][label][name]
    assert result.contrasts["low"].upper.tolist() == printed["contrasts"]["low"]["upper"]
    pd.testing.assert_frame_equal(frame, frame_of(*ARMS))


def test_options_override_settings():
    result = analyze(TRIAL, Settings(alpha=(1, 2), level=0.8), level=0.9)
    assert (result.alpha.tolist(), result.level, result.index_of(2)) == ([1, 2], 0.9, 1)
    with pytest.raises(InputError, match="not on this analysis's grid"):
        result.index_of(0)


def test_the_alpha_grid_is_exact_in_decimals():
    assert alpha_grid(-0.3, 0.25, 0.1) == (-0.3, -0.2, -0.1, 0, 0.1, 0.2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"boostrap": 10}, "Did you mean bootstrap"),
        ({"control": "low"}, "go to read_trial"),
        ({"alpha": []}, "0 values of α"),
        ({"alpha": "wide"}, "finite numbers"),
        ({"bootstrap": 2.5}, "whole number"),
        ({"level": 95}, "such as 0.95"),
        ({"bandwidths": 3}, "Give two"),
        ({"arm_bandwidths": (1, 2)}, "Give a dict"),
        ({"shuffle_folds": "no"}, "True or False"),
        ({"hold_bandwidths": "no"}, "True or False"),
    ],
    ids=str,
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        analyze(TRIAL, **options)


def csv_rows(table):
    return list(csv.reader(io.StringIO(table.to_csv().decode("utf-8-sig"))))


@pytest.mark.parametrize("label", ["=1+1", "+low", "-low", "@low"])
def test_csv_keeps_formula_like_labels_as_text_and_numbers_in_full(label):
    result = analyze(trial_of(*(-y for y in ARMS), labels=("placebo", label)), alpha=[-1, 0])
    row = csv_rows(result_tables.curves(result))[3]
    assert (row[0], float(row[1]), float(row[2])) == (f"'{label}", -1, result.arms[label].estimate[0])
    assert csv_rows(result_tables.benchmark(result))[-1][0] == f"'{label} minus placebo"


def test_the_contrast_table_pairs_each_difference_with_its_alphas():
    result = analyze(TRIAL, alpha=[-3, 0, 5])
    rows = result_tables.contrast(result, "low").frame.to_numpy()
    assert len(rows) == 9
    for control, active, difference, lower, upper in rows:
        i, j = result.index_of(control), result.index_of(active)
        assert difference == result.arms["low"].estimate[j] - result.arms["placebo"].estimate[i]
        assert (lower, upper) == (result.contrasts["low"].lower[i, j], result.contrasts["low"].upper[i, j])


def test_the_cache_keeps_the_most_recently_used_results():
    cache, calls = Cache(2), []

    def square(number, workers):
        calls.append(number)
        return number**2

    numbers = [1, 2, 1, 3, 1, 2]
    assert [cache(square, n, workers=turn) for turn, n in enumerate(numbers)] == np.square(numbers).tolist()
    assert calls == [1, 2, 3, 2]
