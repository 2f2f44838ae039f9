"""Files as trials export them are read rightly, or the reader asks or warns."""

import json
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from samon_core import InputError, analyze, read_trial
from samon_core.data.choice import NeedsChoice
from samon_core.data.reading.codes import suspect_codes
from samon_core.notices import Private, kind_of
from samon_core.output.export import reproduce
from tests.support import layouts
from tests.support.command import run, run_json
from tests.support.layouts import LAYOUTS, Export, Made

FOLDER = Path(__file__).parent / "exports"
CASES = json.loads((FOLDER / "expected.json").read_text())
SEEN = [[14, 11, 11, 9], [14, 12, 11, 9]]
ANSWERS = {
    "c01": {"missing": [-95, -96, -97, -98, -99]},
    "c03": {"missing": -1},
    "c04": {"where": "ONTRTFL=Y"},
    "c06": {"visit_order": ["Baseline", "Week 4", "Week 8", "Week 12"]},
    "c07": {"changes": True},
    "c08": {"event": "Yes"},
    "c10": {"visits": ["Baseline", "3 months", "6 months", "One year"]},
    "c11": {"control": "Standard"},
    "c12": {"where": "Imputation_=0"},
    "c17": {"where": {"rand_group": [0, 1]}},
    "c21": {"windows": [0, 28, 56, 84]},
} | {name: {} for name in ("c05", "c16", "c18", "c19", "c20", "c24")}


def kinds(notices):
    return [kind_of(notice) for notice in notices]


def read(table, **options):
    return Export([table]).read(**options)


@pytest.mark.parametrize("name", sorted(CASES))
def test_a_reported_file_is_read_rightly_or_its_cause_is_named(name):
    case = CASES[name]
    status, output, errors = run("check", *(FOLDER / f for f in case["files"]), *case["options"], "--json")
    said = errors if status else " ".join(json.loads(output)["warnings"])
    assert case["or_message_names"] in said if "or_message_names" in case else status == 0


@pytest.mark.parametrize("name", ANSWERS)
def test_a_reported_file_gives_its_trial_once_answered(name):
    trial = read_trial([FOLDER / file for file in CASES[name]["files"]], **ANSWERS[name])
    arms = sorted(trial.arms, key=lambda arm: arm.label != trial.control)
    assert [arm.seen.sum(axis=0).tolist() for arm in arms] == SEEN


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=3)
@given(seed=st.integers(0, 999), n=st.integers(40, 70))
def test_a_trial_comes_back_from_each_layout(layout, seed, n):
    made = Made(seed, n)
    export = layout(made)
    assert export.option is None or export.option in export.doubts()
    trial = export.read(**export.answer)
    made.assert_is(trial, export.values)
    account = trial.account
    assert account.rows_read - sum(step.rows for step in account.exclusions) == account.rows_used
    assert account.subjects_read - sum(step.subjects for step in account.exclusions) == n
    options = json.loads(json.dumps(dict(trial.options)))
    files = {source.name: source for source in export.sources}
    subjects = files.pop(options.pop("subject_file", None), None)
    assert read_trial(list(files.values()), subject_file=subjects, **options).arms == trial.arms


@settings(max_examples=25)
@given(seed=st.integers(0, 9999), shape=st.sampled_from(["wide", "long", "adam"]), scale=st.integers(0, 5))
def test_clean_data_of_any_scale_raise_no_doubt(seed, shape, scale):
    made = Made(seed)
    made.values = [
        made.values,
        made.values - 50,
        np.round(made.values / 12),
        np.where(np.isnan(made.values), np.nan, made.values > 50),
        np.round(np.exp(made.values / 8)),
        10 * 2 ** np.round(made.values / 10),
    ][scale]
    table = getattr(made, shape)()
    ages = dict(zip(made.ids, made.random.integers(35, 65, made.n), strict=True))
    trial = read(table.assign(pulse=table.iloc[:, 0].map(ages)))
    made.assert_is(trial)
    assert trial.warnings == ()


@pytest.mark.parametrize(
    "layout",
    [layouts.sdtm_with_dm, layouts.actual_dates, layouts.changes_in_adam, layouts.words_in_wide_data],
)
def test_the_reproduce_command_reads_the_files_the_same_way(layout, tmp_path, monkeypatch):
    export = layout(Made())
    result = analyze(export.read(**export.answer), alpha=0, bandwidths=(9, 9), interval="wald-if")
    for source in export.sources:
        (tmp_path / source.name).write_bytes(source.content)
    monkeypatch.chdir(tmp_path)
    again = run_json(*shlex.split(reproduce.command_line(result).replace("\\\n", ""))[1:])
    assert again["arms"]["Verum"]["estimate"] == result.arms["Verum"].estimate.tolist()


