"""Reading files and DataFrames: the right trial, or a message that names the place and the cause."""

import pickle
import time

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from samon_core.data.formats.table import Source, read_table
from samon_core.data.reading.build import build_trial
from samon_core.data.reading.mapping import Mapping, NeedsChoice, complete_mapping
from samon_core.data.reading.read import read_trial
from samon_core.errors import InputError
from tests.support.places import PUBLIC

needs_public = pytest.mark.skipif(not PUBLIC.is_dir(), reason="the public reference trials are not present")
quick = settings(max_examples=60, derandomize=True, deadline=None, database=None)

CLEAN = "id,arm,v0,v1,v2\n007,placebo,1,2,3\n008,drug,4,5,\n009,placebo,6.5,,\n010,drug,7,8,9\n"


def source(text, name="trial.csv"):
    return Source(name, text.encode())


def read(text, **options):
    return read_trial(source(text), **options)


def with_columns(*names):
    values = np.random.default_rng(1).integers(0, 60, (20, len(names)))
    return pd.DataFrame(values, columns=list(names)).assign(arm=["placebo", "drug"] * 10)


def test_a_clean_file_needs_no_options():
    trial = read(CLEAN)
    assert (trial.labels, trial.control) == (("placebo", "drug"), "placebo")
    assert (trial.visits, trial.outcome.name, trial.warnings) == (("v0", "v1", "v2"), "outcome", ())
    assert trial.arm("placebo").subjects == ("007", "009")
    np.testing.assert_array_equal(trial.arm("placebo").values, [[1, 2, 3], [6.5, np.nan, np.nan]])
    assert len(trial.notes) == 4


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\n\n"])
@pytest.mark.parametrize("delimiter", [",", ";", "\t", ", "])
def test_ways_of_saving_give_the_same_trial(encoding, newline, delimiter):
    text = CLEAN.replace("drug", "médoc")
    saved = text.replace(",", delimiter).replace("\n", newline).encode(encoding)
    trial, clean = read_trial(Source("trial.csv", saved)), read(text)
    assert (trial.arms, trial.visits, trial.control) == (clean.arms, clean.visits, clean.control)
    assert len(trial.warnings) == (encoding == "cp1252")  # a code page is a guess


@pytest.mark.parametrize("header", ["", "  V1  V2 V3\n", '"V1" "V2" "V3"\n'])
def test_one_file_for_each_arm_with_or_without_a_header(header):
    texts = {"x_drug.txt": " 5  4 .\n 6\t7 8 \n", "x_placebo.txt": "9 NA NA\n3 2 1"}
    trial = read_trial([source(header + text, name) for name, text in texts.items()])
    assert (trial.labels, trial.control) == (("x_drug", "x_placebo"), "x_placebo")
    assert trial.arms[0].subjects == ("row 1", "row 2")
    np.testing.assert_array_equal(trial.arms[0].values, [[5, 4, np.nan], [6, 7, 8]])


def test_a_first_subject_is_not_mistaken_for_a_header():
    trial = read("S1,placebo,5,6\nS2,drug,7,8\n", subject="V1", arm="V2", visits=["V3", "V4"])
    assert [arm.subjects for arm in trial.arms] == [("S1",), ("S2",)]


