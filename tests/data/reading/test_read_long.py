"""Long data, ADaM and untidy trials: the clean trial's reading, a question, or the rows at fault."""

import hashlib
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from samon_core import analyze, read_trial
from samon_core.data.choice import NeedsChoice
from samon_core.data.formats.table import Source
from samon_core.data.reading import subjects
from samon_core.errors import InputError
from tests.support import uploads
from tests.support.command import run, run_json
from tests.support.long_trials import VISITS, adam, long, wide, with_rows

CLEAN = read_trial(wide())
PAIN = {"PARAMCD": "PAIN"}


def read(table, **options):
    """Every reading must also add up, and be repeated by its own options."""
    source = Source("trial.csv", uploads.csv(table))
    trial = read_trial(source, **options)
    account = trial.account
    assert account.rows_read - sum(step.rows for step in account.exclusions) == account.rows_used
    lost = sum(step.subjects for step in account.exclusions)
    assert account.subjects_read - lost == account.subjects_analysed == sum(arm.n for arm in trial.arms)
    again = read_trial(source, **json.loads(json.dumps(dict(trial.options))))
    assert (again.arms, again.visits, again.control) == (trial.arms, trial.visits, trial.control)
    assert hash(again.options) == hash(trial.options)
    return trial


def question(table, **options):
    with pytest.raises(NeedsChoice) as asked:
        read(table, **options)
    return asked.value


def warned(trial, words):
    return any(words in warning for warning in trial.warnings)


def set_aside(trial):
    return {step.reason: (step.rows, step.subjects) for step in trial.account.exclusions}


def test_long_data_need_no_options():
    trial = read(long())
    assert (trial.arms, trial.visits, trial.warnings) == (CLEAN.arms, VISITS, ())
    assert trial.outcome.name == "score"


@given(
    st.lists(st.lists(st.none() | st.floats(-1e9, 1e9), min_size=2, max_size=2), min_size=2, max_size=12),
    st.booleans(),
    st.randoms(use_true_random=False),
)
def test_long_and_wide_forms_give_the_same_trial(later, keep_blanks, random):
    table = pd.DataFrame(np.array([[1, 2], *later], dtype=float), columns=VISITS[1:])
    table = table.assign(Baseline=table.index * 1.5, id=table.index[::-1], arm=table.index % 2)
    rows = table.melt(["id", "arm"], VISITS, "visit", "y")
    rest = list(rows.index[len(table) :])
    random.shuffle(rest)
    rows = rows.loc[[*table.index, *rest]]
    rows = rows if keep_blanks else rows.dropna()
    assert read(rows, outcome="y", visit_order=VISITS).arms == read(table, visits=VISITS).arms


def test_long_data_with_a_file_for_each_arm():
    files = [
        Source(f"{label}.csv", uploads.csv(rows.drop(columns="arm")))
        for label, rows in long().groupby("arm", sort=False)
    ]
    trial = read_trial(files)
    assert (trial.arms, trial.account.rows_used) == (CLEAN.arms, len(long()))
    assert trial.sources == tuple((file.name, hashlib.sha256(file.content).hexdigest()) for file in files)


def test_a_baseline_in_its_own_column():
    later = wide().melt(["id", "arm", "Baseline"], var_name="visit", value_name="score")
    assert read(later).arms == CLEAN.arms
    assert read(long().merge(wide()[["id", "Baseline"]]), baseline="Baseline").arms == CLEAN.arms
    two_outcomes = question(later.assign(other=later["score"] * 2), outcome="other")
    assert (two_outcomes.option, two_outcomes.suggested) == ("baseline", ("Baseline",))
    later.loc[0, "Baseline"] = 1
    with pytest.raises(InputError, match="lines 2 and 62: the subject S00 has more than one baseline"):
        read(later, baseline="Baseline")