def test_the_suspect_codes_are_those_that_one_click_declares():
    assert suspect_codes(read_trial(FOLDER / "c01_codes.csv")) == (-99, -98, -97, -96, -95)


def test_a_code_next_to_the_scale_is_found_by_how_it_behaves():
    made = Made()
    scores = np.nan_to_num(np.clip(made.values - 45, 0, 12), nan=-1)
    assert suspect_codes(read(made.wide(values=scores))) == (-1,)
    ratings = np.nan_to_num(np.clip(np.round((made.values - 35) / 5), 1, 5), nan=6)
    assert suspect_codes(read(made.wide(values=ratings))) == (6,)


@pytest.mark.parametrize("control", ["CTL", "Placébo", "Kontrollgruppe", "Témoin", "对照组"])
def test_a_control_is_known_by_other_names(control):
    trial = read(Made().wide().replace({"Placebo": "Neu", "Verum": control}))
    assert (trial.control, trial.warnings) == (control, ())


def test_a_control_that_could_be_a_treatment_is_taken_with_a_warning():
    trial = read(Made().wide().replace({"Placebo": "Weight control"}))
    assert (trial.control, kinds(trial.warnings)) == ("Weight control", ["doubtful-control"])
    assert read(Made().wide().replace({"Placebo": "Active control group"})).warnings == ()


def test_an_accent_matches_however_it_is_encoded():
    table = Made().wide().drop(columns="group")
    trial = read_trial({"Verum": table[:20], "Place\u0301bo": table[20:]}, control="Plac\u00e9bo")
    assert trial.control == "Place\u0301bo"


def test_a_result_in_text_is_refused_until_it_is_declared():
    table = Made().long().assign(roh=lambda rows: rows["madrs"].astype(str))
    table.loc[3, ["madrs", "roh"]] = np.nan, "> 90"
    with pytest.raises(InputError, match=r"line 5: madrs is blank, but roh holds a result \(> 90\)"):
        read(table, outcome="madrs")
    assert np.isnan(read(table, outcome="madrs", missing="> 90").arms[0].values[0, 3])


def test_changes_can_be_denied_and_percentages_are_refused():
    export = layouts.changes_without_the_word(Made())
    trial = export.read(changes=False)
    assert (trial.warnings, trial.distinct_values[0] < 0) == ((), True)
    assert "--no-changes" in reproduce.arguments(
        analyze(trial, alpha=0, bandwidths=(9, 9), interval="wald-if")
    )
    with pytest.raises(InputError, match="per cent"):
        read(Made().adam().rename(columns={"AVAL": "PCHG"}), outcome="PCHG", changes=True)


def test_a_window_keeps_its_nearest_record_and_the_later_on_a_tie():
    days = {"a": [0, 12, 16, 29], "b": [0, 7, 13, 60], "c": [0, 21]}
    table = pd.DataFrame(
        [(who, day, 100 + day) for who in days for day in days[who]], columns=["id", "day", "y"]
    )
    trial = read(table, windows=[0, 14, 28], outcome="y")
    np.testing.assert_array_equal(
        trial.arms[0].values, [[100, 116, 129], [100, 113, 160], [100, np.nan, 121]]
    )
    assert [(step.reason.kind, step.rows) for step in trial.account.exclusions] == [("not-the-nearest", 2)]
    assert "late-records" in kinds(trial.warnings)


@pytest.mark.parametrize("layout", [layouts.actual_days, layouts.actual_dates])
@pytest.mark.parametrize("windows", [None, [0, 42, 14], [0, 14, 42, 70, 700]])
def test_a_schedule_is_suggested(layout, windows):
    with pytest.raises(NeedsChoice) as asked:
        layout(Made()).read(windows=windows)
    assert (asked.value.option, asked.value.suggested) == ("windows", ("0", "14", "42", "70"))


def test_dates_that_can_be_read_two_ways_are_refused():
    table = pd.DataFrame({"id": [1, 1, 2, 2], "date": ["01/02/2020", "01/03/2020"] * 2, "y": [1, 2, 3, 5]})
    with pytest.raises(InputError, match="day or the month first"):
        read(table, windows=[0, 28])