def test_a_header_of_bare_numbers():
    assert read("id,0,4,8\n1,5,6,7\n2,5,6,\n").visits == ("0", "4", "8")
    assert "line 1 (0, 4, 8) was read as a subject" in read("0 4 8\n50 60 70\n").warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "trial.csv is empty"),
        ("id,v0,v1\n", "no rows of data"),
        ("id,v0,v1\n,,\n", "only empty rows|fewer than two"),
        ("id,v0,v1\n1,2,3\n\n2,3\n", "line 4 has 2 cells, but line 1 has 3"),
        ('id,v0,v1\n1,2,3\n"2,3,4\n3,4,5\n', "line 3 cannot be split"),
        ("id,v0,v0\n1,2,3\n", "more than one column named v0"),
        ("id,v0\n1,2\n", "fewer than two columns"),
        ("a\0b", "not a text file"),
        (CLEAN.replace("6.5", "<5"), "trial.csv, line 4, column v0 holds '<5'"),
        (CLEAN.replace("6.5", "inf"), "line 4, column v0 holds 'inf'"),
        (CLEAN.replace("6.5", "1e999"), "line 4, column v0 holds '1e999'"),
        ("id,v0,v1,v2\n1,2,3,lost\n2,3,4,lost\n", "line 2, column v2 holds 'lost'"),
        (CLEAN.replace("010", "007"), "lines 2 and 5: the identifier 007"),
        (CLEAN.replace("010", ""), "line 5: the identifier is missing"),
        (CLEAN.replace("008,drug", "008,"), "line 3: the arm is missing from the column arm"),
        ("arm,v0,v1\nplacebo,1,2\ndrug,,3\n", "no subject in the arm drug has a value in v0"),
    ],
)
def test_bad_files_are_refused_with_the_place_and_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"visits": ["v0"]}, "fewer than two visits"),
        ({"visits": ["v0", "v0"]}, "v0 was chosen more than once"),
        ({"visits": ["v0", "v9"]}, "no column 'v9'. Set --visits"),
        ({"control": "sham"}, "--control to one of placebo and drug"),
        ({"limits": (2, 8)}, r"2 values outside .* 1 \(placebo, 007, v0\) and 9 \(drug, 010, v2\)"),
        ({"limits": (9, 1)}, "the lower one first"),
        ({"better": "up"}, "'higher' or 'lower'"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        read(CLEAN, **options)


def test_unusable_sources_are_refused(tmp_path):
    for unreadable in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(InputError, match="cannot be read"):
            read_trial(unreadable)
    with pytest.raises(InputError, match="No data"):
        read_trial([])
    with pytest.raises(InputError, match="Save the data as CSV"):
        read_trial(Source("trial.xlsx", b"PK"))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.csv", "v0,v1\n1,2\n", "an arm called a"),
        ("b.csv", "v0,v1,v2\n1,2,3\n", "b.csv has v0, v1 and v2"),
        ("b.csv", "arm,v0,v1\nx,1,2\ny,1,2\n", "the column arm of b.csv holds x and y"),
    ],
)
def test_files_that_are_not_one_arm_each_are_refused(name, text, message):
    with pytest.raises(InputError, match=message):
        read_trial([source("v0,v1\n1,2\n", "a.csv"), source(text, name)])


@pytest.mark.parametrize(
    ("columns", "visits", "outcome"),
    [
        ("age,v10,v2,v0,sex", "v0,v2,v10", "outcome"),
        ("Month 3,Baseline,Week 2,Day 3", "Baseline,Day 3,Week 2,Month 3", "outcome"),
        ("HAMD17_w12,HAMD17_bl,HAMD17_w2", "HAMD17_bl,HAMD17_w2,HAMD17_w12", "HAMD17"),
        ("hamd17.12,hamd17.0,hamd17.2", "hamd17.0,hamd17.2,hamd17.12", "hamd17"),
        ("baseline,y1,y2,baseline_age", "baseline,y1,y2", "outcome"),
        ("Week 1,Week 0.5,Week 0", "Week 0,Week 0.5,Week 1", "outcome"),
    ],
)
def test_visits_are_put_in_time_order(columns, visits, outcome):
    trial = read_trial(with_columns(*columns.split(",")))
    assert (",".join(trial.visits), trial.outcome.name) == (visits, outcome)


@pytest.mark.parametrize(
    "columns",
    [
        "pain0,pain1,mood0,mood1",
        "before,after",
        "week0,week4,final",
        "bdi0,bdi1,bdi_change",
        "baseline,week0,week4",
        "week-2,week0,week4",
        "week0,visit2,week4",
        "week2,week4",
        "basval,v1,v2",
    ],
)
def test_doubtful_visits_are_asked_for(columns):
    with pytest.raises(NeedsChoice, match="--visits") as asked:
        read_trial(with_columns(*columns.split(",")))
    question = pickle.loads(pickle.dumps(asked.value))
    assert (question.option, question.candidates) == ("visits", tuple(columns.split(",")))


def test_subject_numbers_are_not_taken_for_a_baseline():
    with pytest.raises(NeedsChoice, match="V1 looks like the subjects' numbers"):
        read("".join(f"{number} 50 60\n" for number in range(1, 20)))


@pytest.mark.parametrize(
    ("text", "candidates"),
    [
        ("arm,group,v0,v1\na,x,1,2\nb,y,1,2\n", ("arm", "group")),
        ("pill,sex,v0,v1\na,F,1,2\nb,M,1,2\na,M,1,2\n", ("pill",)),
    ],
)
def test_a_doubtful_arm_is_asked_for(text, candidates):
    with pytest.raises(NeedsChoice, match="--arm") as asked:
        read(text)
    assert (asked.value.option, asked.value.candidates) == ("arm", candidates)


def test_no_arm_column_and_no_identifier_can_be_stated():
    trial = read(CLEAN, arm="", subject=())
    assert (trial.labels, trial.control, trial.warnings) == (("trial",), "trial", ())
    assert trial.arms[0].subjects == ("row 1", "row 2", "row 3", "row 4")


