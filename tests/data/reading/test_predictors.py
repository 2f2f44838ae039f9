"""Covariates and auxiliary variables: the same from every shape, and refused clearly when unfit."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from numpy.testing import assert_array_equal

from samon_core import InputError, analyze, open_analysis, read_trial, save_analysis
from samon_core.cli.arguments import parse
from samon_core.cli.inputs import trial_of
from samon_core.data.formats.table import table_from_frame
from samon_core.data.reading.draft import Mapping
from samon_core.data.reading.offers import offers
from samon_core.notices import kind_of
from samon_core.output.export import reproduce
from tests.support.command import run_json
from tests.support.covariate_trials import MOOD, SLEEP, long_with_covariates, wide_with_covariates
from tests.support.long_trials import VISITS, adam

WIDE, LONG = wide_with_covariates(), long_with_covariates()
COVARIATES = {"covariates": ["age", "sex"], "categorical": "site"}
CLEAN = read_trial(WIDE, **COVARIATES, auxiliary=[MOOD, SLEEP])
PLAIN = WIDE.drop(columns=[*MOOD, *SLEEP])


def column(trial, name):
    return np.concatenate([next(c.values for c in arm.columns if c.name == name) for arm in trial.arms])


def kinds(notices):
    return [kind_of(text) for text in notices]


def test_each_subject_has_their_own_values():
    for arm in CLEAN.arms:
        rows = WIDE.set_index("id").loc[list(arm.subjects)]
        age, sex, site, mood, sleep = arm.columns
        assert [(c.role, c.name, c.levels) for c in arm.columns] == [
            ("covariate", "age", ()),
            ("covariate", "sex", ("F", "M")),
            ("covariate", "site", ("1", "2", "10")),
            ("auxiliary", "mood", ()),
            ("auxiliary", "sleep", ()),
        ]
        assert_array_equal(age.values, rows["age"])
        assert_array_equal(sex.values, rows["sex"] == "M")
        assert_array_equal(site.values, rows["site"].map({1: 0, 2: 1, 10: 2}))
        assert_array_equal(mood.values, rows[list(MOOD)])
        assert_array_equal(sleep.values, rows[list(SLEEP)])
    assert (CLEAN.visits, CLEAN.warnings) == (VISITS, ())


@pytest.mark.parametrize("auxiliary", [["mood", "sleep"], [["mood"], ["sleep"]]])
def test_long_data_give_the_same(auxiliary):
    assert read_trial(LONG, **COVARIATES, auxiliary=auxiliary).arms == CLEAN.arms


@pytest.mark.parametrize(("table", "auxiliary"), [(WIDE, [MOOD, SLEEP]), (LONG, ["mood", "sleep"])])
def test_a_file_for_each_arm_gives_the_same(table, auxiliary):
    frames = {label: own.drop(columns="arm") for label, own in table.groupby("arm", sort=False)}
    assert read_trial(frames, **COVARIATES, auxiliary=auxiliary).arms == CLEAN.arms


def test_adam_leaves_out_what_was_carried_forward():
    table = adam().merge(PLAIN.rename(columns={"id": "USUBJID"})[["USUBJID", "age", "sex", "site"]])
    moods = LONG.rename(columns={"id": "USUBJID", "visit": "AVISIT"})[["USUBJID", "AVISIT", "mood", "sleep"]]
    table = table.merge(moods, how="left").ffill()
    trial = read_trial(table, where="PARAMCD=PAIN", **COVARIATES, auxiliary=["mood", "sleep"])
    assert trial.arms == CLEAN.arms


def test_levels_are_those_of_the_subjects_analysed_in_any_arm():
    table = PLAIN.copy()
    table.loc[0, ["sex", "Baseline"]] = "Lost", np.nan
    table.loc[1, "sex"] = "other"
    table.loc[2, ["sex", "site"]] = "Filtered", 3
    trial = read_trial(table, covariates=["sex", "age"], where={"site": [1, 2, 10]})
    assert [arm.columns[0].levels for arm in trial.arms] == [("F", "M", "other")] * 2
    assert_array_equal(column(trial, "age"), table["age"].drop([0, 2]))


def test_missing_values_stay_unknown_and_one_row_is_enough():
    table = LONG.astype({"age": object})
    table.loc[table["visit"] != "Baseline", ["age", "sex"]] = None
    table.loc[0, ["age", "sex", "mood"]] = "unknown", "Unknown", -99
    table.loc[table["id"] == "S01", "age"] = -99
    trial = read_trial(table, **COVARIATES, auxiliary="mood", outcome="score", missing=["unknown", -99])
    assert_array_equal(column(trial, "age"), [np.nan, np.nan, *WIDE["age"][2:]])
    assert_array_equal(column(trial, "sex"), [np.nan, *column(CLEAN, "sex")[1:]])
    assert np.isnan(column(trial, "mood")[0, 0])
    assert trial.warnings == ()


def test_auxiliaries_keep_to_their_visits():
    mood = column(CLEAN, "mood")
    unseen_baseline = np.column_stack([np.full(len(mood), np.nan), mood])
    common = read_trial(WIDE, visits=VISITS, common_baseline=True, auxiliary=MOOD)
    assert_array_equal(column(common, "mood"), unseen_baseline)
    options = {"outcome": "score", "auxiliary": "mood"}
    assert_array_equal(column(read_trial(LONG, common_baseline=True, **options), "mood"), unseen_baseline)
    fewer = read_trial(LONG, visit_order=VISITS[::2], **options)
    assert_array_equal(column(fewer, "mood"), mood[:, ::2])
    beside = LONG.assign(base=LONG.groupby("id")["score"].transform("first"))
    later = read_trial(beside, baseline="base", visit_order=VISITS[1:], **options)
    assert_array_equal(column(later, "mood"), np.delete(unseen_baseline, 1, axis=1))
    assert_array_equal(column(CLEAN.through(1), "mood"), mood[:, :2])
    assert_array_equal(column(CLEAN.through(1), "age"), WIDE["age"])


def test_value_labels_name_the_levels(tmp_path):
    table = PLAIN.set_axis(["id", "arm", "v0", "v1", "v2", "age", "sex", "site"], axis="columns")
    table.loc[0, "age"] = 999
    labels = {"site": {1: "Leeds", 2: "Bath", 10: "Not known"}, "age": {999: "Refused"}}
    pyreadstat.write_sav(table, tmp_path / "t.sav", variable_value_labels=labels)
    trial = read_trial(tmp_path / "t.sav", covariates=["site", "age"], missing="Not known")
    assert trial.arms[0].columns[0].levels == ("Bath", "Leeds")
    assert_array_equal(column(trial, "site"), table["site"].map({2: 0, 1: 1}))
    assert kinds(trial.warnings) == ["covariate-partly-labelled"]
    assert np.isnan(column(read_trial(tmp_path / "t.sav", covariates="age", missing=999), "age")[0])


def test_factors_and_truth_values_are_categories():
    table = PLAIN.assign(site=PLAIN["site"].astype("category"), old=PLAIN["age"] > 50)
    site, old = read_trial(table, covariates=["site", "old"]).arms[0].columns
    assert (site.levels, old.levels) == (("1", "2", "10"), ("False", "True"))


def test_a_site_that_is_typed_as_text_is_a_category(tmp_path):
    table = PLAIN.astype({"site": str, "age": str})
    site, age = read_trial(table, covariates=["site", "age"]).arms[0].columns
    assert (site.levels, age.levels) == (("1", "2", "10"), ())
    table.to_csv(tmp_path / "t.csv", index=False)
    assert read_trial(tmp_path / "t.csv", covariates="site").arms[0].columns[0].levels == ()


def test_a_site_may_be_part_of_the_identifier():
    trial = read_trial(PLAIN, subject=["site", "id"], categorical="site")
    assert_array_equal(column(trial, "site"), column(CLEAN, "site"))


def test_a_named_column_is_not_taken_for_the_arm():
    table = PLAIN.assign(therapy=np.resize(["none", "CBT", "CBT"], len(PLAIN)))
    assert read_trial(table, covariates="therapy").labels == CLEAN.labels


def test_codes_and_late_values_are_remarked_on():
    assert "covariate-may-be-codes" in kinds(read_trial(PLAIN, covariates="site").notes)
    assert "covariate-may-be-codes" not in kinds(CLEAN.notes)
    late = read_trial(WIDE, visits=VISITS, covariates=[MOOD[0], MOOD[1]])
    assert kinds(late.warnings) == ["covariate-after-baseline"]
    assert kinds(read_trial(WIDE, visits=VISITS, auxiliary=MOOD[::-1]).warnings) == ["auxiliary-times"]


def _with(table, values, **options):
    return table.assign(x=values), options or {"covariates": "x"}


_LONG = {"outcome": "score"}
REFUSED = [
    ("unknown-predictor", "nearest is age", PLAIN, {"covariates": "Agee"}),
    ("unknown-predictor", "--auxiliary", LONG, {"auxiliary": "moood"}),
    ("covariate-changes", "S00.*--auxiliary", LONG, {"covariates": "mood", **_LONG}),
    ("predictor-is-identifier", "column id", PLAIN, {"covariates": "id"}),
    ("predictor-is-identifier", "column id", LONG, {"covariates": "id", **_LONG}),
    ("predictor-is-identifier", "nearly an identifier", *_with(PLAIN, PLAIN["id"].str.lower())),
    ("predictor-is-identifier", "column x", *_with(PLAIN, PLAIN.index + 100)),
    ("predictor-is-identifier", "--categorical", PLAIN, {"categorical": "age"}),
    ("predictor-is-arm", "column arm", PLAIN, {"covariates": "arm"}),
    ("predictor-is-arm", "column x", *_with(PLAIN, 10 * (PLAIN["arm"] == "Placebo"))),
    ("predictor-is-outcome", "Week 10", PLAIN, {"covariates": "Week 10"}),
    ("predictor-is-outcome", "Baseline", PLAIN, {"covariates": "Baseline"}),
    ("predictor-is-outcome", "--auxiliary", PLAIN, {"auxiliary": VISITS[1:], "visits": VISITS[::2]}),
    ("predictor-is-outcome", "column x", *_with(PLAIN, PLAIN["Week 2"])),
    ("predictor-is-outcome", "copy", *_with(LONG, LONG["score"], auxiliary="x", **_LONG)),
    ("predictor-is-baseline", "Baseline", PLAIN, {"covariates": "Baseline", "visits": VISITS}),
    ("predictor-is-baseline", "BASE", adam(), {"covariates": "BASE", "where": "PARAMCD=PAIN"}),
    ("predictor-is-visit", "visit", LONG, {"covariates": "visit", "visit": "visit", **_LONG}),
    ("constant-predictor", "same for every", *_with(PLAIN, "UK")),
    ("empty-predictor", "no value", *_with(PLAIN, np.nan)),
    ("empty-predictor", "no value", *_with(LONG, np.nan, auxiliary="x", **_LONG)),
    ("covariate-is-date", "dates", *_with(PLAIN, pd.to_datetime(PLAIN["age"], unit="D"))),
    ("covariate-is-date", "dates", *_with(PLAIN, np.resize(["03/04/2020", "12JAN2020"], len(PLAIN)))),
    ("covariate-mixed", "row 1: .*'<5'.*--missing", *_with(PLAIN, ["<5", *PLAIN["age"][1:]])),
    ("auxiliary-count", "2 columns.*3 visits", WIDE, {"auxiliary": MOOD[1:], "visits": VISITS}),
    ("auxiliary-not-a-number", "'M'", LONG, {"auxiliary": "sex", **_LONG}),
    ("auxiliary-never-changes", "--covariates", LONG, {"auxiliary": "age", **_LONG}),
    ("predictor-named-twice", "age", PLAIN, {"covariates": ["age", "age"]}),
    ("predictor-named-twice", "mood", LONG, {"covariates": "mood", "auxiliary": "mood"}),
    ("predictor-repeated", "x is a copy of age", *_with(PLAIN, PLAIN["age"], covariates=["age", "x"])),
]


@pytest.mark.parametrize(("kind", "words", "table", "options"), REFUSED)
def test_an_unfit_column_is_refused(kind, words, table, options):
    with pytest.raises(InputError, match=words) as refusal:
        read_trial(table, **options)
    assert kind_of(refusal.value.notice) == kind
    assert refusal.value.notice.option


def test_only_columns_that_could_serve_are_offered():
    extra = {"country": "UK", "reason": np.resize(["", "Moved", "Ill"], len(WIDE)), "copy": WIDE["Baseline"]}
    wide = offers([table_from_frame(WIDE.assign(**extra), "t")], Mapping(visits=VISITS))
    assert wide.covariates == ["age", "sex", "site", MOOD[0], SLEEP[0]]
    assert wide.auxiliary == [MOOD, SLEEP]
    long = offers([table_from_frame(LONG, "t")], Mapping(outcome="score"))
    assert (long.covariates, long.numeric) == (["age", "sex", "site"], ["age", "site"])
    assert long.auxiliary == [("mood",), ("sleep",)]


@pytest.mark.parametrize(("table", "auxiliary"), [(WIDE, [MOOD, SLEEP]), (LONG, ["mood", "sleep"])])
def test_the_command_the_snippet_and_the_saved_file_carry_them(table, auxiliary, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table.rename(columns={"age": "age, years"}).to_csv("t.csv", index=False)
    trial = read_trial("t.csv", covariates=["age, years", "sex"], categorical="site", auxiliary=auxiliary)
    save_analysis(analyze(trial, alpha=[0]), "t.samon")
    analysis = open_analysis("t.samon")
    assert (analysis.trial.arms, analysis.trial.options) == (trial.arms, trial.options)
    assert trial_of(parse(reproduce.arguments(analysis))).arms == trial.arms
    names = {}
    exec(reproduce.python_snippet(analysis), names)
    assert names["trial"].arms == trial.arms
    flags = [each for each in reproduce.arguments(analysis) if each.startswith(("--cov", "--cat", "--aux"))]
    assert read_trial("t.csv", **run_json("check", "t.csv", *flags)["options"]).arms == trial.arms
