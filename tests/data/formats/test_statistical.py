"""SAS, Stata, SPSS, R and Parquet files."""

import datetime
import decimal
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import rdata

from samon_core.data.choice import NeedsChoice
from samon_core.errors import InputError
from tests.support.saving import WIDE, as_ods, as_xls, as_xlsx, cells, frame_of, table, written_by

FRAME = frame_of(WIDE)
PLAIN = FRAME.astype({"id": object, "arm": object})


def write_rds(frame, path, **options):
    rdata.write_rds(path, frame, **options)


def write_rda(objects, path, **options):
    rdata.write_rda(path, objects, **options)


WRITERS = {
    "xpt 5": (pyreadstat.write_xport, FRAME, {"file_format_version": 5}),
    "xpt 8": (pyreadstat.write_xport, FRAME, {"file_format_version": 8}),
    "dta 114": (pd.DataFrame.to_stata, FRAME, {"version": 114, "write_index": False}),
    "dta 117": (pd.DataFrame.to_stata, FRAME, {"version": 117, "write_index": False}),
    "dta 118": (pyreadstat.write_dta, FRAME, {}),
    "sav": (pyreadstat.write_sav, FRAME, {"row_compress": True}),
    "zsav": (pyreadstat.write_sav, FRAME, {"compress": True}),
    "parquet": (pd.DataFrame.to_parquet, FRAME, {}),
    "rds": (write_rds, PLAIN, {"compression": None}),
    "rds gzip": (write_rds, PLAIN, {"compression": "gzip"}),
    "rda bzip2": (write_rda, {"trial": PLAIN}, {"compression": "bzip2"}),
    "rda xz": (write_rda, {"trial": PLAIN}, {"compression": "xz"}),
}


def saved(kind, folder):
    if kind in ("xlsx", "xls", "ods"):
        return {"xlsx": as_xlsx, "xls": as_xls, "ods": as_ods}[kind]({"Data": WIDE})
    write, frame, options = WRITERS[kind]
    return written_by(write, folder, frame, **options)


@pytest.mark.parametrize("kind", WRITERS)
def test_each_format_gives_the_exact_cells_whatever_its_ending(kind, tmp_path):
    assert cells(table(saved(kind, tmp_path), "trial.csv").frame) == cells(FRAME)


