"""The sample trials come from their script, and resemble the published summaries."""

import numpy as np
import pandas as pd
import pytest

from samon_core import analyze
from samon_core.data.describe import visit_table
from samon_core.data.reading.read import check_limits, read_trial
from samon_core.data.reading.samples import SAMPLES, load_sample, sample_files
from samon_core.data.reasons import NOT_RECORDED, reasons_of
from samon_core.errors import InputError
from samon_core.models.bias import BiasFunction
from sample_data.make_samples import STUDIES, make_depression, write_samples
from tests.support.places import ROOT

FOLDER = ROOT / "sample_data"


def test_the_script_reproduces_the_files(tmp_path):
    write_samples(tmp_path)
    for path in (path for key in SAMPLES for path in sample_files(key)):
        assert (tmp_path / path.name).read_text() == path.read_text()


@pytest.mark.parametrize("key", SAMPLES)
def test_a_sample_opens_ready_to_analyse(key):
    sample, trial = SAMPLES[key], load_sample(key)
    check_limits(trial)
    bias = BiasFunction(*sample.bias)
    assert bias.lower <= trial.outcome.limits[0] < trial.outcome.limits[1] <= bias.upper
    assert (trial.control, trial.labels[0]) == ("Placebo", "Placebo")
    has_gaps = key in ("pain", "intensive_care")
    assert ["missed a visit" in text for text in trial.warnings] == ([True, True] if has_gaps else [])
    assert "synthetic" in trial.name
    assert "synthetic" in sample.description


def test_an_unknown_sample_is_refused():
    with pytest.raises(InputError, match="The samples are schizophrenia"):
        load_sample("asthma")


@pytest.mark.parametrize("key", STUDIES)
def test_counts_means_and_spreads_are_as_designed(key):
    study = STUDIES[key]
    trial = read_trial(FOLDER / f"{key}.csv", limits=study.limits)
    for design in study.arms:
        table = visit_table(trial).set_index("Arm").loc[design.label]
        assert tuple(table["On study"]) == design.on_study
        assert tuple(table["Seen"]) == (design.seen or design.on_study)
        np.testing.assert_allclose(table[["Mean", "SD"]].T, [design.means, design.sds], atol=0.25)


@pytest.mark.parametrize("key", SAMPLES)
def test_those_doing_worse_leave(key):
    trial = load_sample(key)
    values = np.vstack([arm.values - np.nanmean(arm.values, axis=0) for arm in trial.arms])
    before_leaving = np.nanmean(values[:, :-1][np.isnan(values[:, 1:])])
    assert (before_leaving > 0) == (trial.outcome.better == "lower")


def test_neighbouring_panss_visits_correlate_as_published():
    for arm in load_sample("schizophrenia").arms:
        correlations = np.diag(pd.DataFrame(arm.values).corr(), 1)
        assert ((correlations > 0.5) & (correlations < 0.93)).all()


def test_two_fifths_of_the_pain_trial_have_a_gap():
    for arm in read_trial(FOLDER / "pain.csv").arms:
        assert arm.with_gaps / arm.n == pytest.approx(0.4, abs=0.04)


def test_a_third_or_more_leave_the_depression_trial_each_for_a_reason():
    trial, table = load_sample("depression"), pd.read_csv(FOLDER / "depression.csv")
    assert all(0.3 < 1 - arm.completers / arm.n < 0.45 for arm in trial.arms)
    assert [column.name for column in trial.arms[0].columns] == ["previous episodes", "site", "reason"]
    assert (table["reason"].notna() == table["Week 8"].isna()).all()
    assert read_trial(FOLDER / "depression.csv").visits == trial.visits


def test_on_the_depression_trial_the_history_model_is_the_nearer_to_the_truth():
    trial, (_, truth) = load_sample("depression"), make_depression()
    assert list(truth.values()) == pytest.approx([18.07, 13.75], abs=0.005)  # as the docs give them
    markov, history = (
        analyze(trial, alpha=[0], model=model).arms["Placebo"] for model in ("markov", "history")
    )
    assert abs(history.estimate[0] - truth["Placebo"]) < history.se_jk[0]
    assert history.estimate[0] - markov.estimate[0] > 1.3 * history.se_jk[0]


@pytest.mark.parametrize(("key", "well"), [("schizophrenia", "Felt well"), ("depression", "Felt better")])
def test_every_leaver_has_a_reason_that_goes_with_their_course(key, well):
    arms = load_sample(key).arms
    reasons = np.concatenate([reasons_of(arm) for arm in arms])
    last = np.concatenate([arm.values[np.arange(arm.n), arm.last_visit] for arm in arms])
    assert ((reasons == NOT_RECORDED) == np.concatenate([arm.seen[:, -1] for arm in arms])).all()
    means = [last[reasons == reason].mean() for reason in (well, "Moved away", "Lack of efficacy")]
    assert means == sorted(means)


@pytest.mark.parametrize("model", ["markov", "history"])
def test_the_reasons_change_no_number(model):
    without = read_trial(FOLDER / "schizophrenia.csv", limits=(30, 210))
    first, second = (
        analyze(trial, alpha=[-3, 3], model=model).summary()
        for trial in (load_sample("schizophrenia"), without)
    )
    assert first.equals(second)
