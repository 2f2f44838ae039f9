"""What is known of a subject stays with them, wherever the arm goes."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from samon_core import Exclusion, analyze
from samon_core.data.arm import Column
from samon_core.data.formats.table import Source
from samon_core.models.source import TrialSource
from samon_core.saved.read import from_source
from samon_core.saved.write import to_bytes
from tests.support.trials import make_arm, trial_of, with_gaps


def marked(arm):
    """With columns from which a row's baseline, and its place in the file, can be told."""
    columns = (
        Column("mark", "twice the baseline", 2 * arm.values[:, 0]),
        Column("mark", "by visit", arm.values + 1),
        Column("mark", "parity", np.arange(arm.n) % 2, ("even", "odd")),
    )
    return replace(arm, columns=columns)


TRIAL = trial_of(with_gaps(make_arm(1, n=40, visits=4, leaving=0.1)))
TRIAL = replace(TRIAL, arms=tuple(map(marked, TRIAL.arms)))
ARM = TRIAL.arms[0]


@given(st.lists(st.integers(0, 39), min_size=1, max_size=60))
def test_take_keeps_each_subject_s_data_together(rows):
    taken = ARM.take(np.array(rows))
    assert taken.subjects == tuple(f"S{row + 1:02}" for row in rows)
    assert np.array_equal(taken.columns[1].values, taken.values + 1, equal_nan=True)
    assert taken.columns[2].values.tolist() == [row % 2 for row in rows]


@pytest.mark.parametrize(
    "change", [{"name": "other"}, {"role": "other"}, {"levels": ("odd", "even")}, {"values": np.zeros(40)}]
)
def test_any_change_to_a_column_makes_another_arm(change):
    assert replace(ARM, columns=(*ARM.columns[:2], replace(ARM.columns[2]))) == ARM
    assert replace(ARM, columns=(*ARM.columns[:2], replace(ARM.columns[2], **change))) != ARM


def test_columns_pass_through_exclusion_folds_imputation_draws_and_saving():
    result = analyze(
        TRIAL,
        alpha=0,
        imputations=2,
        shuffle_folds=True,
        round_to=1,
        exclusions=[Exclusion("S02", "a reason")],
    )
    reopened = from_source(Source("x.samon", to_bytes(result))).analysis
    assert reopened.trial.arms == TRIAL.arms
    source, random = TrialSource(result.fitted[0]), np.random.default_rng(1)
    fits = [*result.fitted[0].fits, *reopened.fitted[0].fits]
    for drawn in (source.resample(random), source.draw(0, random)):
        fits += source.fit(drawn, lambda: random)
    assert len(fits) == 8
    for fit in fits:
        assert (fit.data.n, fit.data.columns[0].values.tolist()) == (39, (2 * fit.data.baseline).tolist())