@pytest.mark.parametrize(
    ("labels", "control"),
    [
        (["high", "low", "Placebo"], "Placebo"),
        (["CBT + TAU", "TAU"], "TAU"),
        (["plateau", "usual care"], "usual care"),
        (["0.5 mg", "0 mg"], "0 mg"),
        ([1.0, 0.0], "0"),
    ],
)
def test_the_control_is_known_by_its_label(labels, control):
    trial = read_trial(pd.DataFrame({"arm": labels, "v0": 1, "v1": 2}))
    assert (trial.control, trial.warnings) == (control, ())


def test_a_completed_mapping_still_warns_of_an_unknown_control():
    tables = [read_table(source(CLEAN.replace("placebo", "old")))]
    trial = build_trial(tables, complete_mapping(tables, Mapping())[0])
    assert trial.control == "old"
    assert "the first, old, was taken" in trial.warnings[0]


def test_everything_left_out_or_missed_is_named():
    no_baseline = "".join(f"n{number},drug,,1,2\n" for number in range(30))
    trial = read(CLEAN + ",,,,\n011,drug,1,,3\n" + no_baseline)
    empty, left_out, gaps = trial.warnings
    assert "line 6: empty" in empty
    assert all(f"n{number}" in left_out for number in range(30))
    assert gaps == "drug: 1 subject missed a visit and came back: 011 (v1)."
    assert trial.arm("drug").subjects == ("008", "010", "011")


def test_declared_codes_are_missing():
    coded = CLEAN.replace("4,5,", "4,5,-99.0").replace("6.5,,", "6.5,lost,NA")
    assert read(coded, missing=[-99, "LOST"]).arms == read(CLEAN).arms


def test_two_columns_can_identify_a_subject():
    trial = read("site,no,v0,v1\nA,1,1,2\nB,1,3,4\n", subject=["site", "no"])
    assert trial.arms[0].subjects == ("A/1", "B/1")


def test_data_frames():
    frame = pd.DataFrame({"v0": [1, 2], "v1": pd.array([3, None], dtype="Int64")})
    trial = read_trial({"2.5 mg": frame, "placebo": frame.rename_axis("id")}, better="lower")
    assert (trial.labels, trial.outcome.better) == (("2.5 mg", "placebo"), "lower")
    assert read_trial(frame.rename_axis("id")).arms[0].subjects == ("0", "1")
    with pytest.raises(InputError, match="row 2, column v0 holds 'inf'"):
        read_trial(frame.assign(v0=[1, np.inf]))


@quick
@given(st.lists(st.lists(st.none() | st.floats(-1e9, 1e9), min_size=3, max_size=3), max_size=12))
def test_values_are_read_exactly_and_no_subject_vanishes(rows):
    values = np.array([[5, 4, 3], *rows], dtype=float)
    frame = pd.DataFrame(values, columns=["v0", "v1", "v2"]).assign(id=[f"<{i}>" for i in range(len(values))])
    trial = read(frame.to_csv(index=False), visits=["v0", "v1", "v2"])
    np.testing.assert_array_equal(trial.arms[0].values, values[~np.isnan(values[:, 0])])
    assert all(name in trial.arms[0].subjects or name in trial.warnings[0] for name in frame["id"])


@quick
@given(st.lists(st.sampled_from([*',,;\t \n\n"012.-', "NA", "v0", "v1", "arm", "id", "é"]), max_size=40))
def test_any_text_gives_a_trial_or_an_input_error(pieces):
    for text in ("".join(pieces), "id,v0,v1\n" + "".join(pieces)):
        try:
            trial = read(text)
        except InputError:
            continue
        assert all(arm.n and arm.seen[:, 0].all() for arm in trial.arms)


def test_a_large_file_is_read_quickly():
    values = np.random.default_rng(0).normal(50, 10, (20_000, 6)).round(1)
    frame = pd.DataFrame(values).add_prefix("v").assign(arm=["placebo", "drug"] * 10_000)
    text = frame.to_csv(index_label="id")
    start = time.process_time()
    assert read(text).arms[1].n == 10_000
    assert time.process_time() - start < 2


@needs_public
def test_beat_the_blues():
    trial = read_trial(PUBLIC / "btheb.csv")
    assert (trial.labels, trial.control, trial.outcome.name) == (("TAU", "BtheB"), "TAU", "bdi")
    assert trial.visits == ("bdi.pre", "bdi.2m", "bdi.3m", "bdi.5m", "bdi.8m")
    assert "row 90" in trial.arm("BtheB").subjects


@needs_public
def test_the_pain_files_have_the_published_counts():
    trial = read_trial([PUBLIC / "pain_topiramate.txt", PUBLIC / "pain_placebo.txt"])
    assert trial.arm(trial.control).seen.sum(axis=0).tolist() == [255, 188, 238, 186, 203, 192, 162, 150, 150]