def test_a_subject_file_gives_covariates_and_filters_and_names_who_is_in_one_file_only():
    made = Made()
    subjects = pd.DataFrame(
        {"USUBJID": [*made.ids, "X"], "TRT01P": [*made.arms, "Verum"], "AGE": np.arange(41) // 2}
    )
    records = made.adam().drop(columns="TRTP")
    trial = read_trial(records, subject_file=subjects, covariates="AGE")
    assert trial.arms[0].columns[0].values.tolist() == [
        made.ids.index(s) // 2 for s in trial.arms[0].subjects
    ]
    assert [(w.kind, w.subjects) for w in trial.warnings] == [("subject-file-absent", ("X",))]
    for other, kind in [
        (subjects[1:], "unlisted-without-arm"),
        (pd.concat([subjects, subjects[:1]]), "subject-file-repeats"),
        (subjects.assign(USUBJID=range(41)), "subject-file-unmatched"),
        (subjects.rename(columns={"USUBJID": "who"}), "subject-file-without-identifier"),
    ]:
        with pytest.raises(InputError) as refused:
            read_trial(records, subject_file=other)
        assert kind_of(refused.value.notice) == kind


def test_two_arms_that_number_their_subjects_alike_are_not_joined():
    table = Made().wide().drop(columns="group")
    assert Export([table, table.assign(extra="x")]).read().labels == ("file0", "file1")


def test_adam_warns_of_an_unflagged_last_visit_and_its_remedy_works():
    made = Made()
    table = made.adam().assign(ANL01FL=lambda rows: np.where(rows["AVISIT"] == "Week 10", "", "Y"))
    assert kinds(read(table).warnings) == ["unflagged-visit"]
    made.assert_is(read(table, where={"ANL01FL": ["Y", ""]}))


def test_adam_warns_of_subjects_outside_the_population():
    table = Made().adam().assign(ITTFL=lambda rows: np.where(rows["USUBJID"] == "P000", "N", "Y"))
    assert kinds(read(table).warnings) == ["outside-population"]
    assert read(table, where="ITTFL=Y").warnings == ()


def test_a_file_without_baseline_rows_is_said_to_lack_the_earliest_leavers():
    table = Made().adam()
    assert "no-baseline-rows" in kinds(read(table[table["ABLFL"] == ""]).notes)
    assert "no-baseline-rows" not in kinds(read(table).notes)


def test_a_treatment_that_changes_leads_to_the_first():
    table = Made().adam().assign(TRT01P=lambda rows: rows["TRTP"])
    with pytest.raises(NeedsChoice) as asked:
        read(table.assign(TRTP=np.where(table["AVISIT"] == "Week 10", "Verum", table["TRTP"])))
    assert (asked.value.option, asked.value.suggested) == ("arm", ("TRT01P",))


def test_early_leavers_whose_arm_is_only_on_later_rows_are_not_taken_as_unrandomised():
    made = Made()
    table = made.adam().assign(TRT01P=lambda rows: rows["TRTP"])
    table.loc[table["ABLFL"] == "Y", "TRTP"] = ""
    made.assert_is(read(table))
    with pytest.raises(InputError, match="the arm is missing"):
        read(table.drop(columns="TRT01P"))


def test_a_baseline_column_is_noticed_though_the_visits_are_uncorrelated():
    made = Made()
    made.values = np.where(np.isnan(made.values), np.nan, made.random.integers(35, 65, made.values.shape))
    assert layouts.baseline_in_another_language(made).doubts() == {"baseline"}


@pytest.mark.parametrize(("arm", "option"), [("", None), ("Screen failure", "where")])
def test_the_unrandomised_are_private_and_are_offered_a_filter_only_if_one_can_keep_them(arm, option):
    table = Made().long()
    table = pd.concat([table, table.head(1).assign(patient="X99", group=arm)])
    (warning,) = read(table).warnings
    assert (warning.kind, warning.subjects, warning.option) == ("unrandomised", ("X99",), option)


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        (["patient"], {"outcome": None}),
        (["patient", "week"], {}),
        (["week", "madrs"], {"visit": "week", "outcome": "madrs"}),
    ],
)
def test_no_question_is_left_without_an_answer_to_offer(columns, options):
    with pytest.raises(InputError) as refused:
        read(Made().long()[columns], **options)
    assert kind_of(refused.value.notice) == "no-column-left"


def test_a_long_list_of_subjects_is_cut_short():
    table = Made(n=400).wide()
    table.loc[100:, "madrs_0"] = np.nan
    warnings = read(table).warnings
    assert len({name for w in warnings if w.kind == "no-baseline" for name in w.subjects}) == 300
    assert max(map(len, warnings)) < 500


@pytest.mark.parametrize("layout", LAYOUTS)
def test_what_is_said_of_a_layout_marks_its_subjects(layout):
    export = layout(Made())
    try:
        trial = export.read()
    except InputError as error:
        trial, said = export.read(**export.answer), [error.notice]
    else:
        said = []
    for notice in (*said, *trial.notes, *trial.warnings, *(s.reason for s in trial.account.exclusions)):
        assert "P0" not in notice.worded(lambda field: "" if isinstance(field, Private) else field.text)
        assert len(notice) < 600


def test_an_arm_of_one_is_warned_of():
    table = Made().wide()
    table.loc[0, "group"] = "<b>Verum</b>"
    assert kinds(read(table).warnings) == ["tiny-arm"]
