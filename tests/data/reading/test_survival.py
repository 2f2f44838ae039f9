"""Survival times: who counts as dead, and what is said where that is in doubt."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from samon_core import InputError, load_sample, read_trial
from samon_core.data.survival import died, has_survival, survival_times
from samon_core.notices import kind_of
from tests.support.places import PUBLIC
from tests.support.survival import OPTIONS, VISITS, adam, adsl, long, wide

DEAD = wide().query("died == 'yes'").set_index("subject")["survival"].to_dict()
EARLY = [subject for subject, day in DEAD.items() if day < 30]
SURVIVOR = wide().dropna()["subject"].iloc[0]
IN_ADSL = {"survival": "DTHDY", "duration": 180, "died": "DTHFL"}


def deaths(trial):
    return {
        subject: day
        for arm in trial.arms
        for subject, day, is_dead in zip(arm.subjects, survival_times(arm), died(arm), strict=True)
        if is_dead
    }


def size(trial):
    return sum(arm.n for arm in trial.arms)


def kinds(trial):
    return set(map(kind_of, trial.warnings)) - {"missed-visits"}


def said(trial, kind):
    (found,) = (each for each in (*trial.warnings, *trial.notes) if kind_of(each) == kind)
    return found


def refusal(table, **options):
    with pytest.raises(InputError) as caught:
        read_trial(table, **OPTIONS | options)
    return caught.value.notice


def changed(subject, **cells):
    table = wide().astype(dict.fromkeys(cells, object))
    table.loc[table["subject"] == subject, list(cells)] = list(cells.values())
    return table


def test_the_sample_has_its_deaths_and_missing_survivors():
    trial = load_sample("intensive_care")
    assert (trial.duration, deaths(trial), kinds(trial)) == (180, DEAD, set())
    assert [died(arm).sum() for arm in trial.arms] == [60, 47]
    assert [(~died(arm) & ~arm.seen.all(axis=1)).sum() for arm in trial.arms] == [22, 25]


def test_the_public_example_keeps_those_with_no_outcome():
    if not (PUBLIC / "abc.csv").exists():
        pytest.skip("needs abc.csv")
    trial = read_trial(
        PUBLIC / "abc.csv",
        arm="TRT",
        visits=["Y1", "Y2"],
        common_baseline=True,
        survival="SURV",
        duration=365,
    )
    assert {arm.label: (arm.n, died(arm).sum()) for arm in trial.arms} == {"0": (94, 58), "1": (93, 38)}
    assert len(said(trial, "survival-at-the-end").subjects) == 3


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.sampled_from([0, 9, 10, 11, None]), st.sampled_from([0, 1, None])), max_size=3))
def test_each_time_and_flag_is_a_death_a_survivor_or_refused(cases):
    cases = [(5, 1), (20, 0), *cases]
    table = pd.DataFrame(cases, columns=["time", "flag"], dtype=float).assign(a=1, b=2)
    table["id"] = [f"s{row}" for row in range(len(cases))]
    options = {"arm": "", "visits": ["a", "b"], "survival": "time", "duration": 10, "died": "flag"}

    def status(time, flag):
        if time is None:
            return "alive" if flag == 0 else "unknown"
        if time > 10 or (time, flag) == (10, 0):
            return "alive"
        return "dead" if flag == 1 else "unknown"

    expected = {f"s{row}": status(*case) for row, case in enumerate(cases)}
    if unknown := {name for name in expected if expected[name] == "unknown"}:
        assert set() < set(refusal(table, **options).subjects) <= unknown
    else:
        assert set(deaths(read_trial(table, **options))) == {n for n in expected if expected[n] == "dead"}


@pytest.mark.parametrize(
    ("column", "dead", "alive"),
    [
        *(("died", *pair) for pair in [(1, 0), ("Y", "N"), (True, False), ("TRUE", "false"), ("Y", "")]),
        ("status", "Dead", "Alive"),
        ("alive", "dead", "alive"),
        ("alive", "no", "yes"),
        ("CNSR", 0, 1),
        ("CNSR", 0, 2),
    ],
)
def test_the_flag_in_its_usual_spellings(column, dead, alive):
    table = wide()
    table[column] = table.pop("died").map({"yes": dead, "no": alive})
    trial = read_trial(table, **OPTIONS | {"died": column})
    assert (deaths(trial), kinds(trial)) == (DEAD, set())
    assert ("died-read-in-reverse" in map(kind_of, trial.notes)) == (dead in (0, "no"))


@pytest.mark.parametrize(("column", "dead"), [("status", 0), ("CNSR", 1)])
def test_a_flag_the_wrong_way_round_is_refused(column, dead):
    table = wide()
    table[column] = table.pop("died").map({"yes": dead, "no": 1 - dead})
    notice = refusal(table, died=column)
    assert (notice.kind, set(notice.subjects)) == ("died-reversed", set(DEAD))


@pytest.mark.parametrize(
    ("cells", "kind"),
    [
        ({"survival": 100}, "vital-status-unknown"),
        ({"died": None}, "vital-status-unknown"),
        ({"survival": None, "died": "yes"}, "death-without-time"),
        ({"survival": -3}, "survival-negative"),
        ({"survival": ">180"}, "survival-unreadable"),
        ({"survival": "2024-03-01"}, "survival-unreadable"),
        ({"survival": np.inf}, "survival-unreadable"),
        ({"died": "lost"}, "died-unreadable"),
        ({"died": 2}, "died-unreadable"),
    ],
)
def test_a_faulty_cell_names_its_subject(cells, kind):
    notice = refusal(changed(SURVIVOR, **cells))
    assert (notice.kind, notice.subjects) == (kind, (SURVIVOR,))


@pytest.mark.parametrize(
    ("options", "kind"),
    [
        ({"duration": None}, "duration-not-given"),
        ({"survival": None}, "survival-not-named"),
        ({"survival": None, "duration": None}, "survival-not-named"),
        ({"duration": 0}, "bad-duration"),
        ({"duration": np.nan}, "bad-duration"),
        ({"duration": 365}, "no-survivors"),
        ({"died": None}, "no-survivors"),
        ({"died": "dead"}, "unknown-survival-column"),
        ({"died": "survival"}, "survival-has-a-part"),
        ({"covariates": "survival"}, "survival-has-a-part"),
        ({"visits": [*VISITS, "survival"]}, "survival-has-a-part"),
    ],
)
def test_options_that_do_not_fit(options, kind):
    assert refusal(wide(), **options).kind == kind


@pytest.mark.parametrize("cells", [{"survival": None}, {"survival": 200, "died": "yes"}, {"survival": -9}])
def test_a_survivor_may_have_no_time_or_die_later(cells):
    trial = read_trial(changed(SURVIVOR, **cells), missing=-9, **OPTIONS)
    assert (deaths(trial), kinds(trial)) == (DEAD, set())
    assert all(np.isfinite(survival_times(arm)).all() for arm in trial.arms)


def test_without_a_flag_the_time_decides():
    table = wide().drop(columns="died").replace({"survival": {180: 999}})
    assert deaths(read_trial(table, survival="survival", duration=180)) == DEAD
    table.loc[table["subject"] == SURVIVOR, "survival"] = 180
    trial = read_trial(table, survival="survival", duration=180)
    assert deaths(trial) == DEAD | {SURVIVOR: 180}
    assert (kinds(trial), said(trial, "survival-at-the-end").subjects) == (
        {"survival-at-the-end"},
        (SURVIVOR,),
    )
    table.loc[table["subject"] == SURVIVOR, "survival"] = np.nan
    assert refusal(table, died=None).subjects == (SURVIVOR,)


@pytest.mark.parametrize("unit", [1, 7, 365.25 / 12])
def test_an_outcome_after_death_is_found_by_the_visits_days(unit):
    table = changed(SURVIVOR, survival=60, died="yes", **{"Day 180": None})
    table["survival"] /= unit
    for shape in (table, long(table)):
        trial = read_trial(shape, **OPTIONS | {"duration": 180 / unit})
        assert said(trial, "outcome-after-death").subjects == (SURVIVOR,)


def test_an_outcome_after_death_is_found_by_windows():
    rows = long(changed(SURVIVOR, survival=60, died="yes", **{"Day 180": None}))
    rows["ady"] = rows.pop("visit").str[4:].astype(int) + np.arange(len(rows)) % 3
    trial = read_trial(rows, windows=[0, 30, 90, 180], outcome="score", **OPTIONS)
    assert said(trial, "outcome-after-death").subjects == (SURVIVOR,)


def test_without_the_visits_days_only_the_final_visit_is_after_death():
    names = {visit: f"y{k}" for k, visit in enumerate(VISITS)}
    table = changed(SURVIVOR, survival=60, died="yes").rename(columns=names)
    assert said(read_trial(table, **OPTIONS), "outcome-after-death").subjects == (SURVIVOR,)
    table.loc[table["subject"] == SURVIVOR, "y3"] = np.nan
    assert kinds(read_trial(table, **OPTIONS)) == set()


def test_a_study_that_ends_before_its_last_visit():
    assert kinds(read_trial(wide(), **OPTIONS | {"duration": 120})) == {"visit-after-the-end"}


def test_a_reason_of_death_is_checked_against_the_times():
    table = changed(SURVIVOR, **{"Day 180": None})
    table["why"] = np.where(table["subject"].isin([*DEAD, SURVIVOR]), "Death", "")
    trial = read_trial(table, reason="why", **OPTIONS)
    assert kinds(trial) == {"survivor-left-by-death"}
    assert said(trial, "survivor-left-by-death").subjects == (SURVIVOR,)


@pytest.mark.parametrize("kept", ["first", "last"])
def test_in_long_data_one_row_is_enough(kept):
    rows = long()
    rows.loc[rows.duplicated("subject", keep=kept), ["survival", "died"]] = None
    assert read_trial(rows, **OPTIONS).arms == read_trial(wide(), **OPTIONS).arms


def test_a_subject_has_one_time():
    rows = long()
    rows.loc[rows.index[rows["subject"] == SURVIVOR][0], "survival"] = 200
    notice = refusal(rows)
    assert (notice.kind, notice.subjects) == ("survival-changes", (SURVIVOR,))


def test_a_file_for_each_arm():
    arms = {label: rows.drop(columns="arm") for label, rows in wide().groupby("arm")}
    assert deaths(read_trial(arms, **OPTIONS)) == DEAD


def test_deaths_that_only_the_subject_file_lists_are_warned_of_first():
    trial = read_trial(adam(), subject_file=adsl(), **IN_ADSL)
    assert (trial.warnings[0].kind, list(trial.warnings[0].subjects)) == ("deaths-left-out", EARLY)
    assert set(deaths(trial)) == set(DEAD) - set(EARLY)


@pytest.mark.parametrize("remedy", ["common baseline", "baseline in ADSL"])
def test_each_remedy_keeps_those_deaths(remedy):
    subjects = adsl() if remedy == "common baseline" else adsl().assign(BASE=wide()["Day 0"])
    options = IN_ADSL | {"common_baseline": remedy == "common baseline"}
    trial = read_trial(adam().drop(columns="BASE"), subject_file=subjects, **options)
    assert (deaths(trial), [arm.n for arm in trial.arms]) == (DEAD, [150, 152])
    assert "deaths-left-out" not in kinds(trial)
    unseen = wide().query("died == 'no' and `Day 180`.isna()")["subject"]
    assert set(said(trial, "survival-assumed").subjects) == set(unseen)


def test_a_common_baseline_keeps_them_beside_a_column_of_baselines():
    trial = read_trial(adam(), subject_file=adsl(), common_baseline=True, **IN_ADSL)
    assert deaths(trial) == DEAD


def test_long_data_that_cannot_hold_early_deaths():
    assert "early-deaths-absent" in kinds(read_trial(adam().merge(adsl()), **IN_ADSL))
    assert kinds(read_trial(long(), **OPTIONS)) == set()


@pytest.mark.parametrize("blank", ["Day 0", "arm"])
def test_a_death_without_a_baseline_or_an_arm_is_warned_of(blank):
    trial = read_trial(changed(EARLY[0], **{blank: None}), **OPTIONS)
    assert said(trial, "deaths-left-out").subjects == (EARLY[0],)


def test_a_filter_on_visits_may_lose_deaths_but_one_on_subjects_means_to():
    rows = long().assign(test="function")
    other = rows.query("visit == 'Day 0'").assign(test="grip")
    rows = pd.concat([rows[rows["subject"] != EARLY[0]], other])
    trial = read_trial(rows, where={"test": "function"}, **OPTIONS)
    assert said(trial, "deaths-left-out").subjects == (EARLY[0],)
    for table in (wide(), long()):
        assert kinds(read_trial(table, where={"arm": "Placebo"}, **OPTIONS)) == set()


def test_the_survival_column_is_no_visit():
    table = wide().rename(columns={"survival": "Day 365"})
    assert read_trial(table, **OPTIONS | {"survival": "Day 365"}).visits == tuple(VISITS)


@pytest.mark.parametrize("shape", [wide, long])
def test_unnamed_survival_columns_get_only_a_note(shape):
    trial = read_trial(shape())
    assert (has_survival(trial), kinds(trial), size(trial)) == (False, set(), 302)
    assert said(trial, "may-be-survival").option == "survival"