def test_site_and_number_identify_a_subject():
    table = long()
    number = table["id"].str[1:].astype(int)
    table = table.assign(id=number % 10, site=number // 10)
    assert question(table).suggested == ("site", "id")
    arm = read(table, subject=["site", "id"]).arms[1]
    assert arm.subjects[0] == "3/0"
    np.testing.assert_array_equal(arm.values, CLEAN.arms[1].values)


@pytest.mark.parametrize(
    "visits",
    [
        ("V1", "V2", "V10"),
        ("Baseline", "Day 10", "Week 2", "Month 3"),
        ("0", "2", "10"),
        ("Visit 2 (Week 0)", "Visit 3 (Week 4)", "Visit 10 (Week 12)"),
        ("Day 1", "Week 2", "Week 10 (final)"),
    ],
)
def test_visits_are_put_in_time_order(visits):
    table = long(visits).sort_values("visit", ascending=False)
    assert read(table).visits == visits
    assert read_trial(table.astype({"visit": "category"})).visits == visits


def test_a_factors_own_order_is_used():
    visits = ("pre", "mid", "after")
    table = long(visits).iloc[::-1]
    assert read_trial(table.astype({"visit": pd.CategoricalDtype(visits)})).visits == visits


@pytest.mark.parametrize(
    "visits",
    [
        ("pre", "post", "follow-up"),
        ("Baseline", "Week 8", "Follow-up week 4"),
        ("Week-2", "Week 0", "Week 4"),
        ("Baseline", "Week 0", "Week 4"),
        ("Screening", "Week 2", "Week 4"),
    ],
)
def test_a_doubtful_order_is_asked_for(visits):
    asked = question(long(visits))
    assert (asked.option, asked.suggested) == ("visit_order", visits)
    assert read(long(visits), visit_order=visits).arms == CLEAN.arms


def test_screening_unscheduled_and_copied_endpoint_rows_are_set_aside():
    endpoints = long().groupby("id").tail(1).assign(visit="Endpoint")
    extra = [["S00", "Placebo", visit, "<5"] for visit in ("Screening", "Unscheduled 2.1", "Week -2")]
    trial = read(with_rows(pd.concat([long(), endpoints]), *extra))
    assert trial.arms == CLEAN.arms
    assert warned(trial, "Endpoint, Screening, Unscheduled 2.1 and Week -2 were set aside")
    assert trial.account.rows_used == len(long())


@pytest.mark.parametrize(
    ("visit", "count", "cause"),
    [
        ("End of treatment", 30, "End of treatment may not be at the same time"),
        ("Week 12/ET", 30, "Week 12/ET may not be at the same time"),
        ("Week 3", 2, r"few subjects were seen at Week 3 (2 values)"),
        ("Week 11", 2, "few subjects were seen at Week 11"),
        ("Week 6", 30, "nobody in Active was seen at Week 6"),
    ],
)
def test_a_doubtful_visit_is_asked_about(visit, count, cause):
    table = with_rows(long(), *([f"S{number:02}", "Placebo", visit, 1.5] for number in range(count)))
    asked = question(table)
    assert cause in str(asked)
    assert asked.suggested == VISITS
    trial = read(table, visit_order=VISITS)
    assert (trial.arms, set_aside(trial)) == (CLEAN.arms, {f"At a visit not in use ({visit})": (count, 0)})


def test_an_empty_visit_in_wide_data_is_named():
    table = wide()
    table.loc[table["arm"] == "Active", "Week 2"] = np.nan
    assert warned(read(table), "Nobody in Active was seen at Week 2")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (
            ["S00", "Placebo", "Baseline", 1],
            r"lines 2 and \d+: the subject S00 has more than one row at Base",
        ),
        (["S99", "", VISITS[1], 1], r"line \d+: the arm is missing"),
        (["", "Active", "Baseline", 1], r"line \d+: the identifier is missing"),
        (["S00", "Active", "Screening", 1], "lines 2.* S00 is in more than one arm, Placebo and Active"),
        (["S99", "Active", "Baseline", "<5"], r"line \d+, column score holds '<5'"),
        (["S00", "Placebo", "", 1], r"line \d+: the visit is missing"),
    ],
)
def test_a_bad_row_is_named(row, message):
    with pytest.raises(InputError, match=message):
        read(with_rows(long(), row))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": "arm"}, "COL=VALUE"),
        ({"where": "site=1"}, "no column 'site'"),
        ({"where": ["arm=Active", "arm=Plcebo"]}, "no row has 'Plcebo'"),
        ({"where": "arm="}, "in every row, arm is not blank"),
        ({"visit_order": ["Baseline", "Week 3"]}, "no row has the visit 'Week 3'"),
        ({"visit_order": ["Baseline", "baseline"]}, "more than once"),
        ({"visit_order": ["Baseline"]}, "fewer than two visits"),
        ({"visits": ["score", "id"], "visit": "visit"}, "one shape only"),
        ({"baseline": "score", "common_baseline": True}, "only one baseline"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        read(long(), **options)


def test_untidy_arm_labels_give_the_clean_trial():
    table = long()
    table.loc[table["id"] == "S03", "arm"] = "place bo"
    table.loc[(table["id"] == "S40") & (table["visit"] != "Baseline"), "arm"] = ""
    trial = read(table)
    assert trial.arms == CLEAN.arms
    assert warned(trial, "'Placebo' and 'place bo' in the column arm were read as one arm")
    assert warned(trial, "taken from the subject's other rows")


@pytest.mark.parametrize("code", ["NA", "N/A", "NaN", ".", ".A", ".z"])
def test_missing_words(code):
    assert read(wide().astype(object).fillna(code)).arms == CLEAN.arms


@pytest.mark.parametrize("code", [-99, 999, -9])
def test_a_likely_code_is_pointed_out_and_can_be_declared(code):
    table = wide().fillna(code)
    assert warned(read(table), "may be a code for a missing one")
    declared = read(table, missing=code)
    assert (declared.arms, declared.warnings) == (CLEAN.arms, ())


def test_a_score_of_99_among_its_like_is_no_code():
    assert read(wide().assign(Baseline=np.tile([99, 60, 95], 20))).warnings == ()


def test_no_baseline_is_explained_and_a_common_one_keeps_the_range():
    table = long(("Week 8", "Week 16", "Week 24"))
    assert "--common-baseline" in str(question(table))
    assert read(table, baseline="").arms == CLEAN.arms
    trial = read(table, common_baseline=True)
    assert trial.visits == ("Baseline", "Week 8", "Week 16", "Week 24")
    np.testing.assert_array_equal(trial.distinct_values, CLEAN.distinct_values)
    np.testing.assert_array_equal(trial.arms[0].values[:, 1:], CLEAN.arms[0].values)
    # Nobody left before week 8, so the start adds nothing.
    fixed = {"alpha": 0, "bandwidths": (5, 3), "interval": "wald-if"}
    ours, plain = (analyze(each, **fixed).arms["Active"].plug_in for each in (trial, CLEAN))
    assert ours == pytest.approx(plain)


@pytest.mark.parametrize("by", ["Baseline", "Week 10", "visits"])
def test_sorted_rows_are_warned_of_until_the_folds_are_shuffled(by):
    table = wide().assign(visits=wide().count(axis="columns")).sort_values(by, kind="stable")
    trial = read(table.drop(columns="visits"))
    assert "--shuffle-folds" in trial.sorting_warning
    assert trial.sorting_warning in analyze(trial, alpha=0).warnings
    assert trial.sorting_warning not in analyze(trial, alpha=0, shuffle_folds=True).warnings


def test_unsorted_rows_are_not_warned_of():
    trials = (read_trial(uploads.frame(n=5 + seed, visits=5, seed=seed)) for seed in range(100))
    assert not any(trial.sorting_warning for trial in trials)


def test_limits_on_subjects_and_visits(monkeypatch):
    with pytest.raises(InputError, match="300 different visits, and the limit is"):
        read(pd.DataFrame({"id": np.arange(300) // 3, "day": np.arange(300), "y": 1}), outcome="y")
    monkeypatch.setattr(subjects, "MOST_SUBJECTS", 59)
    for table in (wide(), long()):
        with pytest.raises(InputError, match="60 subjects, and the limit is 59"):
            read(table)


def test_adam_asks_only_for_the_parameter():
    asked = question(adam())
    assert asked.meanings == {"PARAMCD=PAIN": "PAIN (Pain score)", "PARAMCD=SLEEP": "SLEEP (Sleep score)"}
    trial, imputed = read(adam(), where=PAIN), int(wide().isna().sum().sum())
    assert (trial.arms, trial.visits, trial.outcome.name) == (CLEAN.arms, VISITS, "Pain score")
    assert set_aside(trial) == {"PARAMCD is not PAIN": (180, 0), "Imputed (DTYPE is LOCF)": (imputed, 0)}
    assert warned(trial, f"Set aside {imputed} imputed rows")


@pytest.mark.parametrize(
    "change",
    [
        lambda table: table.rename(columns={"TRTP": "TRT01P"}).assign(TRTA="x"),
        lambda table: table.rename(columns=str.lower).rename(columns={"paramcd": "PARAMCD"}),
        lambda table: table.drop(columns="BASE"),
        lambda table: table.drop(columns="ABLFL"),
        lambda table: table[table["ABLFL"] != "Y"],
        lambda table: table.assign(ANL01FL=np.where(table["ABLFL"] == "Y", "", "Y")),
        lambda table: table.replace({"AVISIT": {"Week 2": "Later", "Week 10": "A while later"}}),
        lambda table: table.assign(AVISIT=table["AVISIT"].mask(table.index == 0, "Screening")),
        lambda table: pd.concat([table, table.assign(ANL01FL="", ABLFL="", AVAL=1)]),
        lambda table: pd.concat([table, table[table["DTYPE"] == "LOCF"].assign(DTYPE="WOCF")]),
        lambda table: pd.concat(
            [table.replace({"DTYPE": {"": "AVERAGE"}}), table[table["DTYPE"] == ""].assign(ABLFL="", AVAL=1)]
        ),
    ],
)
def test_adams_variants_give_the_same_trial(change):
    assert read(change(adam()), where=PAIN).arms == CLEAN.arms


def test_an_unknown_derivation_is_asked_about_and_imputed_rows_kept_are_warned_of():
    asked = question(adam().replace("LOCF", "MODEL"), where=PAIN)
    assert (asked.candidates, asked.suggested) == (("DTYPE=", "DTYPE=MODEL"), ("DTYPE=",))
    assert read(adam().replace("LOCF", "MODEL"), where={**PAIN, "DTYPE": ""}).arms == CLEAN.arms
    kept = read(adam(), where={**PAIN, "DTYPE": ["", "LOCF"]})
    assert kept.arms[0].completers == 30
    assert warned(kept, "hide drop-out")


def test_check_gives_the_account(tmp_path):
    path = tmp_path / "adqs.csv"
    path.write_bytes(uploads.csv(adam(leaving=0)))
    arguments = "check", path, "--where", "PARAMCD=PAIN", "--where", "EFFFL=Y"
    assert run_json(*arguments)["account"] == {
        "rows_read": 360,
        "subjects_read": 60,
        "exclusions": [
            {"reason": "PARAMCD is not PAIN", "rows": 180, "subjects": 0},
            {"reason": "EFFFL is not Y", "rows": 9, "subjects": 3},
        ],
        "rows_used": 171,
        "subjects_analysed": 57,
    }
    assert "Set aside: EFFFL is not Y 9 3 Analysed 171 57" in " ".join(run(*arguments).out.split())
    assert run("check", path).status == 2


def test_value_labels_name_arms_and_order_visits(tmp_path):
    codes = {"arm": {2: "Placebo", 1: "Active"}, "visit": {1: "pre", 2: "mid", 3: "after"}}
    table = long(("pre", "mid", "after"))
    for column, labels in codes.items():
        table[column] = table[column].map({label: code for code, label in labels.items()})
    table.to_stata(tmp_path / "trial.dta", write_index=False, value_labels=codes)
    trial = read_trial(tmp_path / "trial.dta", control=2)
    assert (trial.arms, trial.visits, trial.control) == (CLEAN.arms[::-1], ("pre", "mid", "after"), "Placebo")


ANTIDEPRESSANT = {"DRUG": ([84, 84, 77, 73, 64], 1), "PLACEBO": ([88, 88, 81, 76, 65], 0)}
ADAS = {
    "Placebo": ([86, 79, 68, 65], 4),
    "Xanomeline High Dose": ([84, 74, 40, 41], 9),
    "Xanomeline Low Dose": ([84, 82, 42, 49], 14),
}


@pytest.mark.parametrize(
    ("name", "option", "expected"),
    [
        ("antidepressant.csv", "--outcome=HAMDTL17", ANTIDEPRESSANT),
        ("chapter15_example.sas7bdat", "--outcome=HAMDTL17", ANTIDEPRESSANT),
        ("adam_adqsadas.rda", "--where=PARAMCD=ACTOT", ADAS),
    ],
)
def test_public_long_files_take_one_choice(public, name, option, expected):
    assert option.split("=")[0] in run("check", public / name).err
    arms = run_json("check", public / name, option)["arms"]
    assert {label: (arm["observed"], arm["with_gaps"]) for label, arm in arms.items()} == expected


def test_the_nimh_schedule_is_suggested(public):
    path = public / "nimh_schizophrenia.csv"
    assert "Suggested: 0,1,3,6" in run("check", path, "--outcome", "imps79").err
    trial = read_trial(path, outcome="imps79", visit_order=[0, 1, 3, 6])
    assert set_aside(trial)["No baseline value"] == (9, 3)
    # Less the three without a baseline, who came to every later visit.
    seen = {arm.label: arm.seen.sum(axis=0).tolist() for arm in trial.arms}
    assert seen == {"0": [107, 105 - 1, 87 - 1, 70 - 1], "1": [327, 321 - 2, 287 - 2, 265 - 2]}


def test_the_cibic_file_has_no_baseline(public):
    assert "has no baseline visit" in run("check", public / "adqscibc.xpt").err
    trial = read_trial(public / "adqscibc.xpt", common_baseline=True, arm="TRTPN")
    assert (trial.control, trial.visits[1:]) == ("0", ("Week 8", "Week 16", "Week 24"))
    assert trial.distinct_values.tolist() == [2, 3, 4, 5, 6]