@pytest.mark.parametrize("kind", [*WRITERS, "xlsx", "xls", "ods"])
def test_a_cut_file_is_refused_unless_it_lost_only_padding(kind, tmp_path):
    content = saved(kind, tmp_path)
    for size in {*range(1, len(content), len(content) // 25), *range(len(content) - 100, len(content), 4)}:
        try:
            found = table(content[:size], f"trial.{kind.split()[0]}")
        except InputError:
            continue
        assert cells(found.frame) == cells(FRAME), size


def test_nothing_is_written_to_disk(tmp_path):
    for kind in [*WRITERS, "xlsx", "xls", "ods"]:
        (tmp_path / f"trial {kind}").write_bytes(saved(kind, tmp_path))
    script = """
import pathlib, resource, sys
from samon_core.data.formats.table import Source, read_table
resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
print({len(read_table(Source("t", p.read_bytes())).frame) for p in pathlib.Path(sys.argv[1]).glob("trial *")})
"""
    pytest.importorskip("resource")
    run = subprocess.run([sys.executable, "-B", "-c", script, tmp_path], capture_output=True, text=True)
    assert run.stdout == "{4}\n", run.stderr


def test_a_windows_code_page_inside_a_transport_file(tmp_path):
    content = saved("xpt 5", tmp_path).replace("médoc".encode(), "médoc ".encode("cp1252"))
    assert cells(table(content).frame) == cells(FRAME)
    assert table(content, encoding="cp1251").frame["arm"][1] == "mйdoc"


def test_special_missing_values_in_a_transport_file(tmp_path):
    dot = b"." + bytes(7)
    content = saved("xpt 5", tmp_path).replace(dot, b"A" + bytes(7), 1).replace(dot, b"_" + bytes(7), 1)
    assert dot in content
    assert cells(table(content).frame) == cells(FRAME)


@pytest.mark.parametrize("version", [5, 8])
def test_a_transport_file_of_two_data_sets(tmp_path, version):
    first, second = (
        written_by(pyreadstat.write_xport, tmp_path, frame, table_name=name, file_format_version=version)
        for name, frame in {"ADSL": FRAME[["id"]], "ADQS": FRAME}.items()
    )
    with pytest.raises(NeedsChoice, match="--sheet to one of ADSL and ADQS"):
        table(first + second[240:])
    assert cells(table(first + second[240:], sheet="ADQS").frame) == cells(FRAME)


@pytest.mark.parametrize(
    ("write", "absent", "options"),
    [
        (pyreadstat.write_sav, -99, {"missing_ranges": {"score": [-99]}}),
        (pyreadstat.write_dta, "a", {"missing_user_values": {"score": ["a"]}}),
    ],
)
def test_labels_go_beside_the_codes_and_declared_codes_are_missing(tmp_path, write, absent, options):
    frame = pd.DataFrame({"arm": [2, 1], "score": [5.0, absent], "day": datetime.date(2024, 5, 2)})
    labels = {"arm": {2: "Médoc", 1: "Placebo"}}
    found = table(written_by(write, tmp_path, frame, variable_value_labels=labels, **options))
    assert cells(found.frame) == {"arm": [2, 1], "score": [5, None], "day": ["2024-05-02"] * 2}
    assert list(found.value_labels["arm"].items()) == [(1, "Placebo"), (2, "Médoc")]


@pytest.mark.parametrize("write", [pd.DataFrame.to_stata, pd.DataFrame.to_parquet])
def test_single_precision_reads_as_it_was_typed(tmp_path, write):
    frame = pd.DataFrame({"score": np.array([6.1, np.nan, 123456792], dtype=np.float32)})
    assert cells(table(written_by(write, tmp_path, frame)).frame)["score"] == [6.1, None, 123456792]


def test_parquet_types():
    frame = pd.DataFrame(
        {
            "visit": pd.Categorical(["Week 10", None], ["Week 2", "Week 10"]),
            "score": [decimal.Decimal("6.10"), None],
            "day": pd.to_datetime(["2024-05-02", None]),
            "list": [[1], [2]],
        }
    )
    found = table(frame.to_parquet())
    assert cells(found.frame) == {"visit": ["Week 10", ""], "score": [6.1, None], "day": ["2024-05-02", ""]}
    assert found.frame["visit"].cat.categories.tolist() == ["Week 2", "Week 10"]
    assert "left out list" in found.notes[0]


def test_one_of_several_r_objects_must_be_chosen(tmp_path):
    content = written_by(write_rda, tmp_path, {"a": PLAIN, "n": np.array([1.0]), "b": PLAIN[["v0"]]})
    with pytest.raises(NeedsChoice, match="--sheet to one of a and b"):
        table(content)
    assert table(content, sheet="b").columns == ("v0",)
    with pytest.raises(InputError, match="no data frame or matrix"):
        table(written_by(write_rds, tmp_path, np.array([1.0])))


def test_r_factors_keep_their_order(tmp_path):
    frame = pd.DataFrame({"visit": pd.Categorical(["Week 10", None], ["Week 2", "Week 10"])})
    visit = table(written_by(write_rds, tmp_path, frame)).frame["visit"]
    assert (visit.cat.categories.tolist(), visit.cat.codes.tolist()) == (["Week 2", "Week 10"], [1, -1])


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_objects_as_r_itself_saves_them(tmp_path):
    script = """
    m <- matrix(c(1L, 2L, NA, 4L, 5L, 6L), 2, dimnames = list(c("a", "b"), NULL))
    d <- data.frame(id = 1:3, text = as.character(c(7L, NA, 9L)), day = as.Date("2024-05-02") + c(0, NA, 1),
                    flag = c(TRUE, NA, FALSE), level = factor(c(10, 2, NA)), score = sort(c(2.5, 0, 1)))
    d$coded <- structure(c(1, -99, 2), labels = c(Drug = 2, Placebo = 1), na_values = -99,
                         class = c("haven_labelled_spss", "haven_labelled"))
    class(d) <- c("tbl_df", "tbl", "data.frame")
    arms <- list(placebo = m); f <- function(x) x + 1; fit <- lm(dist ~ speed, cars)
    save(m, d, arms, f, fit, file = "all.RData")
    """
    subprocess.run(["Rscript", "-"], input=script, text=True, cwd=tmp_path, check=True)
    content = (tmp_path / "all.RData").read_bytes()
    tibble = table(content, sheet="d")
    assert tibble.sheets == ("m", "d", "arms$placebo")
    assert cells(tibble.frame) == {
        "id": [1, 2, 3],
        "text": [7, None, 9],
        "day": ["2024-05-02", "", "2024-05-03"],
        "flag": ["TRUE", "", "FALSE"],
        "level": [10, 2, None],
        "score": [0, 1, 2.5],
        "coded": [1, None, 2],
    }
    assert tibble.value_labels == {"coded": {1: "Placebo", 2: "Drug"}}
    matrix = {"row names": ["a", "b"], "V1": [1, 2], "V2": [None, 4], "V3": [5, 6]}
    assert cells(table(content, sheet="m").frame) == matrix


def test_every_public_file_opens(public):
    files = [path for path in public.iterdir() if path.suffix != ".json"]
    frames = {path.name: table(path.read_bytes(), path.name).frame for path in files}
    from_sas, from_text = cells(frames["chapter15_example.sas7bdat"]), cells(frames["antidepressant.csv"])
    assert {name.upper(): values for name, values in from_sas.items()} == from_text
    assert frames["adam_adqsadas.rda"].shape == (12463, 40)
    assert set(frames["adqscibc.xpt"]["TRTPN"]) == {0, 54, 81}
    with pytest.raises(InputError, match="cut short"):
        table((public / "chapter15_example.sas7bdat").read_bytes()[:-3000])
